/* Clustered 3SUM+ against trying every pair. */
#include <stdlib.h>
#include <string.h>

#include "additive/points/roster.h"
#include "additive/threesum/solve.h"
#include "base/memory.h"
#include "point_sets.h"

enum {
    POINTS = 300,
    TARGETS = 400,
    MOST_AXES = 12
};

enum clumping {
    EVEN_CLUMPS,  /* at equal steps */
    STRAY_CLUMPS, /* anywhere */
    NEAR_A_LINE,
    CLUMPINGS
};

static void draw_clumps(int64_t *set, size_t count, unsigned dimension, enum clumping clumping,
                        int64_t step)
{
    int64_t origin = (int64_t)random_below(2000) - 1000;
    int64_t clump = 0;
    for (size_t i = 0; i < count; i++) {
        if (i % 10 == 0)
            clump = clumping == STRAY_CLUMPS ? (int64_t)random_below(30 * (uint64_t)step)
                                             : (int64_t)(i / 10) * step;
        for (unsigned axis = 0; axis < dimension; axis++) {
            int64_t *at = &set[i * dimension + axis];
            if (clumping == NEAR_A_LINE)
                *at = origin +
                      (int64_t)(axis == 0  ? i
                                : axis < 4 ? i * 4 / (3 * (size_t)axis)
                                           : axis) +
                      (axis == 1 ? (int64_t)random_below(2) : 0);
            else
                *at = origin + (axis == 0 ? clump : 0) + (int64_t)random_below(axis < 3 ? 4 : 1);
        }
    }
}

static jumble_sums_stats check_sets(const jumble_set sets[3], jumble_method method)
{
    jumble_sums_options options = {.method = method, .seed = random_word()};
    jumble_result found;
    jumble_sums_stats stats;
    assert_ok(jumble_sums_threesum(sets[0], sets[1], sets[2], &options, &found, &stats, NULL));
    jumble_set expected = naive_threesum(sets[0], sets[1], sets[2]);
    assert_in_range(expected.count, 1, sets[2].count - 1);
    assert_rows(&found, expected);
    free_set(expected);
    jumble_result_free(&found);
    return stats;
}

/* Half the targets are sums, and the others are sums moved a little. */
static jumble_sums_stats check_problem(unsigned dimension, enum clumping clumping,
                                       jumble_method method)
{
    static int64_t a[POINTS * MOST_AXES], b[POINTS * MOST_AXES], s[TARGETS * MOST_AXES];
    int64_t step = 16 + (int64_t)random_below(UINT64_C(1) << (dimension == 1 ? 54 : 30));
    const jumble_set sets[] = {{a, POINTS - random_below(100), dimension},
                               {b, POINTS - random_below(100), dimension},
                               {s, TARGETS, dimension}};
    draw_clumps(a, sets[0].count, dimension, clumping, step);
    draw_clumps(b, sets[1].count, dimension, clumping, step);
    for (size_t i = 0; i < TARGETS; i++) {
        const int64_t *from_a = a + random_below(sets[0].count) * dimension;
        const int64_t *from_b = b + random_below(sets[1].count) * dimension;
        for (unsigned axis = 0; axis < dimension; axis++)
            s[i * dimension + axis] = from_a[axis] + from_b[axis];
        s[i * dimension + random_below(dimension)] += i % 2 ? (int64_t)random_below(7) - 3 : 0;
    }
    s[0] = random_below(2) ? INT64_MAX : INT64_MIN;
    return check_sets(sets, method);
}

static const unsigned dimensions[] = {1, 2, 3, 5, MOST_AXES};

static void the_cheapest_route_matches_the_oracle(void **state)
{
    (void)state;
    reseed(1);
    for (size_t i = 0; i < 2 * JUMBLE_COUNT_OF(dimensions); i++)
        for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++)
            check_problem(dimensions[i / 2], clumping,
                          i % 2 ? JUMBLE_METHOD_AUTO : JUMBLE_METHOD_PRUNE);
}

static void the_forced_route_matches_the_oracle_and_uses_transforms(void **state)
{
    (void)state;
    reseed(2);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(dimensions); i++) {
        for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++) {
            jumble_sums_stats work = check_problem(
                dimensions[i], clumping,
                (i + clumping) % 2 ? JUMBLE_METHOD_BSG_DETERMINISTIC : JUMBLE_METHOD_BSG);
            assert_true(work.bicliques > 0 && work.transforms > 0 && work.pairs_fft > 0);
        }
    }
}

/* Adding (key of axis 1, -key of axis 0) to a point leaves its key as it is. */
static void points_that_share_a_key_are_told_apart(void **state)
{
    (void)state;
    static int64_t points[3][2 * POINTS];
    reseed(3);
    for (jumble_method method = 0; method < SUM_METHODS; method++) {
        jumble_set sets[3];
        for (size_t set = 0; set < 3; set++) {
            for (size_t i = 0; i < POINTS; i++) {
                uint64_t times = random_below(3);
                points[set][2 * i] = (int64_t)(random_below(2000) + times * jumble_axis_key(1));
                points[set][2 * i + 1] = (int64_t)(0 - times * jumble_axis_key(0));
            }
            sets[set] = (jumble_set){points[set], POINTS, 2};
        }
        check_sets(sets, method);
    }
}

/* Both coordinates of a point have one parity. Targets that mix them lie in every box. */
static void sets_along_a_line_are_one_transform(void **state)
{
    (void)state;
    enum {
        LENGTH = 1 << 16
    };
    static int64_t line[2 * LENGTH], targets[2 * LENGTH];
    static bool found[LENGTH];
    reseed(4);
    for (size_t i = 0; i < LENGTH; i++) {
        line[2 * i] = (int64_t)i;
        line[2 * i + 1] = (int64_t)(i % 2);
        targets[2 * i] = (int64_t)(LENGTH / 2 + i);
        targets[2 * i + 1] = (int64_t)random_below(3);
    }
    jumble_three_sets problem = {2, {{line, LENGTH}, {line, LENGTH}, {targets, LENGTH}}, true};
    jumble_sums_call call;
    jumble_sums_stats work;
    assert_ok(jumble_sums_call_begin(&call, NULL));
    assert_ok(
        jumble_sums_call_end(&call, jumble_threesum_solve(&call, &problem, found), &work, NULL));
    for (size_t i = 0; i < LENGTH; i++)
        assert_int_equal(found[i], (targets[2 * i] + targets[2 * i + 1]) % 2 == 0);
    assert_true(work.bicliques == 1 && work.pairs_fft == (uint64_t)LENGTH * LENGTH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cheapest_route_matches_the_oracle),
        cmocka_unit_test(the_forced_route_matches_the_oracle_and_uses_transforms),
        cmocka_unit_test(points_that_share_a_key_are_told_apart),
        cmocka_unit_test(sets_along_a_line_are_one_transform),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
