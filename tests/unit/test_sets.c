/* 3SUM+, sumsets and sparse convolution, by every method, against trying every pair. */
#include <stdlib.h>
#include <string.h>

#include "number_families.h"
#include "sample.h"
#include "sparse/sparse.h"

enum {
    METHODS = 5,
    MOST_NUMBERS = 1 << 16,
    MOST_PAIRS = 1 << 18
};

static int64_t numbers[3][MOST_NUMBERS];
static jumble_set sets[3];
static unsigned dimension;

static int by_coordinates(const void *left, const void *right)
{
    for (unsigned axis = 0; axis < dimension; axis++)
        if (((const int64_t *)left)[axis] != ((const int64_t *)right)[axis])
            return ((const int64_t *)left)[axis] < ((const int64_t *)right)[axis] ? -1 : 1;
    return 0;
}

static void take_sets(size_t a_count, size_t b_count, size_t s_count)
{
    const size_t counts[] = {a_count, b_count, s_count};
    for (size_t i = 0; i < 3; i++)
        sets[i] = (jumble_set){numbers[i], counts[i], dimension};
}

static void draw(const char *family, size_t size)
{
    dimension = set_family_dimension(family);
    assert_true(dimension > 0 && size * dimension <= MOST_NUMBERS);
    set_family_write(family, random_word(), (int64_t *const[]){numbers[0], numbers[1], numbers[2]},
                     size);
    take_sets(size, size, size);
}

/* Coordinates from a few values, which lie at the limits of 64 bits. */
static void draw_extremes(void)
{
    const int64_t values[] = {0,
                              1,
                              -1,
                              2,
                              INT64_MAX,
                              INT64_MIN,
                              INT64_MAX / 2,
                              INT64_MIN / 2,
                              INT64_MAX - 1,
                              INT64_MIN + 1,
                              INT64_C(1) << 32,
                              6};
    dimension = 1 + (unsigned)random_below(3);
    take_sets(random_below(7), random_below(7), 40);
    int64_t used[4];
    for (size_t i = 0; i < 4; i++)
        used[i] = values[random_below(JUMBLE_COUNT_OF(values))];
    for (size_t i = 0; i < 120; i++) {
        numbers[0][i] = used[random_below(2)];
        numbers[1][i] = used[2 + random_below(2)];
        numbers[2][i] =
            (int64_t)((uint64_t)used[random_below(2)] + (uint64_t)used[2 + random_below(2)]);
    }
}

static jumble_sums_options options_for(unsigned method)
{
    return (jumble_sums_options){(jumble_method)(method % METHODS), random_word(), NULL};
}

static void assert_sorted(const jumble_result *result)
{
    for (size_t i = 1; i < result->count; i++)
        assert_true(by_coordinates(result->values + (i - 1) * result->width,
                                   result->values + i * result->width) < 0);
}

static const int64_t *row_of(const jumble_result *result, const int64_t *point)
{
    return result->count ? bsearch(point, result->values, result->count,
                                   result->width * sizeof *point, by_coordinates)
                         : NULL;
}

static bool is_sum(const int64_t *target, const jumble_result *b)
{
    for (size_t i = 0; i < sets[0].count; i++) {
        int64_t rest[JUMBLE_MAX_POINT_DIMENSION];
        bool fits = true;
        for (unsigned axis = 0; axis < dimension; axis++)
            fits &= !__builtin_sub_overflow(target[axis], numbers[0][i * dimension + axis],
                                            &rest[axis]);
        if (fits && row_of(b, rest))
            return true;
    }
    return false;
}

static jumble_result sorted_copy(size_t set)
{
    static int64_t copies[3][MOST_NUMBERS];
    memcpy(copies[set], numbers[set], sets[set].count * dimension * sizeof(int64_t));
    qsort(copies[set], sets[set].count, dimension * sizeof(int64_t), by_coordinates);
    return (jumble_result){copies[set], sets[set].count, dimension, {0}};
}

/* Checks every `step`-th target. */
static jumble_sums_stats check_threesum(unsigned method, size_t step)
{
    jumble_sums_options options = options_for(method);
    jumble_result result;
    jumble_sums_stats stats;
    assert_ok(jumble_sums_threesum(sets[0], sets[1], sets[2], &options, &result, &stats, NULL));
    assert_sorted(&result);
    jumble_result b = sorted_copy(1);
    jumble_result s = sorted_copy(2);
    for (size_t i = 0; i < result.count; i++)
        assert_non_null(row_of(&s, result.values + i * dimension));
    for (size_t i = 0; i < sets[2].count; i += step)
        assert_int_equal(row_of(&result, numbers[2] + i * dimension) != NULL,
                         is_sum(numbers[2] + i * dimension, &b));
    jumble_result_free(&result);
    return stats;
}

