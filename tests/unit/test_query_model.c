/* Lists of parsed queries against naive answers: measures that are only a row and a function,
 * regions, and vectors among ranges. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "query/language/structs.h"
#include "range_worlds.h"

#define ASKED 5
#define MOST_REGIONS 6

/* ---- Measures of the test's own ---- */

static int32_t drawn_weights[256];
static int32_t drawn_under[256];

static void define_total(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    memcpy(measure->weights, drawn_weights, alphabet->size * sizeof *drawn_weights);
}

static void define_tenths(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    define_total(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_MEAN;
    measure->unit = 10;
}

static void define_quotient(const jumble_alphabet *alphabet, jumble_measure *measure)
{
    define_total(alphabet, measure);
    measure->kind = JUMBLE_MEASURE_RATIO;
    memcpy(measure->under, drawn_under, alphabet->size * sizeof *drawn_under);
}

enum kind {
    TOTAL,
    TENTHS,
    QUOTIENT,
    PERCENTAGE, /* of the total */
    KINDS
};

static const char *const names[KINDS] = {"total", "tenths", "quotient", "total"};
static const jumble_named_measure table[] = {
    {"len", NULL, jumble_define_length, false}, {"total", NULL, define_total, false},
    {"tenths", NULL, define_tenths, false},     {"quotient", NULL, define_quotient, false},
    {"only_dna", "dna", define_total, false},   {0}};

static void draw_weights(uint32_t symbols, bool large)
{
    int32_t two[2] = {(int32_t)random_below(9) - 4, (int32_t)random_below(9) - 4};
    bool has_two = random_below(3) == 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        int32_t small = has_two ? two[random_below(2)] : (int32_t)random_below(19) - 9;
        drawn_weights[symbol] = large ? small * 200000000 : small;
        drawn_under[symbol] = (int32_t)random_below(3);
    }
}

/* ---- Queries, and the oracle ---- */

/* A vector, or lengths and one term whose limits are in hundredths. */
struct asked {
    bool is_vector;
    uint64_t counts[256];
    jumble_length_range lengths;
    enum kind kind;
    bool has[2];
    int64_t hundredths[2];
};

struct trial {
    struct world world;
    struct asked asked[ASKED];
    jumble_region regions[MOST_REGIONS];
    jumble_scope scope;
    const struct asked *judged;
    struct windows matches;
};

/* The measure is value[0] / value[1]. */
static void measure_naively(enum kind kind, const uint64_t *counts, uint32_t symbols, bool reverse,
                            jumble_signed_wide value[2])
{
    jumble_signed_wide total = 0;
    jumble_signed_wide under = 0;
    jumble_signed_wide length = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        jumble_signed_wide count = counts[reverse ? 3 - symbol : symbol];
        total += count * drawn_weights[symbol];
        under += count * drawn_under[symbol];
        length += count;
    }
    value[0] = kind == PERCENTAGE ? 100 * total : total;
    value[1] = kind == TOTAL ? 1 : kind == TENTHS ? 10 * length : kind == QUOTIENT ? under : length;
}

static bool holds(const struct asked *asked, const uint64_t *counts, uint32_t symbols, bool reverse)
{
    for (uint32_t symbol = 0; asked->is_vector && symbol < symbols; symbol++)
        if (counts[reverse ? 3 - symbol : symbol] != asked->counts[symbol])
            return false;
    jumble_signed_wide value[2];
    measure_naively(asked->kind, counts, symbols, reverse, value);
    return asked->is_vector ||
           (value[1] > 0 && (!asked->has[0] || 100 * value[0] >= asked->hundredths[0] * value[1]) &&
            (!asked->has[1] || 100 * value[0] <= asked->hundredths[1] * value[1]));
}

static void judge(void *context, jumble_window window, const uint64_t *counts)
{
    struct trial *trial = context;
    bool inside = !trial->scope.regions;
    for (size_t i = 0; i < trial->scope.region_count; i++)
        inside |= window.record == trial->regions[i].record &&
                  window.start >= trial->regions[i].start && window.end <= trial->regions[i].end;
    uint32_t symbols = trial->world.sample.symbols;
    window.reverse = !holds(trial->judged, counts, symbols, false);
    if (inside && (!window.reverse ||
                   (trial->scope.both_strands && holds(trial->judged, counts, symbols, true))))
        append_window(&trial->matches, window);
}

