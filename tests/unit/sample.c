#include "sample.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"

/* Characters that are distinct whatever their case, for up to 30 symbols. */
static const char characters[] = "0123456789abcdefghijklmnopqrst";

static uint64_t random_state;
bool samples_are_circular;
jumble_method sample_method = JUMBLE_METHOD_AUTO;

int make_samples_circular(void **state)
{
    (void)state;
    samples_are_circular = true;
    return 0;
}

int make_samples_linear(void **state)
{
    (void)state;
    samples_are_circular = false;
    return 0;
}

void reseed(uint64_t seed)
{
    random_state = seed;
}

uint64_t random_word(void)
{
    return jumble_random(&random_state);
}

uint64_t random_below(uint64_t limit)
{
    return limit ? random_word() % limit : 0;
}

bool stop_at_once(void *context, double done)
{
    (void)context, (void)done;
    return false;
}

static void fill_run(int *items, size_t size, uint32_t symbols, enum shape shape)
{
    size_t period = 1 + random_below(random_below(2) ? 9 : 200);
    uint64_t share = random_below(101);
    int favourite = (int)random_below(symbols);
    for (size_t i = 0; i < size; i++) {
        int any = (int)random_below(symbols);
        if (shape == DRIFTING && random_below(1 + size / 8) == 0)
            share = random_below(101);
        bool repeats = shape == PERIODIC || (shape == NOISY_PERIODIC && random_below(300) != 0);
        if (shape == SKEWED || shape == DRIFTING)
            items[i] = random_below(100) < share ? favourite : any;
        else if (shape == STREAKY && i > 0 && random_below(period * 4) != 0)
            items[i] = items[i - 1];
        else if (repeats && i >= period)
            items[i] = items[i - period];
        else if (shape == THUE_MORSE)
            items[i] = __builtin_popcountll(i) % (int)symbols;
        else
            items[i] = shape == CONSTANT ? favourite : any;
    }
}

static struct sample empty_sample(uint32_t symbols, size_t room)
{
    struct sample sample = {.symbols = symbols,
                            .circular = samples_are_circular,
                            .items = calloc(room + 1, sizeof(int))};
    assert_non_null(sample.items);
    return sample;
}

struct sample make_sample(uint32_t symbols, enum shape shape, const size_t *run_lengths,
                          size_t runs)
{
    size_t room = 0;
    for (size_t i = 0; i < runs; i++)
        room += run_lengths[i] + 1;
    struct sample sample = empty_sample(symbols, room);
    for (size_t i = 0; i < runs; i++) {
        if (i > 0)
            sample.items[sample.size++] = symbols < 256 && random_below(2) ? BREAK : NEW_RECORD;
        fill_run(sample.items + sample.size, run_lengths[i], symbols, shape);
        sample.size += run_lengths[i];
        if (random_below(4) == 0)
            shape = (enum shape)random_below(SHAPES);
    }
    return sample;
}

struct sample parse_sample(uint32_t symbols, const char *digits)
{
    struct sample sample = empty_sample(symbols, strlen(digits));
    for (; *digits; digits++) {
        int symbol = *digits == '-' ? BREAK : *digits - '0';
        sample.items[sample.size++] = *digits == '|' ? NEW_RECORD : symbol;
    }
    return sample;
}

struct sample morphic_sample(uint32_t symbols, const char *const *images, size_t size)
{
    struct sample sample = empty_sample(symbols, size);
    for (size_t source = 0; sample.size < size; source++)
        for (const char *at = images[sample.items[source]]; *at && sample.size < size; at++)
            sample.items[sample.size++] = *at - '0';
    return sample;
}

void free_sample(struct sample *sample)
{
    free(sample->items);
}

static jumble_alphabet alphabet_of(uint32_t symbols)
{
    char name[2 * sizeof characters] = "bytes";
    for (size_t i = 0; symbols < 256 && i < symbols; i++) {
        name[2 * i] = characters[i];
        name[2 * i + 1] = i + 1 < symbols ? ',' : '\0';
    }
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet, name, symbols < 256 ? "-" : NULL, NULL));
    return alphabet;
}

