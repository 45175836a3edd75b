/* Sumsets and sparse convolution, by every method, against trying every pair. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/points/packing.h"
#include "additive/sumset/parts.h"
#include "number_families.h"
#include "three_sets.h"

#define MOST_PAIRS (1 << 18)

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
        for (unsigned method = 0; method < SUM_METHODS; method++) {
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

/* One point in 200 of the noisy progression makes most of its sums, and few of its pairs. */
static void a_sample_sizes_a_sumset_even_with_stray_points(void **state)
{
    (void)state;
    const char *families[] = {"progression", "thinned-progression", "noisy-progression", "dense",
                              "gapped-clusters"};
    reseed(12);
    for (size_t family = 0; family < JUMBLE_COUNT_OF(families); family++) {
        draw(families[family], 3000);
        jumble_sums_options options = options_for(JUMBLE_METHOD_NAIVE);
        jumble_result sums;
        assert_ok(jumble_sums_sumset(sets[0], sets[1], NULL, &options, &sums, NULL, NULL));
        jumble_sums_call call;
        assert_ok(jumble_sums_call_begin(&call, &options));
        jumble_sparse problem = {.call = &call, .words = 1};
        int64_t *sorted[2];
        for (size_t side = 0; side < 2; side++) {
            sorted[side] = jumble_set_sort(sets[side], 1, &problem.count[side]);
            problem.keys[side] = (const uint64_t *)sorted[side];
        }
        jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = INFINITY};
        double total = 0;
        for (size_t i = 0; i < 16; i++)
            total += jumble_sparse_size(&problem, &attempt);
        assert_in_range((uint64_t)total / 16, sums.count * 4 / 5, 2 * sums.count);
        free(sorted[0]);
        free(sorted[1]);
        jumble_result_free(&sums);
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
            jumble_sums_call call;
            jumble_sums_options options = options_for(i ? JUMBLE_METHOD_BSG : JUMBLE_METHOD_NAIVE);
            assert_ok(jumble_sums_call_begin(&call, &options));
            call.engine.max_bytes = trial % 2 ? 8000 : 60000;
            jumble_sparse problem = {&call,
                                     1,
                                     {keys[0], keys[1]},
                                     {40, 40},
                                     {weights, weights},
                                     trial < 2 ? 0 : JUMBLE_WIDE_VALUE_WORDS,
                                     NULL,
                                     0};
            jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = INFINITY};
            assert_ok(jumble_sums_call_end(&call, jumble_sparse_solve(&problem, &attempt, &rows[i]),
                                           NULL, NULL));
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
    for (unsigned method = 0; method < SUM_METHODS; method++) {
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
        draw("dense", 200);
        check_sumset(JUMBLE_METHOD_NAIVE);
    }
    restore_simd_level();
}

static jumble_status solve(const jumble_sums_options *options, jumble_result *result)
{
    return jumble_sums_sumset(sets[0], sets[1], NULL, options, result, NULL, NULL);
}

static void a_monitor_stops_the_work_at_any_time(void **state)
{
    (void)state;
    check_stops(solve);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sumset_matches_and_a_superset_with_a_hole_is_an_error),
        cmocka_unit_test(auto_transforms_a_small_sumset),
        cmocka_unit_test(a_sample_sizes_a_sumset_even_with_stray_points),
        cmocka_unit_test(a_sumset_too_large_for_one_transform_is_cut_up),
        cmocka_unit_test(convolve_is_exact_for_values_of_any_size_and_sign),
        cmocka_unit_test(convolve_allows_products_that_overflow_and_cancel),
        cmocka_unit_test(every_instruction_set_gives_the_same_points),
        cmocka_unit_test(a_monitor_stops_the_work_at_any_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
