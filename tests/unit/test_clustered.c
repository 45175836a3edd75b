/* Clustered 3SUM+ against trying every pair. */
#include <stdlib.h>
#include <string.h>

#include "additive/clustered/clustered.h"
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

/* Half the targets are sums, and the others are sums moved by one. */
static jumble_engine check_problem(unsigned dimension, enum clumping clumping, bool forced,
                                   bool deterministic)
{
    static int64_t a[POINTS * MOST_AXES], b[POINTS * MOST_AXES], s[TARGETS * MOST_AXES];
    int64_t step = 16 + (int64_t)random_below(UINT64_C(1) << (dimension == 1 ? 54 : 30));
    jumble_clustered problem = {
        dimension, {a, POINTS - random_below(100)}, {b, POINTS - random_below(100)}, {s, TARGETS},
        forced,    (size_t)32 << random_below(3)};
    draw_clumps(a, problem.a.count, dimension, clumping, step);
    draw_clumps(b, problem.b.count, dimension, clumping, step);
    for (size_t i = 0; i < TARGETS; i++) {
        const int64_t *from_a = a + random_below(problem.a.count) * dimension;
        const int64_t *from_b = b + random_below(problem.b.count) * dimension;
        for (unsigned axis = 0; axis < dimension; axis++)
            s[i * dimension + axis] = from_a[axis] + from_b[axis];
        s[i * dimension + random_below(dimension)] += i % 2 ? (int64_t)random_below(7) - 3 : 0;
    }
    s[0] = random_below(2) ? INT64_MAX : INT64_MIN;

    uint64_t random = random_word();
    jumble_engine engine = {
        .kernels = jumble_kernels_best(), .threads = 1, .random = deterministic ? NULL : &random};
    bool found[TARGETS];
    assert_ok(jumble_clustered_threesum(&engine, &problem, found));
    size_t sums = 0;
    for (size_t i = 0; i < TARGETS; i++) {
        assert_int_equal(found[i], is_pair_sum((jumble_set){a, problem.a.count, dimension},
                                               (jumble_set){b, problem.b.count, dimension},
                                               s + i * dimension));
        sums += found[i];
    }
    assert_in_range(sums, TARGETS / 2 - 1, TARGETS - 1);
    jumble_spectra_free(&engine.spectra);
    engine.random = NULL;
    return engine;
}

static const unsigned dimensions[] = {1, 2, 3, 5, MOST_AXES};

static void the_cheapest_route_matches_the_oracle(void **state)
{
    (void)state;
    reseed(1);
    for (size_t i = 0; i < 4 * JUMBLE_COUNT_OF(dimensions); i++)
        for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++)
            check_problem(dimensions[i / 4], clumping, false, i % 2);
}

static void the_forced_route_matches_the_oracle_and_uses_transforms(void **state)
{
    (void)state;
    reseed(2);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(dimensions); i++) {
        for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++) {
            jumble_engine work = check_problem(dimensions[i], clumping, true, (i + clumping) % 2);
            assert_true(work.bicliques > 0 && work.transforms > 0 && work.pairs_fft > 0);
            if (clumping == NEAR_A_LINE)
                assert_true(work.bicliques == 1 && work.pairs_direct == 0);
        }
    }
}

static void empty_sets_have_no_sums_and_huge_coordinates_are_refused(void **state)
{
    (void)state;
    const int64_t points[] = {0, JUMBLE_MAX_COORDINATE, JUMBLE_MAX_COORDINATE + 1};
    const int64_t targets[] = {0, 2 * JUMBLE_MAX_COORDINATE};
    jumble_engine engine = {.kernels = jumble_kernels_best(), .threads = 1};
    jumble_clustered problem = {1, {points, 2}, {points, 0}, {targets, 2}, false, 0};
    bool found[2];
    assert_ok(jumble_clustered_threesum(&engine, &problem, found));
    assert_false(found[0] || found[1]);
    problem.b.count = 2;
    assert_ok(jumble_clustered_threesum(&engine, &problem, found));
    assert_true(found[0] && found[1]);
    problem.b.count = 3;
    assert_int_equal(jumble_clustered_threesum(&engine, &problem, found), JUMBLE_OUT_OF_RANGE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cheapest_route_matches_the_oracle),
        cmocka_unit_test(the_forced_route_matches_the_oracle_and_uses_transforms),
        cmocka_unit_test(empty_sets_have_no_sums_and_huge_coordinates_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
