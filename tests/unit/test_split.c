/* The popularity split and `distinct` against a naive census, for every budget and method. */
#include <stdlib.h>
#include <string.h>

#include "census.h"
#include "query/distinct.h"
#include "stored/popularity/popularity.h"

#define VECTORS 60

static const uint32_t alphabet_sizes[] = {3, 4, 20, 256};
static const uint64_t budgets[] = {4096, 20000, 0, 1 << 20};
static const jumble_method methods[] = {JUMBLE_METHOD_AUTO, JUMBLE_METHOD_PRUNE, JUMBLE_METHOD_BSG,
                                        JUMBLE_METHOD_BSG_DETERMINISTIC};
static const char *const tribonacci[] = {"01", "02", "0"};

struct subject {
    struct sample sample;
    jumble_text *text;
    jumble_index *index;
    jumble_build_stats stats;
    size_t in_cell[3]; /* vectors asked, by jumble_cell */
};

static struct subject make_subject(struct sample sample, jumble_method method, uint64_t budget)
{
    struct subject subject = {.sample = sample, .text = text_of(&sample)};
    jumble_build_options options = {.method = method,
                                    .threads = 1 + (uint32_t)random_below(3),
                                    .seed = random_word(),
                                    .budget = budget};
    assert_ok(
        jumble_index_build(subject.text, &options, NULL, &subject.index, &subject.stats, NULL));
    assert_true(subject.stats.split.bytes <= subject.stats.split.budget);
    assert_true(budget == 0 || method == JUMBLE_METHOD_SCAN ||
                subject.stats.split.budget == budget);
    return subject;
}

static void free_subject(struct subject *subject)
{
    jumble_index_free(subject->index);
    jumble_text_free(subject->text);
    free_sample(&subject->sample);
}

static void check_distinct(const struct subject *subject, const struct naive_census *census,
                           uint64_t length)
{
    jumble_distinct *distinct;
    uint64_t counts[256];
    uint64_t number;
    assert_ok(jumble_distinct_new(subject->text, subject->index, &distinct, NULL));
    distinct->max_rows = random_below(2) ? 2 + census->count / (1 + random_below(4)) : 0;
    assert_ok(jumble_distinct_count(distinct, length, NULL, &number, NULL));
    assert_int_equal(number, census->count);
    jumble_distinct_begin(distinct, length);
    for (size_t i = 0; i < census->count; i++) {
        const uint64_t *row = census->rows + i * (census->symbols + 1);
        assert_ok(jumble_distinct_next(distinct, NULL, counts, &number, NULL));
        assert_int_equal(memcmp(counts, row, census->symbols * sizeof *row), 0);
        assert_int_equal(number, row[census->symbols]);
    }
    assert_ok(jumble_distinct_next(distinct, NULL, counts, &number, NULL));
    assert_int_equal(number, 0);
    jumble_distinct_free(distinct);
}

/* A cell is four counts wide, so most of the near misses lie on a border. */
static void check_length(struct subject *subject, uint64_t length)
{
    static uint64_t counts[VECTORS * 256];
    struct naive_census census = naive_census(&subject->sample, length);
    check_distinct(subject, &census, length);
    if (census.count > 0)
        draw_near(&census, counts, VECTORS);
    for (size_t i = 0; census.count > 0 && i < VECTORS; i++) {
        const uint64_t *vector = counts + i * census.symbols;
        bool found;
        uint64_t windows;
        jumble_explanation how;
        assert_ok(jumble_count(subject->text, subject->index, vector, 1, NULL, &windows, NULL));
        assert_ok(jumble_answer(
            subject->text, subject->index,
            &(jumble_question){{.counts = vector, .vector_count = 1}, &found, NULL, &how}, NULL,
            NULL));
        assert_int_equal(windows, naive_windows(&census, vector));
        assert_int_equal(found, windows > 0);
        subject->in_cell[how.cell]++;
        if (length <= subject->stats.split.whole_length && how.route != JUMBLE_ROUTE_IMPOSSIBLE)
            assert_int_equal(how.route, JUMBLE_ROUTE_STORED);
        if (length > subject->stats.split.longest_length)
            assert_int_not_equal(how.route, JUMBLE_ROUTE_STORED);
    }
    free(census.rows);
}

/* Lengths at the ends of each kind of stored answer, and some between. */
static void check_lengths(struct subject *subject)
{
    const jumble_text_split *split = &subject->index->split;
    uint64_t longest = subject->text->longest_run;
    const uint64_t lengths[] = {1 + random_below(split->whole),
                                split->whole,
                                split->whole + 1,
                                split->horizon,
                                split->horizon + 1,
                                1 + random_below(longest),
                                longest - random_below(JUMBLE_MIN(longest, 8)),
                                longest + 1};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(lengths); i++)
        check_length(subject, lengths[i]);
}

