/* Monotone 3SUM+ and the boundary of a sum of paths, against double loops, and their work against
 * the terms of Theorem 3.1. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/monotone/monotone.h"
#include "additive/monotone/superset.h"
#include "base/memory.h"
#include "engines.h"
#include "point_sets.h"

/* A path that repeats its steps with some period, or never. `connected` steps are 0 or 1 per axis.
 */
static jumble_points draw_path(int64_t *room, size_t count, unsigned dimension, size_t period,
                               bool connected)
{
    for (size_t i = 0; i < count * dimension; i++) {
        int64_t *at = room + i;
        if (i < dimension)
            *at = (int64_t)random_below(2000) - 1000;
        else if (i >= (period + 1) * dimension)
            *at =
                at[-(int)dimension] + *(at - period * dimension) - *(at - (period + 1) * dimension);
        else
            *at = at[-(int)dimension] + (int64_t)random_below(connected ? 2 : 4);
        int64_t *point = at + 1 - dimension;
        if (i >= dimension && (i + 1) % dimension == 0 &&
            memcmp(point, point - dimension, dimension * sizeof *at) == 0)
            point[random_below(dimension)]++;
    }
    return (jumble_points){room, count};
}

/* Constants at which sets of a few hundred points go down several levels, and every biclique pays.
 */
static jumble_monotone_tuning small_constants(jumble_monotone_work work[JUMBLE_COUNTED_LEVELS])
{
    memset(work, 0, JUMBLE_COUNTED_LEVELS * sizeof *work);
    return (jumble_monotone_tuning){.slabs = 4,
                                    .knee = 256,
                                    .density = 0.5,
                                    .forced_keys = 32,
                                    .pairs_per_key = 1e-6,
                                    .direct_steps = 0.5,
                                    .work = work};
}

/* A monotone set that keeps near the sums of the points of A and B that are equally far along. */
static jumble_points draw_middle(int64_t *room, jumble_points a, jumble_points b,
                                 unsigned dimension)
{
    size_t count = 2 * JUMBLE_MIN(a.count, b.count) - 1;
    for (size_t i = 0; i < count * dimension; i++) {
        size_t place = i / dimension;
        int64_t sum = a.items[place / 2 * dimension + i % dimension] +
                      b.items[(place + 1) / 2 * dimension + i % dimension] +
                      (int64_t)random_below(4) - 1;
        room[i] = i < dimension ? sum : JUMBLE_MAX(sum, room[i - dimension]);
    }
    return (jumble_points){room, count};
}

/* Checks every `step`-th target, and returns how many of those are sums. */
static size_t check_threesum(jumble_engine *engine, const jumble_threesum *problem, size_t step)
{
    unsigned dimension = problem->dimension;
    bool *found = jumble_allocate(problem->s.count, sizeof *found);
    assert_ok(jumble_monotone_threesum(engine, problem, found));
    size_t sums = 0;
    for (size_t i = 0; i < problem->s.count; i += step) {
        bool is_sum = false;
        for (size_t j = 0; !is_sum && j < problem->a.count; j++)
            is_sum =
                holds_sum((jumble_set){problem->b.items, problem->b.count, dimension},
                          problem->s.items + i * dimension, -1, problem->a.items + j * dimension);
        assert_int_equal(found[i], is_sum);
        sums += is_sum;
    }
    free(found);
    jumble_spectra_free(&engine->spectra);
    return sums;
}

static void monotone_threesum_is_exact_in_any_dimension(void **state)
{
    (void)state;
    static int64_t a[4 * 3000];
    static int64_t b[4 * 3000];
    int64_t s[4 * 300];
    bool found[300];
    uint64_t transforms[4][2] = {{0}};
    for (unsigned round = 0; round < 24; round++) {
        unsigned dimension = 1 + round / 2 % 4;
        size_t period = round / 8 == 0 ? 3000 : 1 + random_below(5);
        jumble_engine engine = engine_for(round);
        /* The last rounds are long enough for their cells to be cut again. */
        jumble_threesum problem = {
            dimension,
            draw_path(a, round >= 22 ? 3000 : 100 + random_below(200), dimension, period,
                      round % 3),
            draw_path(b, 100 + random_below(200), dimension, period, round % 3),
            {s, round >= 22 ? 30 : 300},
            4,
            NULL};
        for (size_t i = 0; i < problem.s.count; i++) {
            const int64_t *pair[] = {a + random_below(problem.a.count) * dimension,
                                     b + random_below(problem.b.count) * dimension};
            for (unsigned axis = 0; axis < dimension; axis++)
                s[i * dimension + axis] =
                    pair[0][axis] + pair[1][axis] + (i % 2 ? (int64_t)random_below(7) - 3 : 0);
        }
        s[dimension] = INT64_MIN;
        assert_ok(jumble_monotone_threesum(&engine, &problem, found));
        for (size_t i = 0; i < problem.s.count; i++)
            assert_int_equal(found[i], is_pair_sum((jumble_set){a, problem.a.count, dimension},
                                                   (jumble_set){b, problem.b.count, dimension},
                                                   s + i * dimension));
        transforms[dimension - 1][round % 2] += engine.transforms;
        a[dimension] = a[0] - 1;
        assert_int_equal(jumble_monotone_threesum(&engine, &problem, found),
                         JUMBLE_INVALID_ARGUMENT);
        jumble_spectra_free(&engine.spectra);
    }
    for (size_t i = 0; i < 8; i++)
        assert_true(transforms[i / 2][i % 2] > 0);
}