static struct windows naive_windows_of(struct trial *trial, const struct asked *asked)
{
    trial->judged = asked;
    trial->matches = (struct windows){0};
    for (uint64_t length = asked->lengths.first; length <= asked->lengths.last; length++)
        each_window(&trial->world.sample, length, judge, trial);
    if (trial->matches.count > 0)
        qsort(trial->matches.items, trial->matches.count, sizeof(jumble_window), compare_windows);
    return trial->matches;
}

/* The limits lie at or near the value of some stretch. */
static void draw_asked(const struct sample *sample, struct asked *asked, uint64_t longest,
                       uint64_t spread, bool large)
{
    *asked =
        (struct asked){.is_vector = random_below(3) == 0, .kind = (enum kind)random_below(KINDS)};
    asked->kind = large && asked->kind == QUOTIENT ? TOTAL : asked->kind;
    uint64_t length = 0;
    for (size_t at = random_below(sample->size), left = 1 + random_below(longest); left > 0;
         left--) {
        int item = sample->items[at++ % sample->size];
        asked->counts[item < 0 ? 0 : item]++;
        length++;
    }
    asked->lengths =
        (jumble_length_range){length, length + (asked->is_vector ? 0 : random_below(spread))};
    jumble_signed_wide value[2];
    measure_naively(asked->kind, asked->counts, sample->symbols, false, value);
    int64_t near = (int64_t)(100 * value[0] / JUMBLE_MAX(value[1], 1));
    asked->has[0] = random_below(3);
    asked->has[1] = !asked->has[0] || random_below(2);
    asked->hundredths[0] = near - (int64_t)(random_below(2) * random_below(300));
    asked->hundredths[1] = near + (int64_t)(random_below(2) * random_below(300));
}

static void write_query(const struct asked *asked, uint32_t symbols, FILE *out)
{
    for (uint32_t symbol = 0; asked->is_vector && symbol < symbols; symbol++)
        fprintf(out, "%s%" PRIu64, symbol ? "," : "", asked->counts[symbol]);
    if (asked->is_vector)
        return;
    fprintf(out, "len=%" PRIu64 "..%" PRIu64 ",%s=", asked->lengths.first, asked->lengths.last,
            names[asked->kind]);
    for (size_t end = 0; end < 2; end++) {
        long long size = llabs(asked->hundredths[end]);
        if (asked->has[end])
            fprintf(out, "%s%lld.%02lld%s", asked->hundredths[end] < 0 ? "-" : "", size / 100,
                    size % 100, asked->kind == PERCENTAGE ? "%" : "");
        fputs(end ? "" : "..", out);
    }
}

static void draw_regions(struct trial *trial)
{
    const jumble_text *text = trial->world.text;
    trial->scope.regions = trial->regions;
    trial->scope.region_count = random_below(MOST_REGIONS + 1);
    for (size_t i = 0; i < trial->scope.region_count; i++) {
        uint64_t record = i > 0 && random_below(2)
                              ? trial->regions[i - 1].record
                              : random_below(jumble_text_measure(text).records);
        uint64_t length = jumble_text_record_length(text, record);
        uint64_t start = random_below(4) ? random_below(length + 1) : 0;
        uint64_t end = random_below(4) ? start + random_below(length - start + 1) : length;
        trial->regions[i] = (jumble_region){record, start, end};
    }
}

static void count_window(void *count, jumble_window window, const uint64_t *counts)
{
    (void)window, (void)counts;
    ++*(uint64_t *)count;
}

static void check_work(const struct trial *trial, const struct asked *asked, jumble_explanation how)
{
    uint64_t windows = 0;
    for (uint64_t length = asked->lengths.first; length <= asked->lengths.last; length++)
        each_window(&trial->world.sample, length, count_window, &windows);
    assert_true(how.scanned <= windows && how.verified <= how.scanned);
}

