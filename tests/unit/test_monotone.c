/* Monotone 3SUM+ and the boundary of a sum of paths, against double loops. */
#include <stdlib.h>
#include <string.h>

#include "additive/monotone/monotone.h"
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
            4};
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

static void the_boundary_of_a_sum_of_paths_is_exact(void **state)
{
    (void)state;
    static int64_t a[2 * 1500];
    static int64_t b[2 * 1500];
    static int64_t ends[4][3000];
    for (unsigned round = 0; round < 12; round++) {
        jumble_engine engine = engine_for(round);
        size_t period = round % 3 ? 1500 : 7;
        jumble_points sets[] = {
            draw_path(a, 1 + random_below(1500), 2, period, true),
            draw_path(b, round < 2 ? 1 : 1100 + random_below(400), 2, period, true)};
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
        jumble_sum_boundary problem = {sets[0], sets[1], a[0] + b[0], width, ends[2], ends[3], 0};
        assert_ok(jumble_sumset_boundary(&engine, &problem));
        assert_memory_equal(ends[0], ends[2], width * sizeof **ends);
        assert_memory_equal(ends[1], ends[3], width * sizeof **ends);
        jumble_spectra_free(&engine.spectra);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monotone_threesum_is_exact_in_any_dimension),
        cmocka_unit_test(the_boundary_of_a_sum_of_paths_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