/* Mirrors, stretches and swaps axes, so that the structure has to be found. */
static void disguise(void)
{
    unsigned axis = (unsigned)random_below(dimension);
    bool is_small = true;
    for (size_t i = 0; i < 3 * sets[0].count * dimension; i++)
        is_small &= llabs(numbers[i % 3][i / 3]) < INT64_C(1) << 40;
    int64_t factor = is_small && random_below(2) ? -1001 : -1;
    for (size_t i = 0; i < 3 * sets[0].count; i++) {
        int64_t *point = numbers[i % 3] + i / 3 * dimension;
        int64_t first = point[0];
        point[0] = point[axis];
        point[axis] = first * factor;
    }
}

static void threesum_matches_on_every_family(void **state)
{
    (void)state;
    reseed(1);
    for (size_t family = 0; set_family_name(family); family++) {
        for (unsigned trial = 0; trial < 2 * METHODS; trial++) {
            size_t size = 1 + random_below(trial % 3 ? 120 : 12);
            draw(set_family_name(family), size);
            if (trial % 2)
                disguise();
            take_sets(size - random_below(size) / 2, size - random_below(size), size);
            check_threesum(trial, 1);
        }
        draw(set_family_name(family), 3000);
        check_threesum(family % 2 ? JUMBLE_METHOD_AUTO : JUMBLE_METHOD_PRUNE, 29);
    }
}

static void threesum_takes_sets_of_very_different_sizes(void **state)
{
    (void)state;
    reseed(2);
    for (unsigned trial = 0; trial < 3 * METHODS; trial++) {
        draw(trial % 2 ? "dense" : "monotone-2", 2000);
        sets[trial / METHODS].count = 3;
        sets[(trial / METHODS + 1) % 3].count = 60;
        check_threesum(trial, 1);
    }
}

static void threesum_never_wraps_around(void **state)
{
    (void)state;
    reseed(3);
    for (unsigned trial = 0; trial < 1000; trial++) {
        draw_extremes();
        check_threesum(trial, 1);
    }
}

static void forced_threesum_uses_bicliques_and_transforms(void **state)
{
    (void)state;
    const char *families[] = {"monotone-2", "monotone-3",       "only-a-monotone", "clusters",
                              "clusters-3", "only-a-clustered", "gapped-clusters", "uniform"};
    reseed(4);
    for (size_t i = 0; i < 2 * JUMBLE_COUNT_OF(families); i++) {
        draw(families[i / 2], 300);
        jumble_sums_stats stats =
            check_threesum(i % 2 ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_BSG_DETERMINISTIC, 1);
        assert_string_equal(stats.route, i < 4 ? "monotone" : "cover");
        assert_true(stats.bicliques > 0 && stats.transforms > 0 && stats.pairs_fft > 0);
    }
    assert_int_equal(check_threesum(JUMBLE_METHOD_NAIVE, 1).transforms, 0);
}

static void auto_threesum_finds_the_structure(void **state)
{
    (void)state;
    const struct {
        const char *family;
        const char *route;
    } cases[] = {{"monotone-2", "slabs"}, {"monotone-3", "slabs"},       {"clusters", "cells"},
                 {"clusters-3", "cells"}, {"only-a-clustered", "cells"}, {"progression", "cover"}};
    reseed(5);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(cases); i++) {
        draw(cases[i].family, 1 << 14);
        disguise();
        jumble_sums_stats stats = check_threesum(JUMBLE_METHOD_AUTO, 499);
        assert_string_equal(stats.route, cases[i].route);
        assert_true(stats.pairs_direct < (1 << 28) / 16);
    }
}

