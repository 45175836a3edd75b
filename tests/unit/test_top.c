/* top against a greedy choice among all the windows. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "query/top/picker.h"
#include "sample.h"

#define MOST_RUNS 40
#define MOST_LIMITS 3
#define MOST_REGIONS 5
#define TEXT_SIZE 4096
#ifndef TIMES
#define TIMES 1 /* more makes a longer run */
#endif

/* ---- What is asked ---- */

enum kind {
    COUNT,
    SHARE,
    RUN,
    LENGTH,
    TOTAL, /* these three have the drawn weights, and only the test's own table names them */
    AVERAGE,
    QUOTIENT
};

struct measure {
    enum kind kind;
    int32_t weights[256];
    char name[32];
};

struct limit {
    struct measure measure;
    bool has[2];
    int64_t ends[2];
};

struct pick {
    uint64_t record, start, end;
    int64_t over, under;
    bool reverse;
};

struct trial {
    struct sample sample;
    size_t record_count;
    size_t firsts[MOST_RUNS]; /* where each record starts among the items */
    size_t sizes[MOST_RUNS];
    uint64_t first_length, last_length;
    bool is_vector;
    int64_t vector[256];
    bool at_start, at_end;
    struct limit limits[MOST_LIMITS];
    size_t limit_count;
    jumble_region regions[MOST_REGIONS];
    size_t region_count;
    struct measure by;
    bool lowest, both_strands;
    uint64_t most_picks;
    char query[TEXT_SIZE];
    struct pick *picks;
    size_t pick_count;
};

static int32_t drawn_weights[256];
static int32_t drawn_under[256];

static void define_total(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    memcpy(measure->weights, drawn_weights, alphabet->size * sizeof *drawn_weights);
}

