/* (min,+) convolution and what reduces to it, by every method, against trying every pair. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/minplus/curves.h"
#include "additive/minplus/routes.h"
#include "base/memory.h"
#include "number_families.h"
#include "point_sets.h"

enum {
    LONGEST = 1 << 16
};

static int64_t first[LONGEST];
static int64_t second[LONGEST];

static jumble_signed_wide naive_sum(jumble_sequence a, jumble_sequence b, size_t k, bool greatest)
{
    jumble_signed_wide best = 0;
    size_t from = k < b.count ? 0 : k - b.count + 1;
    for (size_t i = from; i <= k && i < a.count; i++) {
        jumble_signed_wide sum = (jumble_signed_wide)a.values[i] + b.values[k - i];
        best = i == from || (greatest ? sum > best : sum < best) ? sum : best;
    }
    return best;
}

/* Checks every `step`-th sum. */
static jumble_sums_stats check(size_t a_count, size_t b_count, bool greatest, unsigned method,
                               size_t step)
{
    jumble_sequence a = {first, a_count};
    jumble_sequence b = {second, b_count};
    jumble_sums_options options = {(jumble_method)method, random_word(), NULL};
    jumble_result result;
    jumble_sums_stats stats;
    jumble_status status = (greatest ? jumble_sums_maxplus
                                     : jumble_sums_minplus)(a, b, &options, &result, &stats, NULL);
    size_t count = a_count && b_count ? a_count + b_count - 1 : 0;
    for (size_t k = 0; k < count; k += step) {
        jumble_signed_wide sum = naive_sum(a, b, k, greatest);
        if (sum != (int64_t)sum) {
            assert_int_equal(status, JUMBLE_OUT_OF_RANGE);
            assert_true(!result.values && result.blame[0] + result.blame[1] == k + 2);
            return stats;
        }
        assert_true(status != JUMBLE_OK || result.values[k] == sum);
    }
    assert_ok(status);
    assert_int_equal(result.count, count);
    jumble_result_free(&result);
    return stats;
}

static void draw(const char *family, size_t a_count, size_t b_count)
{
    assert_true(sequence_family_write(family, 0, random_word(), first, a_count));
    assert_true(sequence_family_write(family, 1, random_word(), second, b_count));
}

static void every_method_matches_on_short_sequences(void **state)
{
    (void)state;
    reseed(1);
    for (size_t family = 0; sequence_family_name(family); family++) {
        for (unsigned trial = 0; trial < 4 * SUM_METHODS; trial++) {
            size_t sizes[] = {random_below(trial % 3 ? 150 : 4), random_below(trial % 7 ? 150 : 4)};
            draw(sequence_family_name(family), sizes[0], sizes[1]);
            check(sizes[0], sizes[1], trial % 2, trial % SUM_METHODS, 1);
        }
    }
}

static void pruning_matches_on_long_sequences(void **state)
{
    (void)state;
    reseed(2);
    for (size_t family = 0; sequence_family_name(family); family++) {
        for (unsigned trial = 0; trial < 4; trial++) {
            size_t sizes[] = {3000 + random_below(9000), 3000 + random_below(9000)};
            draw(sequence_family_name(family), sizes[0], sizes[1]);
            check(sizes[0], sizes[1], trial / 2,
                  trial % 2 ? JUMBLE_METHOD_PRUNE : JUMBLE_METHOD_AUTO, 37);
        }
    }
}

/* The choice of a shift must not matter, however poor it is. */
static void any_shift_keeps_a_least_pair(void **state)
{
    (void)state;
    static int64_t sums[1400];
    reseed(3);
    for (unsigned trial = 0; trial < 150; trial++) {
        jumble_minplus problem = {
            {{first, 300 + random_below(400)}, {second, 700}}, trial % 2, 0, 0, sums, 1};
        problem.first = random_below(400);
        problem.count = 1 + random_below(599);
        draw((const char *[]){"period-7", "convex", "thue-morse", "waves", "random"}[trial % 5],
             700, 700);
        first[random_below(300)] -= 2;
        jumble_sums_call call;
        jumble_terms terms;
        jumble_descent descent;
        assert_ok(jumble_sums_call_begin(&call, NULL));
        assert_true(jumble_terms_make(&terms, &call, &problem));
        assert_true(jumble_descent_init(&descent, &terms));
        jumble_descent_set_shift(&descent, (size_t[]){1, 7, 64, 14, 3, 280}[random_below(6)]);
        assert_ok(jumble_descent_run(&descent, INFINITY));
        assert_ok(jumble_terms_report(&terms, &problem, (size_t[2]){0}));
        for (size_t i = 0; i < problem.count; i++)
            assert_true(sums[i] == naive_sum(problem.terms[0], problem.terms[1], problem.first + i,
                                             problem.greatest));
        jumble_descent_free(&descent);
        jumble_terms_free(&terms);
    }
}

