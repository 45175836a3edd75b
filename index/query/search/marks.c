#include "query/search/marks.h"

#include "base/error.h"
#include "base/parallel.h"
#include "query/measure/meter.h"
#include "query/measure/words.h"
#include "text/letters.h"
#include "text/strands.h"

#define OFFSETS_PER_PAUSE (1 << 20)

int32_t jumble_motif_of(const jumble_measure *measure, size_t number, bool reverse,
                        jumble_motif *motif)
{
    if (number == measure->word_count) {
        *motif = (jumble_motif){.width = 1, .kind = JUMBLE_MOTIF_LOWER};
        return measure->lower;
    }
    const jumble_word *word = &measure->words[number];
    *motif = (jumble_motif){.width = word->size,
                            .kind = JUMBLE_MOTIF_WORD,
                            .word = reverse ? jumble_word_reversed(word) : *word};
    motif->word.weight = 0;
    return word->weight;
}

size_t jumble_marks_needed(const jumble_measure *measure, const jumble_alphabet *alphabet)
{
    jumble_lexicon_plan plan = jumble_lexicon_plan_of(measure, alphabet);
    size_t count = measure->lower != 0;
    for (size_t i = 0; i < measure->word_count; i++)
        count += plan.digits[measure->words[i].size] == 0;
    for (size_t size = 0; size < JUMBLE_LEXICON_SIZES; size++)
        count += plan.digits[size];
    return count;
}

size_t jumble_demands_of(const jumble_test *test, const jumble_text *text, bool reverse,
                         jumble_demand demands[2])
{
    if (test->kind != JUMBLE_MEASURE_RUN)
        return 0;
    jumble_members members = reverse ? (jumble_members){0} : test->members;
    for (unsigned base = 0; reverse && base < JUMBLE_BASES; base++)
        jumble_members_put(&members, base,
                           jumble_members_have(&test->members, jumble_complement(base)));
    size_t count = 0;
    if (test->most < text->longest_run)
        demands[count++] = (jumble_demand){{members, .width = test->most + 1}, true};
    if (test->least > 0 && test->least <= text->longest_run)
        demands[count++] = (jumble_demand){{members, .width = test->least}, false};
    return count;
}

/* Leaves the bits that begin `count` ones in a row. Each pass doubles how many a bit stands for. */
static void keep_long_rows(jumble_bits *bits, uint64_t count)
{
    uint64_t *words = bits->words;
    for (uint64_t have = 1, shift; have < count; have += shift) {
        shift = JUMBLE_MIN(have, count - have);
        size_t shifted = shift > bits->length ? 0 : (bits->length - shift) / 64 + 1;
        for (size_t i = 0; i < shifted; i++)
            words[i] &= jumble_word_at(words + i, shift);
        memset(words + shifted, 0, (bits->length / 64 + 1 - shifted) * sizeof *words);
    }
}

static bool mark_runs(jumble_bits *bits, const jumble_text *text, const jumble_motif *motif)
{
    uint64_t symbols = text->size.symbols;
    jumble_class members = {0};
    bool has_all = true;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        has_all &= members.has[symbol] = jumble_members_have(&motif->members, symbol);
    jumble_bits of_class = {0};
    bool fits = jumble_bits_init(bits, symbols) &&
                (has_all || jumble_text_project(text, &members, &of_class));
    for (uint64_t block = 0; fits && 64 * block < symbols; block++)
        bits->words[block] = (has_all ? UINT64_MAX : of_class.words[block]) &
                             (motif->width > 1 ? jumble_repeats_at(text, 64 * block) : UINT64_MAX) &
                             jumble_low_mask(symbols - 64 * block);
    jumble_bits_free(&of_class);
    if (fits)
        keep_long_rows(bits, motif->width - 1);
    return fits && jumble_bits_seal(bits);
}