/* Each set is two thin pieces of different slopes, and the targets lie in holes beside the sums. */
static void auto_threesum_covers_ties_and_prunes_the_rest(void **state)
{
    (void)state;
    reseed(6);
    dimension = 2;
    take_sets(1 << 15, 1 << 15, 1 << 15);
    for (size_t i = 0; i < 2 * sets[0].count; i++) {
        int64_t *point = numbers[i % 2] + i / 2 * 2;
        int64_t x = point[0] = (int64_t)(i / 2);
        point[1] = (x < 1 << 14 ? 0 : x - (1 << 14)) + 3 * (int64_t)random_below(2);
    }
    for (size_t i = 0; i < sets[2].count; i++) {
        size_t at[] = {random_below(1 << 14) + i % 2 * (1 << 14), random_below(1 << 15)};
        at[1] = i % 16 ? at[1] % (1 << 14) + i % 2 * (1 << 14) : at[1];
        numbers[2][2 * i] = (int64_t)(at[0] + at[1]);
        numbers[2][2 * i + 1] =
            numbers[0][2 * at[0] + 1] + numbers[1][2 * at[1] + 1] + (int64_t)random_below(3);
    }
    jumble_sums_stats stats = check_threesum(JUMBLE_METHOD_AUTO, 199);
    assert_true(stats.bicliques >= 2 && stats.pairs_fft > 0 && stats.pairs_direct > 0);
}

/* Returns the status that the library should give. */
static jumble_status assert_is_sumset(const jumble_result *result, jumble_status status)
{
    static bool reached[MOST_PAIRS];
    memset(reached, 0, result->count);
    for (size_t pair = 0; pair < sets[0].count * sets[1].count; pair++) {
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        for (unsigned axis = 0; axis < dimension; axis++)
            if (__builtin_add_overflow(numbers[0][pair / sets[1].count * dimension + axis],
                                       numbers[1][pair % sets[1].count * dimension + axis],
                                       &sum[axis]))
                return JUMBLE_OUT_OF_RANGE;
        const int64_t *row = row_of(result, sum);
        assert_true(row || status != JUMBLE_OK);
        reached[row ? (size_t)(row - result->values) / dimension : 0] = true;
    }
    assert_null(memchr(reached, false, result->count));
    assert_sorted(result);
    return JUMBLE_OK;
}

static jumble_sums_stats check_sumset(unsigned method)
{
    jumble_sums_options options = options_for(method);
    jumble_result sums;
    jumble_result again;
    jumble_sums_stats stats;
    jumble_status status =
        jumble_sums_sumset(sets[0], sets[1], NULL, &options, &sums, &stats, NULL);
    assert_int_equal(status, assert_is_sumset(&sums, status));
    if (sums.count > 0) {
        jumble_set within = {sums.values, sums.count, dimension};
        assert_ok(jumble_sums_sumset(sets[0], sets[1], &within, &options, &again, NULL, NULL));
        assert_int_equal(again.count, sums.count);
        assert_memory_equal(again.values, sums.values, sums.count * dimension * sizeof(int64_t));
        jumble_result_free(&again);

        int64_t missing[JUMBLE_MAX_POINT_DIMENSION];
        int64_t *row = sums.values + random_below(sums.count) * dimension;
        memcpy(missing, row, dimension * sizeof *row);
        memmove(row, sums.values + --within.count * dimension, dimension * sizeof *row);
        assert_int_equal(
            jumble_sums_sumset(sets[0], sets[1], &within, &options, &again, NULL, NULL),
            JUMBLE_FAILED_PRECONDITION);
        for (unsigned axis = 0; axis < dimension; axis++)
            assert_int_equal(numbers[0][(again.blame[0] - 1) * dimension + axis] +
                                 numbers[1][(again.blame[1] - 1) * dimension + axis],
                             missing[axis]);
    }
    jumble_result_free(&sums);
    return stats;
}

static void sumset_matches_and_a_superset_with_a_hole_is_an_error(void **state)
{
    (void)state;
    reseed(7);
    for (size_t family = 0; set_family_name(family); family++) {
        for (unsigned method = 0; method < METHODS; method++) {
            bool forced = jumble_method_is_forced((jumble_method)method);
            draw(set_family_name(family), forced ? 16 : 100);
            sets[method % 2].count = 1 + random_below(sets[0].count);
            jumble_sums_stats stats = check_sumset(method);
            assert_true(!forced || (stats.bicliques > 0 && stats.transforms > 0));
            assert_true(forced || method == JUMBLE_METHOD_AUTO || stats.transforms == 0);
        }
    }
    for (unsigned trial = 0; trial < 200; trial++) {
        draw_extremes();
        check_sumset(trial);
    }
    draw("thinned-progression", 500);
    check_sumset(JUMBLE_METHOD_BSG);
}