/* Only tiny bicliques are transformed, so most pairs of cells go on down. */
static void the_recursion_is_exact_at_every_depth(void **state)
{
    (void)state;
    static int64_t points[3][3 * 800];
    jumble_monotone_work work[JUMBLE_COUNTED_LEVELS];
    size_t sums = 0;
    uint64_t deep_bicliques[3][2] = {{0}}; /* two levels down */
    reseed(1);
    for (unsigned round = 0; round < 12; round++) {
        unsigned dimension = 1 + round / 2 % 3;
        size_t period = round / 6 % 2 ? 400 : 3 + random_below(5);
        jumble_engine engine = engine_for(round);
        jumble_monotone_tuning tuning = small_constants(work);
        tuning.pairs_per_key = 300;
        jumble_threesum problem = {dimension, draw_path(points[0], 400, dimension, period, true),
                                   draw_path(points[1], 400, dimension, period, true),
                                   .base_size = 4, .tuning = &tuning};
        problem.s = draw_middle(points[2], problem.a, problem.b, dimension);
        engine.threads = 1; /* with more, the work depends on which finds a target first */
        sums += check_threesum(&engine, &problem, 1);
        deep_bicliques[dimension - 1][round % 2] += work[2].bicliques;
        engine.threads = 3;
        check_threesum(&engine, &problem, 5);
    }
    for (size_t i = 0; i < 6; i++)
        assert_true(deep_bicliques[i / 2][i % 2] > 0);
    assert_in_range(sums, 1000, 12 * 799 - 1000);
}

static void the_side_and_the_density_grow_as_the_theorems(void **state)
{
    (void)state;
    const struct {
        unsigned dimension;
        bool randomized;
        double x, y, z;
    } cases[] = {{2, true, 0.0707, 0.1313, (9 + sqrt(177)) / 12},
                 {3, true, 0.0657, 0.1228, (8 + sqrt(208)) / 12},
                 {8, true, 0.0490, 0.0932, (3 + sqrt(393)) / 12},
                 {2, false, 0.4027, 0.0778, (4 + sqrt(216)) / 10},
                 {3, false, 0.3641, 0.0359, (2 + sqrt(304)) / 10},
                 {6, false, 1.0 / 3, 0, 2}};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(cases); i++) {
        for (unsigned bits = 20; bits < 64; bits++) {
            jumble_monotone_parameters chosen =
                jumble_monotone_parameters_for(&jumble_monotone_defaults, UINT64_C(1) << bits,
                                               cases[i].dimension, cases[i].randomized);
            /* The side is 2^10 at the knee, and is rounded up to a power of two. */
            double side_bits = 10 + cases[i].x * (bits - 19);
            assert_true(fabs(chosen.side_bits - side_bits - 0.5) < 0.51);
            assert_true(fabs(log2(chosen.alpha) / bits + cases[i].y) < 2e-4);
            assert_true(fabs(chosen.z - cases[i].z) < 1e-9);
        }
    }
}

/* A path of period 4, whose slope changes between 1/4 and 3/4 after each of `pieces` parts. */
static jumble_points draw_bent_path(int64_t *room, size_t count, size_t pieces)
{
    for (size_t i = 0; i < count; i++) {
        room[2 * i] = (int64_t)i;
        room[2 * i + 1] = i > 0 ? room[2 * i - 1] + ((i % 4 == 0) != (i * pieces / count % 2)) : 0;
    }
    return (jumble_points){room, count};
}

/* The terms are those of the plane, for 16 slabs at a knee of 256 and a density of 0.1. The
 * theorem's own constants would allow anything at these sizes, so these are far stricter. */