static void values_at_the_limits_are_exact_or_overflow(void **state)
{
    (void)state;
    const int64_t values[] = {0,
                              1,
                              -1,
                              INT64_MAX,
                              INT64_MIN,
                              INT64_MAX / 2,
                              INT64_MIN / 2,
                              INT64_MAX - 1,
                              65535,
                              INT64_C(1) << 61,
                              UINT32_MAX,
                              21845};
    reseed(4);
    for (unsigned trial = 0; trial < 1500; trial++) {
        size_t sizes[] = {1 + random_below(trial % 4 ? 3 : 70),
                          1 + random_below(trial % 8 ? 4 : 70)};
        int64_t used[3];
        for (size_t i = 0; i < 3; i++)
            used[i] = values[random_below(JUMBLE_COUNT_OF(values))];
        for (size_t i = 0; i < 70; i++) {
            first[i] = used[random_below(2)];
            second[i] = i % 2 ? used[2] : values[random_below(3)];
        }
        check(sizes[0], sizes[1], trial % 2, trial % SUM_METHODS, 1);
    }
}

static void forced_methods_use_bicliques_and_transforms(void **state)
{
    (void)state;
    reseed(5);
    for (unsigned method = JUMBLE_METHOD_BSG; method < SUM_METHODS; method++) {
        draw("random", 900, 700);
        jumble_sums_stats stats = check(900, 700, false, method, 1);
        assert_string_equal(stats.route, "monotone");
        assert_true(stats.bicliques > 0 && stats.transforms > 0 && stats.pairs_fft > 0);

        draw("uniform-63-bit", 500, 400);
        stats = check(500, 400, true, method, 1);
        assert_true(stats.bicliques > 0 && stats.transforms > 0 && stats.pairs_fft > 0);

        /* Too steep for the reduction. */
        draw("two-paces", 3000, 3000);
        for (size_t i = 1500; i < 3000; i++) {
            first[i] += 1000 * (int64_t)i;
            second[i] += 1000 * (int64_t)i;
        }
        stats = check(3000, 3000, false, method, 1);
        assert_string_equal(stats.route, "cover");
        assert_true(stats.bicliques > 0 && stats.transforms > 0 && stats.pairs_fft > 0);
    }
    jumble_sums_stats stats = check(3000, 2000, false, JUMBLE_METHOD_NAIVE, 100);
    assert_true(stats.transforms == 0 && stats.pairs_direct == 6000000);
}

static void auto_prunes_irregular_sequences_and_transforms_ties(void **state)
{
    (void)state;
    reseed(6);
    const char *families[] = {"random", "period-171", "convex", "thue-morse", "two-paces"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(families); i++) {
        draw(families[i], LONGEST, LONGEST);
        jumble_sums_stats stats = check(LONGEST, LONGEST, false, JUMBLE_METHOD_AUTO, 331);
        assert_true(stats.pairs_direct < (uint64_t)LONGEST * LONGEST / 8);
        assert_int_equal(stats.transforms > 0, i == 4);
    }
}

/* Flat stretches of noise, with a long step after each. No line keeps near them.
 */
static void auto_transforms_ties_between_steps(void **state)
{
    (void)state;
    reseed(12);
    for (size_t i = 0; i < LONGEST; i++) {
        first[i] = (int64_t)(i / 4096 * 1000000007 + i % 2 * 2 + random_below(2));
        second[i] = (int64_t)((i + 2048) / 4096 * 1000000007 + i % 2 * 2 + random_below(2));
    }
    jumble_sums_stats stats = check(LONGEST, LONGEST, false, JUMBLE_METHOD_AUTO, 97);
    assert_string_equal(stats.route, "cover");
    assert_true(stats.pairs_direct < (uint64_t)LONGEST * LONGEST / 8);
}

static void read_first(const void *context, size_t side, size_t from, size_t count, int64_t *values)
{
    (void)context;
    (void)side;
    memcpy(values, first + from, count * sizeof *values);
}