static bool mark_words(jumble_bits *bits, const jumble_text *text, const jumble_word *word)
{
    uint64_t symbols = text->size.symbols;
    if (!jumble_bits_init(bits, symbols))
        return false;
    for (uint64_t at = 0; at + word->size <= symbols; at += 64)
        bits->words[at / 64] =
            jumble_word_starts(text, word, at, jumble_low_mask(symbols - at - word->size + 1));
    return jumble_bits_seal(bits);
}

static jumble_bits *begin(jumble_marks *marks, const jumble_text *text, const jumble_motif *motif)
{
    *marks = (jumble_marks){
        *motif, {.alphabet.size = 2, .kernels = text->kernels, .size = text->size, .axes = 1}};
    return &marks->text.planes[0];
}

jumble_status jumble_marks_make(jumble_marks *marks, const jumble_text *text,
                                const jumble_motif *motif, jumble_error *error)
{
    jumble_bits *bits = begin(marks, text, motif);
    bool fits = motif->kind == JUMBLE_MOTIF_RUN    ? mark_runs(bits, text, motif)
                : motif->kind == JUMBLE_MOTIF_WORD ? mark_words(bits, text, &motif->word)
                                                   : jumble_text_lower_case(text, bits);
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_marks_of_digits(jumble_marks *marks, size_t digits, const jumble_text *text,
                                     const jumble_lexicon *lexicon, const jumble_monitor *monitor,
                                     jumble_error *error)
{
    uint64_t symbols = text->size.symbols;
    const jumble_motif motif = {.width = lexicon->size, .kind = JUMBLE_MOTIF_DIGIT};
    for (size_t digit = 0; digit < digits; digit++)
        if (!jumble_bits_init(begin(&marks[digit], text, &motif), symbols))
            return JUMBLE_NO_MEMORY(error);
    for (uint64_t at = 0; at + lexicon->size <= symbols; at += 64) {
        if (at % OFFSETS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        int64_t weights[64] = {0};
        uint8_t bytes[64];
        jumble_lexicon_weigh(lexicon, text, at, JUMBLE_MIN(symbols - at - lexicon->size + 1, 64),
                             weights);
        for (size_t digit = 0; digit < digits; digit++) {
            for (size_t i = 0; digit % 8 == 0 && i < 64; i++)
                bytes[i] = (uint8_t)((uint64_t)weights[i] >> digit);
            marks[digit].text.planes->words[at / 64] = jumble_gather_bits(bytes, digit % 8);
        }
    }
    for (size_t digit = 0; digit < digits; digit++)
        if (!jumble_bits_seal(marks[digit].text.planes))
            return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

void jumble_marks_free(jumble_marks *marks)
{
    jumble_bits_free(&marks->text.planes[0]);
}

bool jumble_motifs_are_equal(const jumble_motif *a, const jumble_motif *b)
{
    return a->kind == b->kind && a->width == b->width &&
           memcmp(&a->members, &b->members, sizeof a->members) == 0 &&
           memcmp(a->word.letters, b->word.letters, a->word.size) == 0;
}

const jumble_marks *jumble_marks_for(const jumble_marks *all, size_t count,
                                     const jumble_motif *motif)
{
    for (size_t i = 0; i < count; i++)
        if (jumble_motifs_are_equal(&all[i].motif, motif))
            return &all[i];
    return NULL;
}

uint64_t jumble_next_mark(const jumble_bits *marks, uint64_t from, uint64_t end)
{
    if (from >= end)
        return end;
    uint64_t word = jumble_word_at(marks->words, from);
    if (!word) {
        uint64_t before = jumble_bits_rank(marks, from);
        if (jumble_bits_rank(marks, end) == before)
            return end;
        uint64_t step = 64;
        for (; from + step < end && jumble_bits_rank(marks, from + step) == before; step *= 2)
            from += step;
        for (step /= 2; step >= 64; step /= 2)
            if (from + step < end && jumble_bits_rank(marks, from + step) == before)
                from += step;
        word = jumble_word_at(marks->words, from);
    }
    return JUMBLE_MIN(from + jumble_lowest_one(word), end);
}