static void check_terms(const jumble_monotone_work *work, double n, bool randomized)
{
    double side = 16 * pow(n / 256, randomized ? 0.0707 : 0.4027);
    double alpha = 0.1 * pow(n, randomized ? -0.1313 : -0.0778);
    double cells = n / side;
    double total = 0;
    for (size_t level = 0; level < JUMBLE_COUNTED_LEVELS; level++)
        total += (double)(work[level].cover_steps + work[level].transform_steps +
                          work[level].direct_steps);
    double cover = randomized ? 64 * cells * cells : cells * cells * cells / alpha / 2;
    assert_true((double)work->cover_steps <= cover);
    assert_true((double)work->remainder <= 2 * alpha * cells * cells);
    assert_true(work->bicliques > 0 && (double)work->bicliques <= 0.5 / alpha);
    assert_true((double)work->transform_steps <= 8 * pow(alpha / 0.1, -6) * n * side);
    assert_true(total <= 16 * pow(n, randomized ? 1.859 : 1.870));
}

static void the_work_stays_within_the_theorems_terms(void **state)
{
    (void)state;
    static int64_t points[3][4 << 12];
    jumble_monotone_work work[JUMBLE_COUNTED_LEVELS];
    reseed(2);
    for (unsigned round = 0; round < 4; round++) {
        for (size_t n = 1 << 9; n <= 1 << 12; n *= 2) {
            jumble_engine engine = engine_for(round);
            jumble_monotone_tuning tuning = small_constants(work);
            engine.threads = 1;
            tuning.slabs = 16;
            tuning.density = 0.1;
            jumble_threesum problem = {2, .base_size = 4, .tuning = &tuning};
            problem.a =
                round < 2 ? draw_bent_path(points[0], n, 14) : draw_path(points[0], n, 2, n, true);
            problem.b =
                round < 2 ? draw_bent_path(points[1], n, 14) : draw_path(points[1], n, 2, n, true);
            problem.s = draw_middle(points[2], problem.a, problem.b, 2);
            check_threesum(&engine, &problem, n / 64 + 1);
            check_terms(work, (double)n, engine.random != NULL);
        }
    }
}

/* One biclique holds all the pairs of a straight path. */
static void a_biclique_is_transformed_in_parts_or_left_if_it_does_not_pay(void **state)
{
    (void)state;
    static int64_t points[2][4 * 2000];
    jumble_monotone_work work[JUMBLE_COUNTED_LEVELS];
    uint64_t transforms[3];
    for (unsigned round = 0; round < 6; round++) {
        unsigned limit = round / 2; /* none, memory, or the price */
        jumble_engine engine = engine_for(round);
        jumble_monotone_tuning tuning = small_constants(work);
        tuning.forced_keys = 0;
        tuning.pairs_per_key = limit == 2 ? 1000 : 1;
        engine.max_bytes = limit == 1 ? 1 << 19 : 0;
        jumble_points path = draw_bent_path(points[0], 2000, 1);
        jumble_threesum problem = {2,    path,   path, draw_middle(points[1], path, path, 2),
                                   1000, &tuning};
        assert_in_range(check_threesum(&engine, &problem, 13), 20, 280);
        transforms[limit] = engine.transforms;
        assert_true(limit == 2 ? engine.transforms == 0 && work->remainder > 0
                               : work->bicliques > 0);
        assert_true(limit != 1 || transforms[1] > 3 * transforms[0]);
    }
}

/* The sums of a path that jumps lie on a few distant lines, and T may not take the space between.
 */
static void the_superset_holds_every_sum_and_lies_in_their_cells(void **state)
{
    (void)state;
    enum {
        SIZE = 512,
        SIDE_BITS = 3
    };
    const jumble_grid grid = {2, {16, 0}, {16, 16}};
    uint64_t keys[SIZE];
    for (uint64_t i = 0; i < SIZE; i++)
        keys[i] = i << 16 | (i / 2 + 1000 * (i / 128 % 2 + i / 256));
    jumble_cell_list cells;
    uint64_t mask = jumble_grid_mask(&grid, SIDE_BITS);
    assert_true(jumble_cell_list_make(&cells, (jumble_keys){keys, SIZE}, mask));
    bool chosen[SIZE];
    memset(chosen, true, sizeof chosen);
    const jumble_cell_choice side = {&cells, chosen, 0, cells.count};
    jumble_superset superset = {&grid, SIDE_BITS, SIZE_MAX, .most_listed = SIZE_MAX};
    assert_true(jumble_superset_make(&superset, (jumble_cell_choice[]){side, side}));
    static uint64_t labels[SIZE * SIZE];
    for (size_t i = 0; i < (size_t)SIZE * SIZE; i++) {
        assert_true(jumble_superset_holds(&superset, keys[i / SIZE] + keys[i % SIZE]));
        labels[i] = (keys[i / SIZE] + keys[i % SIZE]) & mask;
    }
    size_t count = superset.keys.count;
    assert_true(count <= 4 * sort_distinct(labels, (size_t)SIZE * SIZE) << 2 * SIDE_BITS);
    assert_false(jumble_superset_holds(&superset, (uint64_t)SIZE << 16 | 1800));
    assert_int_equal(sort_distinct(superset.keys.items, count), count);
    free(superset.keys.items);
    jumble_cell_list_free(&cells);
}