static void every_budget_and_method_matches_the_oracle(void **state)
{
    (void)state;
    size_t in_cell[3] = {0};
    reseed(1);
    for (size_t i = 0; i < 96; i++) {
        uint32_t symbols = alphabet_sizes[i % 4];
        jumble_method method = i < 64 ? methods[i / 16] : methods[0];
        size_t runs = random_below(2) ? 1 : 1 + random_below(12);
        size_t sizes[12];
        for (size_t run = 0; run < runs; run++)
            sizes[run] = random_below((symbols < 256 ? 3000 : 600) / runs);
        struct subject subject = make_subject(
            make_sample(symbols, (enum shape)random_below(SHAPES), sizes, runs), method,
            budgets[i / 4 % 4] / (jumble_method_is_forced(method) && i / 4 % 4 == 3 ? 8 : 1));
        check_lengths(&subject);
        for (size_t cell = 0; cell < 3; cell++)
            in_cell[cell] += subject.in_cell[cell];
        free_subject(&subject);
    }
    assert_true(in_cell[JUMBLE_CELL_POPULAR] > 5000 && in_cell[JUMBLE_CELL_UNPOPULAR] > 5000);
}

static void two_symbols_and_no_index_give_the_same_distinct_vectors(void **state)
{
    (void)state;
    reseed(2);
    for (size_t i = 0; i < 24; i++) {
        size_t sizes[] = {random_below(900), random_below(900), random_below(20)};
        struct subject subject =
            make_subject(make_sample(i % 2 ? 2 : 5, (enum shape)random_below(SHAPES), sizes, 3),
                         i % 4 == 1 ? JUMBLE_METHOD_AUTO : JUMBLE_METHOD_SCAN, 0);
        check_lengths(&subject);
        free_subject(&subject);
    }
}

/* Counts the pairs of cells that sum into the cell of a vector, by the definition. */
static uint64_t naive_popularity(const struct sample *sample, uint64_t side, uint64_t length,
                                 const uint64_t *counts)
{
    uint64_t pairs = 0;
    for (size_t start = 0; start + length <= sample->size; start += side) {
        uint64_t sum[4] = {0};
        for (size_t i = start; i < start + length; i++)
            sum[sample->items[i]]++;
        pairs += sum[0] / 4 == counts[0] / 4 && sum[1] / 4 == counts[1] / 4 &&
                 sum[2] / 4 == counts[2] / 4;
    }
    return pairs;
}

static void a_cell_is_stored_exactly_if_it_reaches_the_threshold(void **state)
{
    (void)state;
    const size_t size = 300000;
    const uint64_t side = 4;
    reseed(3);
    struct subject subject =
        make_subject(make_sample(4, UNIFORM, &size, 1), JUMBLE_METHOD_AUTO, 3 << 20);
    const jumble_split_stats *split = &subject.stats.split;
    assert_int_equal(split->whole_length, 128);
    assert_true(split->threshold > 1 && split->longest_length > 200);
    assert_true(split->bytes > split->budget * 3 / 4);
    struct naive_census census = naive_census(&subject.sample, 140);
    uint64_t counts[4 * VECTORS];
    jumble_explanation how[VECTORS];
    bool found[VECTORS];
    draw_near(&census, counts, VECTORS);
    assert_ok(jumble_answer(
        subject.text, subject.index,
        &(jumble_question){{.counts = counts, .vector_count = VECTORS}, found, NULL, how}, NULL,
        NULL));
    size_t popular = 0;
    for (size_t i = 0; i < VECTORS; i++) {
        popular += how[i].cell == JUMBLE_CELL_POPULAR;
        assert_int_equal(how[i].cell == JUMBLE_CELL_POPULAR,
                         naive_popularity(&subject.sample, side, 140, counts + 4 * i) >=
                             split->threshold);
    }
    assert_in_range(popular, 5, VECTORS - 5);
    check_length(&subject, 140);
    check_length(&subject, split->longest_length);
    free(census.rows);
    free_subject(&subject);
}

static void repetitive_texts_have_stored_answers_at_every_length(void **state)
{
    (void)state;
    reseed(4);
    for (size_t i = 0; i < 4; i++) {
        const size_t size = 40000;
        struct subject periodic = make_subject(
            make_sample(alphabet_sizes[i], PERIODIC, &(size_t){4000}, 1), methods[i / 2], 1 << 24);
        if (!samples_are_circular) { /* the origin breaks the period */
            assert_int_equal(periodic.stats.split.whole_length, 4000);
            assert_true(periodic.stats.pairs_pruned > periodic.stats.pairs_direct / 100);
        }
        check_lengths(&periodic);
        free_subject(&periodic);

        struct subject morphic = make_subject(morphic_sample(3, tribonacci, size), methods[i], 0);
        bool transforms = methods[i] != JUMBLE_METHOD_PRUNE;
        assert_int_equal(morphic.stats.split.whole_length == size, transforms);
        assert_int_equal(morphic.stats.pairs_fft > size * size / 3, transforms);
        check_lengths(&morphic);
        free_subject(&morphic);
    }
}