static uint8_t character_of(const struct sample *sample, uint32_t symbol)
{
    return (uint8_t)(sample->symbols == 256 ? symbol
                                            : (uint8_t)(sample->dna ? "ACGT" : characters)[symbol]);
}

void spell_symbol(const struct sample *sample, uint32_t symbol, char spelling[4])
{
    snprintf(spelling, 4, sample->symbols < 256 ? "%c" : "%%%02x", character_of(sample, symbol));
}

jumble_text *text_of(const struct sample *sample)
{
    jumble_alphabet alphabet = alphabet_of(sample->symbols);
    jumble_text *text;
    if (sample->dna)
        assert_ok(jumble_alphabet_init(&alphabet, "dna", NULL, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    if (sample->circular)
        assert_ok(jumble_text_set_circular(text, NULL));
    assert_ok(jumble_text_add_record(text, "first", NULL));
    uint8_t piece[300];
    size_t used = 0;
    for (size_t i = 0; i < sample->size; i++) {
        int item = sample->items[i];
        if (item == BREAK)
            piece[used++] = '-';
        else if (item != NEW_RECORD)
            piece[used++] = character_of(sample, (uint32_t)item);
        if (item == NEW_RECORD || used == sizeof piece || random_below(200) == 0) {
            assert_ok(jumble_text_append(text, piece, used, NULL));
            used = 0;
        }
        if (item == NEW_RECORD)
            assert_ok(jumble_text_add_record(text, "another", NULL));
    }
    assert_ok(jumble_text_append(text, piece, used, NULL));
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

jumble_index *index_of(const jumble_text *text, unsigned threads)
{
    jumble_build_options options = {
        .method = sample_method, .threads = threads, .seed = random_word(), .budget = 98304};
    jumble_index *index;
    assert_ok(jumble_index_build(text, &options, NULL, &index, NULL, NULL));
    return index;
}

static void each_window_of_record(const struct sample *sample, uint64_t record, const int *items,
                                  size_t size, uint64_t length, window_visitor *visit,
                                  void *context)
{
    uint64_t counts[256];
    memset(counts, 0, sample->symbols * sizeof *counts);
    uint64_t unbroken = 0;
    for (size_t i = 0; i < size + (sample->circular ? length - 1 : 0); i++) {
        int item = items[i < size ? i : i - size];
        if (item == BREAK) {
            memset(counts, 0, sample->symbols * sizeof *counts);
            unbroken = 0;
            continue;
        }
        counts[item]++;
        if (++unbroken > length)
            counts[items[i - length]]--;
        if (unbroken >= length)
            visit(context, (jumble_window){record, i + 1 - length, i + 1, false}, counts);
    }
}

void each_window(const struct sample *sample, uint64_t length, window_visitor *visit, void *context)
{
    for (size_t first = 0, end = 0, record = 0; first <= sample->size; first = ++end, record++) {
        while (end < sample->size && sample->items[end] != NEW_RECORD)
            end++;
        if (length > 0 && length <= end - first)
            each_window_of_record(sample, record, sample->items + first, end - first, length, visit,
                                  context);
    }
}

struct finder {
    const uint64_t *wanted;
    uint32_t symbols;
    jumble_window *windows;
    size_t count;
};

static void keep_match(void *context, jumble_window window, const uint64_t *counts)
{
    struct finder *finder = context;
    for (uint32_t symbol = 0; symbol < finder->symbols; symbol++)
        if (counts[symbol] != finder->wanted[symbol])
            return;
    finder->windows[finder->count++] = window;
}

size_t naive_find(const struct sample *sample, const uint64_t *counts, jumble_window *windows)
{
    struct finder finder = {counts, sample->symbols, windows, 0};
    uint64_t length = 0;
    for (uint32_t symbol = 0; symbol < sample->symbols; symbol++)
        length += counts[symbol];
    each_window(sample, length, keep_match, &finder);
    return finder.count;
}
