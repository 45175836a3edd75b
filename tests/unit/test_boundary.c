/* The binary index of a whole text against a sliding window. test_boundary_routes.c has the routes
 * that one long run can take. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "families.h"
#include "sample.h"
#include "stored/index.h"

static void mark_ones(void *context, jumble_window window, const uint64_t *counts)
{
    (void)window;
    ((bool *)context)[counts[1]] = true;
}

/* Asks for every count of ones at one length. */
static void check_length(const struct sample *sample, const jumble_text *text,
                         const jumble_index *index, uint64_t length)
{
    bool *expected = calloc(2, length + 1);
    uint64_t *counts = calloc(2 * (length + 1), sizeof *counts);
    if (!expected || !counts)
        abort();
    bool *found = expected + length + 1;
    each_window(sample, length, mark_ones, expected);
    for (uint64_t ones = 0; ones <= length; ones++) {
        counts[2 * ones] = length - ones;
        counts[2 * ones + 1] = ones;
    }
    assert_ok(jumble_exists(text, index, counts, length + 1, NULL, found, NULL));
    if (memcmp(expected, found, length + 1) != 0)
        fail_msg("wrong at length %lu of %zu items", length, sample->size);
    free(expected);
    free(counts);
}

/* Checks every length if `spot_checks` is 0. */
static void check(struct sample sample, unsigned threads, size_t spot_checks)
{
    jumble_text *text = text_of(&sample);
    jumble_index *index = index_of(text, threads);
    assert_true(jumble_index_has_boundary(index));
    uint64_t longest = text->longest_run;
    for (uint64_t length = 0; spot_checks == 0 && length <= longest + 1; length++)
        check_length(&sample, text, index, length);
    for (size_t i = 0; i < spot_checks; i++) {
        uint64_t length = random_below((longest >> random_below(12)) + 1);
        check_length(&sample, text, index, i % 4 ? length : longest - length);
    }
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

static void a_short_run_is_exact_around_every_block_size(void **state)
{
    (void)state;
    static const size_t sizes[] = {1, 64, 128, 256};
    reseed(1);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(sizes); i++)
        for (size_t size = sizes[i] - 1; size <= sizes[i] + 1; size++)
            for (enum shape shape = 0; shape < SHAPES; shape++)
                check(make_sample(2, shape, &size, 1), 1, 0);
}

static void long_runs_shared_by_threads_are_exact(void **state)
{
    (void)state;
    reseed(3);
    for (enum shape shape = 0; shape < SHAPES; shape++) {
        size_t sizes[] = {(1 << 18) - 1 + shape % 3, 70000, random_below(300000)};
        check(make_sample(2, shape, sizes, 1 + shape % 3), 3, 8);
    }
}

static void several_runs_give_the_union_of_their_intervals(void **state)
{
    (void)state;
    reseed(4);
    for (int round = 0; round < 240; round++) {
        size_t sizes[40];
        size_t runs = 2 + random_below(round % 3 ? 5 : 38);
        size_t limit = (size_t)8 << random_below(runs < 8 && round < 40 ? 9 : 6);
        for (size_t i = 0; i < runs; i++)
            sizes[i] = round % 5 ? random_below(limit) : limit;
        check(make_sample(2, (enum shape)(round % SHAPES), sizes, runs), 2, 0);
    }
}

static void thousands_of_short_runs_are_exact(void **state)
{
    (void)state;
    static size_t sizes[3000];
    reseed(5);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(sizes); i++)
        sizes[i] = random_below(150);
    check(make_sample(2, SKEWED, sizes, JUMBLE_COUNT_OF(sizes)), 4, 0);
}

static void texts_without_windows_and_with_gaps_are_exact(void **state)
{
    (void)state;
    static const char *const texts[] = {"", "---", "||", "0000|1111", "0000-1111", "-0|1-"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(texts); i++)
        check(parse_sample(2, texts[i]), 1, 0);
}

static void the_papers_route_is_exact_on_any_runs(void **state)
{
    (void)state;
    reseed(7);
    for (int round = 0; round < SHAPES; round++) {
        size_t sizes[] = {1025 + random_below(300), random_below(1300), 1, random_below(40)};
        sample_method = round % 2 ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_BSG_DETERMINISTIC;
        check(make_sample(2, (enum shape)round, sizes, 1 + random_below(4)), 2, 0);
    }
    sample_method = JUMBLE_METHOD_AUTO;
}

static struct sample family_sample(const char *name, size_t size)
{
    char *digits = calloc(size + 1, 1);
    assert_true(family_write(name, digits, size));
    struct sample sample = parse_sample(2, digits);
    free(digits);
    return sample;
}

static void most_pairs_of_a_random_string_are_pruned(void **state)
{
    (void)state;
    size_t size = 200000;
    reseed(6);
    struct sample sample = make_sample(2, UNIFORM, &size, 1);
    jumble_text *text = text_of(&sample);
    jumble_index *index;
    jumble_build_stats stats;
    assert_ok(jumble_index_build(text, NULL, NULL, &index, &stats, NULL));
    assert_int_equal(stats.bicliques, 0);
    assert_in_range(stats.pairs_direct, size, size * size / 200);
    assert_in_range(stats.pairs_pruned, size * size / 200 * 99, size * size / 2);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

static bool stop_halfway(void *context, double done)
{
    atomic_fetch_add((atomic_int *)context, 1);
    return done < 0.5;
}

static void a_monitor_stops_every_route(void **state)
{
    (void)state;
    static const struct {
        const char *family;
        size_t size;
        jumble_method method;
    } builds[] = {{"random", 400000, JUMBLE_METHOD_PRUNE},
                  {"period 7", 200000, JUMBLE_METHOD_AUTO},
                  {"period 171", 100000, JUMBLE_METHOD_AUTO},
                  {"random", 2000, JUMBLE_METHOD_BSG}};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(builds); i++) {
        struct sample sample = family_sample(builds[i].family, builds[i].size);
        jumble_text *text = text_of(&sample);
        atomic_int calls = 0;
        jumble_monitor monitor = {stop_halfway, &calls};
        jumble_build_options options = {.method = builds[i].method};
        jumble_index *index;
        assert_int_equal(jumble_index_build(text, &options, &monitor, &index, NULL, NULL),
                         JUMBLE_CANCELLED);
        assert_null(index);
        assert_true(calls > 5);
        jumble_text_free(text);
        free_sample(&sample);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_run_is_exact_around_every_block_size),
        cmocka_unit_test(long_runs_shared_by_threads_are_exact),
        cmocka_unit_test(several_runs_give_the_union_of_their_intervals),
        cmocka_unit_test(thousands_of_short_runs_are_exact),
        cmocka_unit_test(texts_without_windows_and_with_gaps_are_exact),
        cmocka_unit_test(most_pairs_of_a_random_string_are_pruned),
        cmocka_unit_test(the_papers_route_is_exact_on_any_runs),
        cmocka_unit_test(a_monitor_stops_every_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
