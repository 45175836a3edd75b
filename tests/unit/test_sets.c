/* 3SUM+ of any sets, by every method, against trying every pair. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "kernel/kernel.h"
#include "number_families.h"
#include "three_sets.h"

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
        for (unsigned trial = 0; trial < 2 * SUM_METHODS; trial++) {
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
    for (unsigned trial = 0; trial < 3 * SUM_METHODS; trial++) {
        draw(trial % 2 ? "dense" : "monotone-2", 2000);
        sets[trial / SUM_METHODS].count = 3;
        sets[(trial / SUM_METHODS + 1) % 3].count = 60;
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

/* Most pairs have a progression's sums, but the strays make millions more. */
static void auto_threesum_transforms_a_progression_without_its_strays(void **state)
{
    (void)state;
    reseed(5);
    draw("noisy-progression", 1 << 15);
    jumble_sums_stats stats = check_threesum(JUMBLE_METHOD_AUTO, 499);
    assert_string_equal(stats.route, "cover");
    assert_true(stats.transforms > 0 && (double)stats.pairs_fft > 0.98 * (1 << 30));
    assert_true(stats.pairs_direct < (1 << 30) / 64);
}

struct strays {
    unsigned dimension;
    unsigned steps;
    size_t parts;     /* progressions in each set, which take turns */
    bool share_steps; /* else a part has few sums only with one part of the other set */
    size_t count[2];  /* of strays */
    int64_t reach;    /* how far a stray is moved */
};

/* The strays are the first points of each set. */
static void draw_progressions(const struct strays *own, size_t size)
{
    int64_t steps[2][3][2];
    for (size_t i = 0; i < 12; i++)
        steps[i / 6][i / 2 % 3][i % 2] = (int64_t)random_below(dimension > 1 ? 1 << 20 : 1L << 40);
    size_t length = (size_t)ceil(pow((double)size / (double)own->parts, 1.0 / own->steps));
    for (size_t i = 0; i < 2 * size * dimension; i++) {
        size_t side = i % 2;
        size_t point = i / 2 / dimension;
        size_t part = point % own->parts;
        int64_t value = (int64_t)(part * (side + 3)) * 123456789;
        for (size_t step = 0, rest = point / own->parts; step < own->steps; step++, rest /= length)
            value += (int64_t)(rest % length) *
                     steps[own->share_steps ? 0 : part][step][i / 2 % dimension];
        numbers[side][i / 2] =
            value +
            (point < own->count[side] ? 1 + (int64_t)random_below((uint64_t)own->reach) : 0);
    }
}

/* Targets take turns: a sum with a stray of A, one with a stray of B, any sum, and two near misses.
 */
static void draw_stray_targets(const struct strays *own, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        size_t at[] = {random_below(size), random_below(size)};
        if (i % 5 < 2 && own->count[i % 5] > 0)
            at[i % 5] = random_below(own->count[i % 5]);
        for (unsigned axis = 0; axis < dimension; axis++)
            numbers[2][i * dimension + axis] = numbers[0][at[0] * dimension + axis] +
                                               numbers[1][at[1] * dimension + axis] -
                                               (i % 5 > 2 ? 1 + (int64_t)random_below(1000) : 0);
    }
}

static void auto_threesum_finds_the_core_among_any_strays(void **state)
{
    (void)state;
    const int64_t far = INT64_C(1) << 50;
    const struct strays cases[] = {
        {1, 1, 1, true, {1, 0}, far},     {1, 1, 1, true, {300, 300}, 3},
        {1, 2, 1, true, {0, 300}, far},   {1, 3, 1, true, {30, 30}, 1000},
        {2, 2, 1, true, {300, 100}, far}, {1, 1, 2, true, {100, 100}, far},
        {1, 1, 2, false, {20, 20}, far}};
    const size_t size = 1 << 15;
    reseed(8);
    for (const struct strays *own = cases; own < cases + JUMBLE_COUNT_OF(cases); own++) {
        dimension = own->dimension;
        take_sets(size, size, size);
        draw_progressions(own, size);
        draw_stray_targets(own, size);
        jumble_sums_stats stats = check_threesum(JUMBLE_METHOD_AUTO, 997);
        double share = (double)stats.pairs_fft / (double)(size * size);
        assert_true(stats.transforms > 0 && share <= 1);
        assert_true(share > (own->share_steps ? 0.97 : 0.48));
    }
}

/* Each set is two thin pieces of different slopes, and the targets lie in holes beside the sums. */
static void check_two_thin_pieces(uint64_t seed)
{
    reseed(seed);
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

static void auto_threesum_covers_ties_and_prunes_the_rest(void **state)
{
    (void)state;
    check_two_thin_pieces(6); /* the cover first meets a tile that lies in both pieces */
    check_two_thin_pieces(7);
}

static void every_instruction_set_gives_the_same_points(void **state)
{
    (void)state;
    reseed(11);
    for (size_t set = 0; jumble_kernels_runnable(set); set++) {
        setenv("JUMBLE_SIMD", jumble_kernels_runnable(set)->name, 1);
        draw("monotone-3", 400);
        check_threesum(JUMBLE_METHOD_PRUNE, 1);
    }
    restore_simd_level();
}

static jumble_status solve(const jumble_sums_options *options, jumble_result *result)
{
    return jumble_sums_threesum(sets[0], sets[1], sets[2], options, result, NULL, NULL);
}

static void a_monitor_stops_the_work_at_any_time(void **state)
{
    (void)state;
    check_stops(solve);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threesum_matches_on_every_family),
        cmocka_unit_test(threesum_takes_sets_of_very_different_sizes),
        cmocka_unit_test(threesum_never_wraps_around),
        cmocka_unit_test(forced_threesum_uses_bicliques_and_transforms),
        cmocka_unit_test(auto_threesum_finds_the_structure),
        cmocka_unit_test(auto_threesum_transforms_a_progression_without_its_strays),
        cmocka_unit_test(auto_threesum_finds_the_core_among_any_strays),
        cmocka_unit_test(auto_threesum_covers_ties_and_prunes_the_rest),
        cmocka_unit_test(every_instruction_set_gives_the_same_points),
        cmocka_unit_test(a_monitor_stops_the_work_at_any_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