/* Returns how many of the queries match some window. */
static size_t check_list(struct trial *trial, const jumble_query_list *list)
{
    const struct world *world = &trial->world;
    bool found[ASKED];
    uint64_t windows[ASKED];
    jumble_explanation how[ASKED];
    assert_ok(jumble_answer_parsed(world->text, world->index, list,
                                   &(jumble_answers){.found = found}, NULL, NULL));
    assert_ok(jumble_answer_parsed(world->text, world->index, list,
                                   &(jumble_answers){NULL, windows, how}, NULL, NULL));
    jumble_finder *finders[3];
    for (jumble_merge merge = JUMBLE_MERGE_NONE; merge <= JUMBLE_MERGE_ALL; merge++)
        assert_ok(jumble_finder_new_parsed(world->text, world->index, list, merge, NULL,
                                           &finders[merge], NULL));
    struct windows matches[ASKED];
    size_t matching = 0;
    for (size_t i = 0; i < ASKED; i++) {
        matches[i] = naive_windows_of(trial, &trial->asked[i]);
        assert_int_equal(windows[i], matches[i].count);
        assert_int_equal(found[i], matches[i].count > 0);
        check_work(trial, &trial->asked[i], how[i]);
        matching += found[i];
    }
    check_finders(world, finders, matches, ASKED);
    for (size_t i = 0; i < ASKED; i++)
        check_work(trial, &trial->asked[i], jumble_finder_explain(finders[JUMBLE_MERGE_NONE], i));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(finders); i++)
        jumble_finder_free(finders[i]);
    return matching;
}

static size_t check_trial(uint32_t symbols, uint64_t longest, uint64_t spread, bool in_regions)
{
    struct trial *trial = calloc(1, sizeof *trial);
    struct world *world = &trial->world;
    bool large = random_below(6) == 0;
    draw_text(world, symbols, longest, 4);
    draw_weights(symbols, large);
    char stored[CLASS_SIZE] = "";
    for (uint32_t symbol = 0; symbol < JUMBLE_MIN(symbols, 5); symbol++)
        if (drawn_weights[symbol] == drawn_weights[0])
            spell_symbol(&world->sample, symbol, stored + strlen(stored));
    draw_index(world, stored);
    trial->scope.both_strands = world->both_strands;
    if (in_regions)
        draw_regions(trial);
    jumble_query_list list = jumble_query_list_on(jumble_text_alphabet(world->text));
    list.measures = table;
    list.scope = trial->scope;
    for (size_t i = 0; i < ASKED; i++) {
        char text[2048];
        FILE *out = fmemopen(text, sizeof text, "w");
        draw_asked(&world->sample, &trial->asked[i], i % 2 ? longest : 12, spread, large);
        write_query(&trial->asked[i], symbols, out);
        fclose(out);
        assert_ok(jumble_query_list_add(&list, text, NULL));
    }
    size_t matching = check_list(trial, &list);
    jumble_query_list_release(&list);
    free_world(world);
    free(trial);
    return matching;
}

static void check_trials(bool in_regions)
{
    static const uint32_t sizes[] = {2, 4, 3, 4, 20, 4, 5};
    size_t matching = 0;
    for (size_t i = 0; i < 250; i++)
        matching += check_trial(sizes[i % 7], 1 + random_below(150), i % 4 ? 5 : 100, in_regions);
    for (size_t i = 0; i < 14; i++)
        matching += check_trial(sizes[i % 7], 4000 + random_below(5000), 12, in_regions);
    for (size_t i = 0; i < 4; i++)
        matching += check_trial(sizes[i], 600, 600, in_regions);
    assert_true(matching > 400);
}

static void sums_means_and_ratios_give_the_oracles_answers(void **state)
{
    (void)state;
    reseed(1);
    check_trials(false);
}

static void a_window_counts_once_if_it_lies_inside_any_region(void **state)
{
    (void)state;
    reseed(2);
    check_trials(true);
}

/* ---- Refusals ---- */

static void assert_refused(jumble_query_list *list, const char *text, const char *cause)
{
    jumble_error error;
    size_t terms = list->term_count;
    assert_int_equal(jumble_query_list_add(list, text, &error), JUMBLE_INVALID_ARGUMENT);
    if (!strstr(error.message, cause))
        fail_msg("%s", error.message);
    assert_int_equal(list->term_count, terms);
}