static void auto_transforms_a_small_sumset(void **state)
{
    (void)state;
    reseed(8);
    for (unsigned trial = 0; trial < 2; trial++) {
        draw(trial ? "progression-2" : "progression", 6000);
        jumble_result results[2];
        jumble_sums_stats stats[2];
        for (size_t i = 0; i < 2; i++) {
            jumble_sums_options options = options_for(i ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_AUTO);
            assert_ok(
                jumble_sums_sumset(sets[0], sets[1], NULL, &options, &results[i], &stats[i], NULL));
        }
        /* Each set is 76 rows of 78 points, and one of 72. */
        assert_int_equal(results[0].count, 151 * 155 + 149 + 143);
        assert_memory_equal(results[0].values, results[1].values,
                            results[0].count * dimension * sizeof(int64_t));
        assert_string_equal(stats[0].route, "transform");
        jumble_result_free(&results[0]);
        jumble_result_free(&results[1]);
    }
}

static void a_sumset_too_large_for_one_transform_is_cut_up(void **state)
{
    (void)state;
    reseed(9);
    for (unsigned trial = 0; trial < 4; trial++) {
        uint64_t keys[2][40];
        int64_t weights[40];
        for (size_t i = 0; i < 40; i++) {
            for (size_t side = 0; side < 2; side++)
                keys[side][i] =
                    (i ? keys[side][i - 1] : 5) + 1 + random_below(trial % 2 ? 9 : 999999);
            weights[i] = (int64_t)random_below(2001) - 1000;
        }
        jumble_sum_rows rows[2] = {{0}};
        for (size_t i = 0; i < 2; i++) {
            jumble_call call;
            jumble_sums_options options = options_for(i ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_NAIVE);
            assert_ok(jumble_call_begin(&call, &options));
            call.engine.max_bytes = trial % 2 ? 8000 : 60000;
            jumble_sparse problem = {&call,
                                     1,
                                     {keys[0], keys[1]},
                                     {40, 40},
                                     {weights, weights},
                                     trial < 2 ? 0 : JUMBLE_WIDE_VALUE_WORDS,
                                     NULL,
                                     0};
            assert_ok(jumble_call_end(&call, jumble_sparse_solve(&problem, &rows[i]), NULL, NULL));
            assert_true(!i || call.engine.transforms > 3);
        }
        assert_int_equal(rows[0].count, rows[1].count);
        assert_memory_equal(rows[0].items, rows[1].items, rows[0].count * (trial < 2 ? 8 : 32));
        free(rows[0].items);
        free(rows[1].items);
    }
}

/* Values stay below 2^58, so that 128 bits hold the oracle's totals. */
static void check_convolve(const int64_t *u, const int64_t *v, size_t count, unsigned method)
{
    jumble_sums_options options = options_for(method);
    jumble_result result;
    jumble_status status =
        jumble_sums_convolve((jumble_sparse_vector){u, count}, (jumble_sparse_vector){v, count},
                             NULL, &options, &result, NULL, NULL);
    assert_sorted(&result);
    bool overflows = false;
    size_t rows = 0;
    for (size_t pair = 0; pair < count * count; pair++) {
        int64_t index = u[pair / count * 2] + v[pair % count * 2];
        jumble_signed_wide total = 0;
        size_t first = SIZE_MAX;
        for (size_t other = count * count; other-- > 0;) {
            if (u[other / count * 2] + v[other % count * 2] == index) {
                total += (jumble_signed_wide)u[other / count * 2 + 1] * v[other % count * 2 + 1];
                first = other;
            }
        }
        const int64_t *row = row_of(&result, &index);
        assert_true(status != JUMBLE_OK || total == (row ? row[1] : 0));
        overflows |= total != (int64_t)total;
        rows += first == pair && total != 0;
    }
    assert_int_equal(status, overflows ? JUMBLE_OUT_OF_RANGE : JUMBLE_OK);
    assert_int_equal(result.count, overflows ? 0 : rows);
    jumble_result_free(&result);
}

static void convolve_is_exact_for_values_of_any_size_and_sign(void **state)
{
    (void)state;
    const char *families[] = {"progression", "dense", "gapped-clusters", "uniform"};
    const unsigned bits[][2] = {{1, 1}, {10, 10}, {30, 30}, {57, 3}, {2, 57}, {32, 33}, {57, 57}};
    reseed(10);
    for (unsigned trial = 0; trial < 140; trial++) {
        int64_t entries[2][2 * 14];
        size_t count = 1 + random_below(14);
        draw(families[trial % 4], count);
        for (size_t i = 0; i < 2 * count; i++) {
            uint64_t bound = UINT64_C(1) << bits[trial % 7][i % 2];
            entries[i % 2][i / 2 * 2] = numbers[i % 2][i / 2];
            entries[i % 2][i / 2 * 2 + 1] = (int64_t)(random_below(2 * bound) - bound);
        }
        check_convolve(entries[0], entries[1], count, trial);
    }
}