/* Along a sawtooth's teeth the line reaches 2^46, where doubles are 1/64 apart. */
static void heights_bound_a_curve_below_a_steep_line(void **state)
{
    (void)state;
    static jumble_extent heights[LONGEST / 64];
    const double slope = 1073741789.37;
    const jumble_curves curves = {.count = {LONGEST, LONGEST}, .read = read_first};
    for (size_t i = 0; i < LONGEST; i++)
        first[i] = (int64_t)(slope * (double)(i % 512));
    jumble_curve_heights(&curves, 0, slope, 6, 0, LONGEST / 64, heights);
    for (size_t i = 0; i < LONGEST; i++) {
        long double height = (long double)first[i] - (long double)slope * (long double)i;
        assert_true(heights[i / 64].low <= height && height <= heights[i / 64].high);
        assert_true(heights[i / 64].high - heights[i / 64].low < 2);
    }
}

static void residue_matches_and_leaves_steep_sequences_to_pruning(void **state)
{
    (void)state;
    size_t by_residue = 0;
    reseed(13);
    for (size_t family = 0; sequence_family_name(family); family++) {
        for (unsigned trial = 0; trial < 4; trial++) {
            size_t sizes[] = {1 + random_below(trial ? 900 : 4),
                              1 + random_below(trial % 3 ? 900 : 70)};
            draw(sequence_family_name(family), sizes[0], sizes[1]);
            jumble_sums_stats stats =
                check(sizes[0], sizes[1], trial % 2, JUMBLE_METHOD_RESIDUE, 1);
            by_residue += strcmp(stats.route, "residue") == 0 && stats.transforms > 0;
        }
    }
    assert_true(by_residue >= 8);
    draw("uniform-63-bit", 300, 300);
    assert_string_equal(check(300, 300, false, JUMBLE_METHOD_RESIDUE, 1).route, "prune");
}

static void a_descent_gives_up_at_its_limit_and_residue_finishes(void **state)
{
    (void)state;
    static int64_t sums[5999];
    reseed(14);
    draw("two-paces", 3000, 3000);
    const jumble_minplus problem = {{{first, 3000}, {second, 3000}}, false, 0, 5999, sums, 1};
    jumble_sums_call call;
    jumble_terms terms;
    jumble_descent descent;
    assert_ok(jumble_sums_call_begin(&call, NULL));
    assert_true(jumble_terms_make(&terms, &call, &problem));
    assert_true(jumble_descent_init(&descent, &terms));
    assert_int_equal(jumble_descent_run(&descent, 10000), JUMBLE_ABORTED);
    assert_ok(jumble_minplus_by_residue(&terms));
    assert_ok(jumble_terms_report(&terms, &problem, (size_t[2]){0}));
    for (size_t k = 0; k < problem.count; k++)
        assert_true(sums[k] == naive_sum(problem.terms[0], problem.terms[1], k, false));
    jumble_descent_free(&descent);
    jumble_terms_free(&terms);
    assert_ok(jumble_sums_call_end(&call, JUMBLE_OK, NULL, NULL));
}

static void every_instruction_set_gives_the_same_sums(void **state)
{
    (void)state;
    reseed(7);
    for (size_t set = 0; jumble_kernels_runnable(set); set++) {
        setenv("JUMBLE_SIMD", jumble_kernels_runnable(set)->name, 1);
        for (unsigned trial = 0; trial < 6; trial++) {
            draw((const char *[]){"random", "uniform", "uniform-63-bit"}[trial % 3], 333, 401);
            check(333, 401, false, trial % 2 ? JUMBLE_METHOD_PRUNE : JUMBLE_METHOD_NAIVE, 1);
        }
    }
    restore_simd_level();
}

static size_t draw_path(int64_t *points, bool diagonal)
{
    size_t count = 1 + random_below(120);
    int64_t direction = random_below(3) ? 1 : -1;
    int64_t at[] = {(int64_t)random_below(50) - 25, (int64_t)random_below(50) - 25};
    for (size_t i = 0; i < count; i++) {
        size_t place = random_below(i + 1); /* shuffles */
        memmove(points + 2 * i, points + 2 * place, sizeof at);
        memcpy(points + 2 * place, at, sizeof at);
        uint64_t step = random_below(diagonal ? 4 : 3); /* 0 repeats the point */
        at[0] += (int64_t)(step % 2);
        at[1] += direction * (int64_t)(step / 2);
    }
    return count;
}