static void what_cannot_be_compared_exactly_is_refused(void **state)
{
    (void)state;
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet, "protein", NULL, NULL));
    jumble_query_list list = jumble_query_list_on(&alphabet);
    list.measures = table;
    for (int32_t symbol = 0; symbol < 20; symbol++)
        drawn_weights[symbol] = drawn_under[symbol] = symbol;
    assert_refused(&list, "len=9,total=1,quotient=0.1234567890123..", "too many digits");
    assert_refused(&list, "len=9,total=18446744073709551615.5", "too many digits");
    assert_refused(&list, "len=9,tenths=5%", "leave out the %");
    assert_refused(&list, "len=9,total=2..-2", "must rise");
    assert_refused(&list, "len=9,total=1,TOTAL=2", "given twice");
    assert_refused(&list, "len=9,total=many", "not a number");
    assert_refused(&list, "total=3", "add len=N");
    assert_refused(&list, "len=9,only_dna=1", "a measure of alphabet dna");
    assert_int_equal(jumble_query_list_size(&list), 0);
    jumble_query_list_release(&list);
}

static void a_query_that_the_released_structs_cannot_say_asks_for_a_newer_daemon(void **state)
{
    (void)state;
    jumble_alphabet alphabet;
    assert_ok(jumble_alphabet_init(&alphabet, "dna", NULL, NULL));
    jumble_query_list list = jumble_query_list_on(&alphabet);
    list.measures = table;
    memcpy(drawn_weights, (int32_t[]){0, -1, 1, 0}, 4 * sizeof(int32_t));
    jumble_range *ranges;
    jumble_error error;
    assert_ok(jumble_query_list_add(&list, "len=50..,G+C=37.5%..,A=..4", NULL));
    assert_ok(jumble_query_list_give_ranges(&list, &ranges, NULL));
    const jumble_term *terms = ranges->terms;
    assert_true(ranges->lengths.first == 50 && ranges->lengths.last == UINT64_MAX);
    assert_string_equal(terms[0].symbol_class, "CG");
    assert_true(terms[0].min == 375 && terms[0].max == JUMBLE_NO_LIMIT && terms[0].per == 1000);
    assert_true(terms[1].min == 0 && terms[1].max == 4 && terms[1].per == 0);
    free(ranges);
    assert_ok(jumble_query_list_add(&list, "len=50,total=3..", NULL));
    assert_int_equal(jumble_query_list_give_ranges(&list, &ranges, &error), JUMBLE_UNIMPLEMENTED);
    assert_non_null(strstr(error.message, "'len=50,total=3..' needs a newer daemon"));
    free(ranges);
    jumble_query_list_release(&list);
}

static void a_list_must_suit_the_text(void **state)
{
    (void)state;
    struct sample sample = parse_sample(2, "0110");
    jumble_text *text = text_of(&sample);
    jumble_alphabet other;
    jumble_query_list *list;
    bool found;
    const jumble_answers answers = {.found = &found};
    jumble_error error;
    assert_ok(jumble_alphabet_init(&other, "gc", NULL, NULL));
    assert_ok(jumble_query_list_new(&other, &list, NULL));
    assert_ok(jumble_query_list_add(list, "1,1", NULL));
    assert_int_equal(jumble_answer_parsed(text, NULL, list, &answers, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "are on alphabet gc"));
    list->alphabet = jumble_text_alphabet(text);
    list->scope = (jumble_scope){.regions = &(jumble_region){0, 2, 5}, .region_count = 1};
    assert_int_equal(jumble_answer_parsed(text, NULL, list, &answers, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "no region 2-5"));
    jumble_query_list_free(list);
    jumble_text_free(text);
    free_sample(&sample);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sums_means_and_ratios_give_the_oracles_answers),
        cmocka_unit_test(a_window_counts_once_if_it_lies_inside_any_region),
        cmocka_unit_test(what_cannot_be_compared_exactly_is_refused),
        cmocka_unit_test(a_query_that_the_released_structs_cannot_say_asks_for_a_newer_daemon),
        cmocka_unit_test(a_list_must_suit_the_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