static void the_papers_route_transforms_bicliques_of_random_text(void **state)
{
    (void)state;
    reseed(5);
    for (size_t i = 0; i < 8; i++) {
        struct subject subject =
            make_subject(make_sample(alphabet_sizes[i % 4], UNIFORM, &(size_t){1500}, 1),
                         methods[2 + i / 4], i % 4 == 3 ? 1 << 22 : 1 << 18);
        assert_true(subject.stats.bicliques > 0 && subject.stats.pairs_fft > 0);
        for (uint64_t length = 1; length <= JUMBLE_MIN(subject.index->split.whole, 40); length++) {
            struct naive_census census = naive_census(&subject.sample, length);
            assert_int_equal(subject.index->split.lengths[length - 1].vectors, census.count);
            free(census.rows);
        }
        check_lengths(&subject);
        free_subject(&subject);
    }
}

/* Every vector that occurs is present unless its cell is unpopular, and no other is. Returns how
 * many are in unpopular cells. */
static size_t check_stored_length(const struct subject *subject, uint64_t length)
{
    const jumble_text_split *split = &subject->index->split;
    struct naive_census census = naive_census(&subject->sample, length);
    size_t present = 0;
    for (size_t i = 0; i < census.count; i++) {
        jumble_verdict verdict =
            jumble_text_split_look_up(split, census.rows + i * (census.symbols + 1), length, NULL);
        assert_int_not_equal(verdict, JUMBLE_ABSENT);
        present += verdict == JUMBLE_PRESENT;
    }
    assert_int_equal(split->lengths[length - 1].vectors, present);
    free(census.rows);
    return census.count - present;
}

/* Each stretch repeats a word of its own, so tiles are thin, but the text is not. */
static struct sample mosaic(void)
{
    const size_t sizes[] = {5000, 63, 128, 1 + random_below(3000), 700};
    struct sample sample = make_sample(4, UNIFORM, sizes, JUMBLE_COUNT_OF(sizes));
    for (size_t i = 0; i < sample.size; i++) {
        size_t period = 3 + i / 1500;
        if (i % 1500 >= period && sample.items[i] >= 0 && sample.items[i - period] >= 0)
            sample.items[i] = sample.items[i - period];
    }
    return sample;
}

static void the_cover_and_the_remainder_give_all_of_every_popular_cell(void **state)
{
    (void)state;
    reseed(6);
    for (size_t i = 0; i < 2; i++) {
        struct subject subject = make_subject(mosaic(), methods[2 + i], 400000U << i);
        const jumble_text_split *split = &subject.index->split;
        size_t unpopular = 0;
        for (uint64_t length = 1; length <= split->horizon; length += 1 + length / 200)
            unpopular += check_stored_length(&subject, length);
        assert_true(unpopular > 0 && split->horizon > split->whole + 64);
        /* More than the whole lengths have. */
        assert_true(subject.stats.pairs_fft > split->whole * subject.sample.size);
        assert_true(subject.stats.pairs_direct > 0);
        check_lengths(&subject);
        free_subject(&subject);
    }
}

static void a_useless_budget_and_too_little_memory_are_refused(void **state)
{
    (void)state;
    jumble_alphabet dna;
    jumble_error error;
    assert_ok(jumble_alphabet_init(&dna, "dna", NULL, NULL));
    jumble_build_options options = {.budget = JUMBLE_LEAST_BUDGET - 1};
    assert_int_equal(jumble_index_check(&dna, 1000, &options, &error), JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "too small"));
    options = (jumble_build_options){.memory = UINT64_C(12) << 30};
    assert_ok(jumble_index_check(&dna, 3100000000, &options, NULL));
    options.budget = UINT64_C(1) << 40;
    assert_ok(jumble_index_check(&dna, 1000, &options, NULL));
    assert_int_equal(jumble_index_check(&dna, 5000000, &options, &error),
                     JUMBLE_RESOURCE_EXHAUSTED);
    assert_non_null(strstr(error.message, "limit is 12G: give a smaller --budget"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_budget_and_method_matches_the_oracle),
        circular_test(every_budget_and_method_matches_the_oracle),
        cmocka_unit_test(two_symbols_and_no_index_give_the_same_distinct_vectors),
        circular_test(two_symbols_and_no_index_give_the_same_distinct_vectors),
        cmocka_unit_test(a_cell_is_stored_exactly_if_it_reaches_the_threshold),
        cmocka_unit_test(repetitive_texts_have_stored_answers_at_every_length),
        circular_test(repetitive_texts_have_stored_answers_at_every_length),
        cmocka_unit_test(the_papers_route_transforms_bicliques_of_random_text),
        cmocka_unit_test(the_cover_and_the_remainder_give_all_of_every_popular_cell),
        circular_test(the_cover_and_the_remainder_give_all_of_every_popular_cell),
        cmocka_unit_test(a_useless_budget_and_too_little_memory_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