static void a_boundary_holds_the_least_and_greatest_sum_of_each_x(void **state)
{
    (void)state;
    reseed(8);
    for (unsigned trial = 0; trial < 100; trial++) {
        jumble_set a = {first, draw_path(first, trial % 2), 2};
        jumble_set b = {second, draw_path(second, trial % 2), 2};
        jumble_result result;
        assert_ok(jumble_sums_boundary(a, b, &(jumble_sums_options){.method = trial % SUM_METHODS},
                                       &result, NULL, NULL));
        unsigned reached[240] = {0};
        for (size_t pair = 0; pair < a.count * b.count; pair++) {
            const int64_t *p = first + 2 * (pair / b.count);
            const int64_t *q = second + 2 * (pair % b.count);
            size_t k = (size_t)(p[0] + q[0] - result.values[0]);
            assert_true(k < result.count);
            const int64_t *row = result.values + 3 * k;
            assert_true(row[0] == p[0] + q[0] && row[1] <= p[1] + q[1] && p[1] + q[1] <= row[2]);
            reached[k] |= (row[1] == p[1] + q[1]) + 2U * (row[2] == p[1] + q[1]);
        }
        for (size_t k = 0; k < result.count; k++)
            assert_int_equal(reached[k], 3);
        jumble_result_free(&result);
    }
}

static void check_densest(size_t count, size_t range, unsigned method, size_t step)
{
    int64_t *before = memset(second, 0, sizeof second); /* the distinct points below each place */
    for (size_t i = 0; i < count; i++) {
        first[i] = i < 2 ? (int64_t)(i * (range - 1)) : (int64_t)random_below(range);
        before[first[i] + 1] = 1;
        first[i] -= 100;
    }
    for (size_t i = 0; i < range; i++)
        before[i + 1] += before[i];
    jumble_sums_options options = {.method = method};
    jumble_result result;
    assert_ok(jumble_sums_densest((jumble_sequence){first, count}, &options, &result, NULL, NULL));
    assert_int_equal(result.count, range);
    for (size_t length = 1; length <= range; length += step) {
        int64_t row[] = {(int64_t)length, INT64_MAX, 0};
        for (size_t i = 0; i + length <= range; i++) {
            row[1] = JUMBLE_MIN(row[1], before[i + length] - before[i]);
            row[2] = JUMBLE_MAX(row[2], before[i + length] - before[i]);
        }
        assert_memory_equal(result.values + 3 * (length - 1), row, sizeof row);
    }
    jumble_result_free(&result);
}

static void densest_counts_the_points_of_every_interval(void **state)
{
    (void)state;
    reseed(9);
    for (unsigned trial = 0; trial < 100; trial++)
        check_densest(2 + random_below(100), 1 + random_below(trial % 2 ? 30 : 400),
                      trial % SUM_METHODS, 1);
    check_densest(9000, 20000, JUMBLE_METHOD_AUTO, 53); /* by the two-symbol index */
    check_densest(3000, 60000, JUMBLE_METHOD_AUTO, 499);
}

static void a_monitor_stops_every_method(void **state)
{
    (void)state;
    draw("random", 4000, 4000);
    for (unsigned method = 0; method <= JUMBLE_METHOD_RESIDUE + 1; method++) {
        jumble_sums_options options = {method, 0, &(jumble_monitor){stop_at_once, NULL}};
        jumble_result result;
        jumble_error error;
        assert_int_equal(
            jumble_sums_minplus((jumble_sequence){first, 4000}, (jumble_sequence){second, 4000},
                                &options, &result, NULL, &error),
            method <= JUMBLE_METHOD_RESIDUE ? JUMBLE_CANCELLED : JUMBLE_INVALID_ARGUMENT);
        assert_true(!result.values && *error.message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_matches_on_short_sequences),
        cmocka_unit_test(pruning_matches_on_long_sequences),
        cmocka_unit_test(any_shift_keeps_a_least_pair),
        cmocka_unit_test(values_at_the_limits_are_exact_or_overflow),
        cmocka_unit_test(forced_methods_use_bicliques_and_transforms),
        cmocka_unit_test(auto_prunes_irregular_sequences_and_transforms_ties),
        cmocka_unit_test(auto_transforms_ties_between_steps),
        cmocka_unit_test(heights_bound_a_curve_below_a_steep_line),
        cmocka_unit_test(residue_matches_and_leaves_steep_sequences_to_pruning),
        cmocka_unit_test(a_descent_gives_up_at_its_limit_and_residue_finishes),
        cmocka_unit_test(every_instruction_set_gives_the_same_sums),
        cmocka_unit_test(a_boundary_holds_the_least_and_greatest_sum_of_each_x),
        cmocka_unit_test(densest_counts_the_points_of_every_interval),
        cmocka_unit_test(a_monitor_stops_every_method),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