/* (1 + x)^k times (1 - x)^k is (1 - x^2)^k: products far beyond 64 bits cancel. */
static void convolve_allows_products_that_overflow_and_cancel(void **state)
{
    (void)state;
    enum {
        POWER = 60
    };
    int64_t entries[2][2 * POWER + 2];
    jumble_signed_wide binomial = 1;
    for (int64_t i = 0; i <= POWER; binomial = binomial * (POWER - i) / (i + 1), i++) {
        entries[0][2 * i] = entries[1][2 * i] = 1000 * i;
        entries[0][2 * i + 1] = (int64_t)binomial;
        entries[1][2 * i + 1] = (int64_t)(i % 2 ? -binomial : binomial);
    }
    for (unsigned method = 0; method < METHODS; method++) {
        jumble_sums_options options = options_for(method);
        jumble_result result;
        assert_ok(jumble_sums_convolve((jumble_sparse_vector){entries[0], POWER + 1},
                                       (jumble_sparse_vector){entries[1], POWER + 1}, NULL,
                                       &options, &result, NULL, NULL));
        assert_int_equal(result.count, POWER + 1);
        for (size_t i = 0; i <= POWER; i++)
            assert_true(result.values[2 * i] == 2 * entries[1][2 * i] &&
                        result.values[2 * i + 1] == entries[1][2 * i + 1]);
        jumble_result_free(&result);
    }
}

static void every_instruction_set_gives_the_same_points(void **state)
{
    (void)state;
    reseed(11);
    for (size_t set = 0; jumble_kernels_runnable(set); set++) {
        setenv("JUMBLE_SIMD", jumble_kernels_runnable(set)->name, 1);
        draw("monotone-3", 400);
        check_threesum(JUMBLE_METHOD_PRUNE, 1);
        draw("dense", 200);
        check_sumset(JUMBLE_METHOD_NAIVE);
    }
    unsetenv("JUMBLE_SIMD");
}

static bool count_down(void *context, double done)
{
    (void)done;
    return (*(int *)context)-- > 0;
}

static void a_monitor_stops_the_work_at_any_time(void **state)
{
    (void)state;
    reseed(12);
    for (unsigned trial = 0; trial < 12 * METHODS; trial++) {
        int calls = (int)(trial / METHODS * (trial / METHODS) / 4);
        jumble_sums_options options = {trial % METHODS, 0, &(jumble_monitor){count_down, &calls}};
        jumble_result result;
        draw(trial % 3 ? "progression" : "monotone-2", 200);
        jumble_status status =
            trial % 2
                ? jumble_sums_threesum(sets[0], sets[1], sets[2], &options, &result, NULL, NULL)
                : jumble_sums_sumset(sets[0], sets[1], NULL, &options, &result, NULL, NULL);
        assert_int_equal(status, calls < 0 ? JUMBLE_CANCELLED : JUMBLE_OK);
        assert_true(trial >= METHODS || (status == JUMBLE_CANCELLED && !result.values));
        jumble_result_free(&result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threesum_matches_on_every_family),
        cmocka_unit_test(threesum_takes_sets_of_very_different_sizes),
        cmocka_unit_test(threesum_never_wraps_around),
        cmocka_unit_test(forced_threesum_uses_bicliques_and_transforms),
        cmocka_unit_test(auto_threesum_finds_the_structure),
        cmocka_unit_test(auto_threesum_covers_ties_and_prunes_the_rest),
        cmocka_unit_test(sumset_matches_and_a_superset_with_a_hole_is_an_error),
        cmocka_unit_test(auto_transforms_a_small_sumset),
        cmocka_unit_test(a_sumset_too_large_for_one_transform_is_cut_up),
        cmocka_unit_test(convolve_is_exact_for_values_of_any_size_and_sign),
        cmocka_unit_test(convolve_allows_products_that_overflow_and_cancel),
        cmocka_unit_test(every_instruction_set_gives_the_same_points),
        cmocka_unit_test(a_monitor_stops_the_work_at_any_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