/* Stretches of about these lengths. Long upright ones leave the binary searches wide ranges. */
static jumble_points draw_stairs(int64_t *room, size_t count, size_t flat, size_t upright)
{
    room[0] = room[1] = 0;
    for (size_t i = 1, axis = 0; i < count; i++) {
        axis ^= random_below(axis ? upright : flat) == 0;
        room[2 * i] = room[2 * i - 2] + (axis == 0);
        room[2 * i + 1] = room[2 * i - 1] + (axis == 1);
    }
    return (jumble_points){room, count};
}

static void the_boundary_of_a_sum_of_paths_is_exact(void **state)
{
    (void)state;
    static int64_t a[2 * 1500];
    static int64_t b[2 * 1500];
    static int64_t ends[4][3000];
    uint64_t deep_calls = 0; /* two levels down */
    reseed(3);
    for (unsigned round = 0; round < 16; round++) {
        jumble_engine engine = engine_for(round);
        size_t period = round % 3 ? 1500 : 7;
        jumble_points sets[] = {
            draw_path(a, 1 + random_below(1500), 2, period, true),
            draw_path(b, round < 2 ? 1 : 1100 + random_below(400), 2, period, true)};
        if (round >= 10) {
            sets[0] = draw_stairs(a, 1500, round < 12 ? 4 : 12, round < 12 ? 60 : 8);
            sets[1] = draw_stairs(b, 1500, round < 12 ? 4 : 12, round < 12 ? 60 : 8);
            engine.threads = 1;
        }
        size_t width =
            (size_t)(a[2 * sets[0].count - 2] + b[2 * sets[1].count - 2] - a[0] - b[0]) + 1;
        for (size_t x = 0; x < width; x++) {
            ends[0][x] = INT64_MAX;
            ends[1][x] = INT64_MIN;
        }
        for (size_t i = 0; i < sets[0].count; i++) {
            for (size_t j = 0; j < sets[1].count; j++) {
                int64_t x = a[2 * i] + b[2 * j] - a[0] - b[0];
                ends[0][x] = JUMBLE_MIN(ends[0][x], a[2 * i + 1] + b[2 * j + 1]);
                ends[1][x] = JUMBLE_MAX(ends[1][x], a[2 * i + 1] + b[2 * j + 1]);
            }
        }
        jumble_monotone_work work[JUMBLE_COUNTED_LEVELS];
        jumble_monotone_tuning tuning = small_constants(work);
        tuning.direct_steps = 0;
        tuning.pairs_per_key = round < 15 ? 1000 : 1;
        jumble_sum_boundary problem = {
            sets[0], sets[1], a[0] + b[0],        width,
            ends[2], ends[3], round < 12 ? 0 : 8, round < 12 ? NULL : &tuning};
        assert_ok(jumble_sumset_boundary(&engine, &problem));
        deep_calls += work[2].calls;
        assert_memory_equal(ends[0], ends[2], width * sizeof **ends);
        assert_memory_equal(ends[1], ends[3], width * sizeof **ends);
        jumble_spectra_free(&engine.spectra);
    }
    assert_true(deep_calls > 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monotone_threesum_is_exact_in_any_dimension),
        cmocka_unit_test(the_recursion_is_exact_at_every_depth),
        cmocka_unit_test(the_side_and_the_density_grow_as_the_theorems),
        cmocka_unit_test(the_work_stays_within_the_theorems_terms),
        cmocka_unit_test(a_biclique_is_transformed_in_parts_or_left_if_it_does_not_pay),
        cmocka_unit_test(the_superset_holds_every_sum_and_lies_in_their_cells),
        cmocka_unit_test(the_boundary_of_a_sum_of_paths_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