static void define_average(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    define_total(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_MEAN;
}

static void define_quotient(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    memcpy(measure->under, drawn_under, alphabet->size * sizeof *drawn_under);
    define_total(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_RATIO;
}

/* ---- The oracle ---- */

/* What a measure has seen of a window that grows at its end. */
struct tally {
    int64_t sum, under, run, longest;
};

static void add_symbol(struct tally *tally, const struct measure *measure, int symbol, bool repeats)
{
    tally->sum += measure->weights[symbol];
    tally->under += drawn_under[symbol];
    tally->run = !measure->weights[symbol] ? 0 : repeats ? tally->run + 1 : 1;
    tally->longest = tally->run > tally->longest ? tally->run : tally->longest;
}

static struct pick value_of(const struct tally *tally, enum kind kind, int64_t length)
{
    return (struct pick){.over = kind == RUN     ? tally->longest
                                 : kind == SHARE ? 100 * tally->sum
                                                 : tally->sum,
                         .under = kind == QUOTIENT                   ? tally->under
                                  : kind == SHARE || kind == AVERAGE ? length
                                                                     : 1};
}

static bool is_in_scope(const struct trial *trial, uint64_t record, uint64_t start, uint64_t end)
{
    const jumble_region whole = {record, 0, trial->sizes[record]};
    if (!trial->region_count && !trial->at_start && !trial->at_end)
        return true;
    for (size_t i = 0; i < (trial->region_count ? trial->region_count : 1); i++) {
        jumble_region region = trial->region_count ? trial->regions[i] : whole;
        if (region.record == record && start >= region.start && end <= region.end &&
            (!trial->at_start || start == region.start) && (!trial->at_end || end == region.end))
            return true;
    }
    return false;
}

static bool meets_limits(const struct trial *trial, const struct tally *tallies, int64_t length)
{
    for (size_t i = 0; i < trial->limit_count; i++) {
        const struct limit *limit = &trial->limits[i];
        struct pick value = value_of(&tallies[i], limit->measure.kind, length);
        if (value.under == 0 || (limit->has[0] && value.over < limit->ends[0] * value.under) ||
            (limit->has[1] && value.over > limit->ends[1] * value.under))
            return false;
    }
    return true;
}

static void list_from(struct trial *trial, size_t *capacity, struct pick window)
{
    const int *items = trial->sample.items + trial->firsts[window.record];
    size_t size = trial->sizes[window.record];
    struct tally tallies[MOST_LIMITS + 1] = {0};
    int64_t counts[256];
    bool fits_vector = true;
    if (trial->is_vector)
        memcpy(counts, trial->vector, sizeof counts);
    for (size_t length = 1; length <= size && length <= trial->last_length; length++) {
        size_t at = window.start + length - 1;
        if ((at >= size && !trial->sample.circular) || items[at % size] == BREAK)
            return;
        int symbol = window.reverse ? 3 - items[at % size] : items[at % size];
        bool repeats = length > 1 && items[at % size] == items[(at - 1) % size];
        for (size_t i = 0; i < trial->limit_count; i++)
            add_symbol(&tallies[i], &trial->limits[i].measure, symbol, repeats);
        add_symbol(&tallies[MOST_LIMITS], &trial->by, symbol, repeats);
        fits_vector &= !trial->is_vector || counts[symbol]-- > 0;
        struct pick value = value_of(&tallies[MOST_LIMITS], trial->by.kind, (int64_t)length);
        if (length < trial->first_length || !fits_vector || value.under == 0 ||
            !meets_limits(trial, tallies, (int64_t)length) ||
            !is_in_scope(trial, window.record, window.start, at + 1))
            continue;
        if (trial->pick_count == *capacity)
            trial->picks = realloc(trial->picks, (*capacity *= 2) * sizeof window);
        window.end = at + 1;
        window.over = trial->lowest ? -value.over : value.over;
        window.under = value.under;
        trial->picks[trial->pick_count++] = window;
    }
}

static int compare_picks(const void *left, const void *right)
{
    const struct pick *a = left;
    const struct pick *b = right;
    jumble_signed_wide lead =
        (jumble_signed_wide)a->over * b->under - (jumble_signed_wide)b->over * a->under;
    if (lead != 0)
        return lead > 0 ? -1 : 1;
    if (a->record != b->record)
        return a->record < b->record ? -1 : 1;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return a->end != b->end ? (a->end < b->end ? -1 : 1) : a->reverse - b->reverse;
}

static void pick_naively(struct trial *trial)
{
    size_t capacity = 64;
    trial->picks = malloc(capacity * sizeof *trial->picks);
    for (size_t record = 0; record < trial->record_count; record++)
        for (size_t start = 0; start < trial->sizes[record]; start++)
            for (int reverse = 0; reverse <= trial->both_strands; reverse++)
                list_from(trial, &capacity,
                          (struct pick){.record = record, .start = start, .reverse = reverse});
    qsort(trial->picks, trial->pick_count, sizeof *trial->picks, compare_picks);
    bool *is_taken = calloc(trial->sample.size + 1, 1);
    size_t kept = 0;
    for (size_t i = 0; i < trial->pick_count && kept < trial->most_picks; i++) {
        struct pick pick = trial->picks[i];
        bool *own = is_taken + trial->firsts[pick.record];
        size_t size = trial->sizes[pick.record];
        bool is_free = !own[(pick.end - 1) % size];
        for (size_t at = pick.start; is_free && at < pick.end; at++)
            is_free = !own[at % size];
        for (size_t at = pick.start; is_free && at < pick.end; at++)
            own[at % size] = true;
        if (is_free)
            trial->picks[kept++] = pick;
    }
    trial->pick_count = kept;
    free(is_taken);
}

/* ---- Drawing trials ---- */

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void draw_sample(struct trial *trial, size_t size)
{
    static const uint32_t alphabets[] = {2, 3, 4, 4, 4, 4, 7, 20};
    size_t runs = random_below(2) ? 1 : 1 + random_below(random_below(3) ? 4 : MOST_RUNS);
    size_t lengths[MOST_RUNS];
    for (size_t i = 0; i < runs; i++)
        lengths[i] = 1 + random_below(2 * size / runs + 1);
    uint32_t symbols = alphabets[random_below(JUMBLE_COUNT_OF(alphabets))];
    trial->sample = make_sample(symbols, (enum shape)random_below(SHAPES), lengths, runs);
    trial->sample.circular = random_below(3) == 0;
    trial->sample.dna = symbols == 4;
    trial->both_strands = symbols == 4 && random_below(2);
    trial->record_count = 1;
    for (size_t i = 0; i < trial->sample.size; i++) {
        if (trial->sample.items[i] == NEW_RECORD)
            trial->firsts[trial->record_count++] = i + 1;
        else
            trial->sizes[trial->record_count - 1]++;
    }
    int32_t scale = random_below(8) ? 1 : 100000;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        drawn_weights[symbol] = ((int32_t)random_below(9) - 4) * scale;
        drawn_under[symbol] = (int32_t)random_below(3);
    }
    trial->region_count = random_below(4) ? 0 : 1 + random_below(MOST_REGIONS);
    for (size_t i = 0; i < trial->region_count; i++) {
        uint64_t record = random_below(trial->record_count);
        uint64_t start = random_below(trial->sizes[record]);
        trial->regions[i] =
            (jumble_region){record, start, start + 1 + random_below(trial->sizes[record] - start)};
    }
}

static void draw_measure(const struct trial *trial, enum kind kind, struct measure *measure)
{
    static const char *const names[] = {"", "", "run", "len", "total", "average", "quotient"};
    *measure = (struct measure){.kind = kind};
    APPEND(measure->name, "%s", names[kind]);
    bool has_class = kind < RUN || (kind == RUN && random_below(2));
    for (uint32_t symbol = 0; !has_class && symbol < trial->sample.symbols; symbol++)
        measure->weights[symbol] = kind >= TOTAL ? drawn_weights[symbol] : 1;
    for (uint64_t i = 0, count = has_class ? 1 + random_below(3) : 0; i < count; i++) {
        uint32_t symbol = (uint32_t)random_below(trial->sample.symbols);
        char spelling[4];
        spell_symbol(&trial->sample, symbol, spelling);
        if (!measure->weights[symbol])
            APPEND(measure->name, "%s%s", i ? "+" : kind == RUN ? ":" : "", spelling);
        measure->weights[symbol] = 1;
    }
    APPEND(measure->name, "%s", kind == SHARE ? "%" : "");
}

/* Its ends are near the value of some stretch, so that they cut through the text's windows. */
static void draw_limit(struct trial *trial, enum kind last_kind)
{
    struct limit *limit = &trial->limits[trial->limit_count];
    enum kind kind = (enum kind)random_below(last_kind + 1);
    draw_measure(trial, kind == LENGTH ? SHARE : kind, &limit->measure);
    if (trial->by.kind <= SHARE && random_below(4) == 0)
        limit->measure = trial->by;
    for (const struct limit *other = trial->limits; other < limit; other++)
        if (memcmp(other->measure.weights, limit->measure.weights, sizeof drawn_weights) == 0)
            return; /* a query may not limit a measure twice */
    trial->limit_count++;
    struct tally tally = {0};
    const int *items = trial->sample.items;
    int64_t length = (int64_t)(trial->first_length + random_below(60));
    for (size_t at = 1 + random_below(trial->sample.size), end = at + (size_t)length;
         at < end && at < trial->sample.size; at++)
        if (items[at] >= 0)
            add_symbol(&tally, &limit->measure, items[at], items[at] == items[at - 1]);
    struct pick value = value_of(&tally, limit->measure.kind, length);
    limit->ends[0] = value.under ? value.over / value.under : 0;
    limit->ends[1] = limit->ends[0] + (int64_t)random_below(4);
    if (limit->measure.kind == SHARE && limit->ends[1] > 100)
        limit->ends[1] = 100;
    limit->has[0] = random_below(3);
    limit->has[1] = !limit->has[0] || random_below(3) == 0;
    APPEND(trial->query, ",%s=", limit->measure.name);
    if (limit->has[0])
        APPEND(trial->query, "%" PRId64, limit->ends[0]);
    APPEND(trial->query, "..");
    if (limit->has[1])
        APPEND(trial->query, "%" PRId64, limit->ends[1]);
}

static void draw_vector(struct trial *trial)
{
    size_t start = random_below(trial->sample.size);
    trial->is_vector = true;
    trial->vector[0] = trial->sample.items[start] < 0;
    for (size_t at = start, end = start + 1 + random_below(30); at < end && at < trial->sample.size;
         at++)
        if (trial->sample.items[at] >= 0)
            trial->vector[trial->sample.items[at]]++;
    trial->first_length = 0;
    for (uint32_t symbol = 0; symbol < trial->sample.symbols; symbol++) {
        trial->first_length += (uint64_t)trial->vector[symbol];
        APPEND(trial->query, "%s%" PRId64, symbol ? "," : "", trial->vector[symbol]);
    }
    trial->last_length = trial->first_length;
}

static void draw_trial(struct trial *trial, size_t size, uint64_t longest, enum kind last_kind)
{
    *trial = (struct trial){.lowest = random_below(3) == 0};
    trial->most_picks = random_below(2) ? 100000 : 1 + random_below(12);
    draw_sample(trial, size);
    draw_measure(trial, random_below(5) ? (enum kind)random_below(last_kind + 1) : LENGTH,
                 &trial->by);
    uint64_t form = random_below(16);
    if (form == 0) {
        draw_vector(trial);
        return;
    }
    trial->first_length = form == 1 || random_below(4) == 0 ? 1 : 1 + random_below(longest / 2);
    trial->last_length = form == 1              ? UINT64_MAX
                         : random_below(4) == 0 ? trial->first_length
                                                : trial->first_length + random_below(longest);
    trial->at_start = form == 1 || form == 2;
    trial->at_end = form == 1 || form == 3;
    if (form == 1)
        APPEND(trial->query, "len=all");
    else
        APPEND(trial->query, "len=%" PRIu64 "..%" PRIu64 "%s", trial->first_length,
               trial->last_length,
               form == 2   ? ",anchor=start"
               : form == 3 ? ",anchor=end"
                           : "");
    for (uint64_t left = random_below(3) ? 1 + random_below(3) / 2 + random_below(8) / 7 : 0;
         left > 0; left--)
        draw_limit(trial, last_kind);
}

/* ---- The library's answers ---- */

/* None, a plain one, or one that stores the ranked class. */
static jumble_index *draw_index(const struct trial *trial, const jumble_text *text)
{
    jumble_build_options options = {.threads = 1, .budget = JUMBLE_LEAST_BUDGET};
    jumble_index *index = NULL;
    uint64_t kind = random_below(3);
    uint32_t members = 0;
    for (uint32_t symbol = 0; symbol < trial->sample.symbols; symbol++)
        members += trial->by.weights[symbol] != 0;
    if (kind == 2 && trial->by.kind <= SHARE && members < trial->sample.symbols)
        memcpy(options.classes, trial->by.name, strcspn(trial->by.name, "%"));
    if (kind > 0)
        assert_ok(jumble_index_build(text, &options, NULL, &index, NULL, NULL));
    return index;
}

static void check_picker(const struct trial *trial, jumble_cursor *cursor, double patience)
{
    jumble_measure measure;
    jumble_picker *picker = calloc(1, sizeof *picker);
    assert_ok(jumble_measure_parse(
        &cursor->queries, (struct span){trial->by.name, strlen(trial->by.name)}, &measure, NULL));
    assert_ok(jumble_picker_open(picker, cursor, &measure, NULL));
    picker->patience = patience;
    assert_ok(jumble_picker_aim(picker, 0, NULL));
    for (size_t i = 0; i <= trial->pick_count && i < trial->most_picks; i++) {
        struct pick wanted = i < trial->pick_count ? trial->picks[i] : (struct pick){0};
        jumble_window got;
        assert_ok(jumble_picker_next(picker, &got, NULL));
        if (got.record != wanted.record || got.start != wanted.start || got.end != wanted.end ||
            got.reverse != wanted.reverse)
            fail_msg("%s by %s, lowest %d, patience %g: pick %zu is %" PRIu64 "-%" PRIu64
                     ", not %" PRIu64 "-%" PRIu64,
                     trial->query, trial->by.name, trial->lowest, patience, i, got.start, got.end,
                     wanted.start, wanted.end);
    }
    jumble_picker_free(picker);
    free(picker);
}

/* Returns how many picks it had. */
static size_t run_trial(size_t size, uint64_t longest)
{
    jumble_named_measure table[32] = {{"total", NULL, define_total, false},
                                      {"average", NULL, define_average, false},
                                      {"quotient", NULL, define_quotient, false}};
    for (size_t i = 0; jumble_measures[i].name; i++)
        table[3 + i] = jumble_measures[i];
    struct trial trial;
    draw_trial(&trial, size, longest, random_below(2) ? QUOTIENT : LENGTH);
    pick_naively(&trial);
    jumble_text *text = text_of(&trial.sample);
    jumble_index *index = draw_index(&trial, text);
    const jumble_inquiry inquiry = {
        .by = trial.by.name, .lowest = trial.lowest, .limit = trial.most_picks};
    jumble_cursor cursor = {.text = text,
                            .index = index,
                            .inquiry = &inquiry,
                            .queries = jumble_query_list_on(&text->alphabet)};
    cursor.queries.measures = table;
    cursor.queries.scope = (jumble_scope){.both_strands = trial.both_strands,
                                          .regions = trial.region_count ? trial.regions : NULL,
                                          .region_count = trial.region_count};
    jumble_error error;
    if (jumble_query_list_add(&cursor.queries, trial.query, &error) != JUMBLE_OK)
        fail_msg("%s", error.message);
    check_picker(&trial, &cursor, 0);
    check_picker(&trial, &cursor, 1);
    check_picker(&trial, &cursor, 1e9);
    jumble_query_list_release(&cursor.queries);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&trial.sample);
    free(trial.picks);
    return trial.pick_count;
}

static void run_trials(size_t count, size_t size, uint64_t longest)
{
    size_t with_picks = 0;
    for (size_t i = 0; i < count; i++) {
        reseed(size * longest + i);
        with_picks += run_trial(size, longest) > 0;
    }
    assert_true(with_picks > count / 3);
}

static void short_texts_give_the_greedy_picks(void **state)
{
    (void)state;
    run_trials(TIMES * 1500, 40, 50);
}

static void every_length_gives_the_greedy_picks(void **state)
{
    (void)state;
    run_trials(TIMES * 150, 300, 500);
    run_trials(TIMES * 4, 1000, 1500);
}

static void long_texts_give_the_greedy_picks(void **state)
{
    (void)state;
    run_trials(TIMES * 60, 9000, 12);
    run_trials(TIMES * 12, 4000, 130);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_texts_give_the_greedy_picks),
        cmocka_unit_test(every_length_gives_the_greedy_picks),
        cmocka_unit_test(long_texts_give_the_greedy_picks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
