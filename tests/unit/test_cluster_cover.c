/* The cover of two clustered sets, against adding every pair. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/clustered/cluster_cover.h"
#include "base/memory.h"
#include "cost/cover.h"
#include "engines.h"
#include "point_sets.h"

#define POINTS 200
#define MOST_AXES 6

enum clumping {
    EVEN_CLUMPS,  /* at equal steps */
    STRAY_CLUMPS, /* anywhere */
    NEAR_A_LINE,
    CLUMPINGS
};

static void draw_clumps(int64_t *set, unsigned dimension, enum clumping clumping, int64_t step)
{
    int64_t origin = (int64_t)random_below(2000) - 1000;
    int64_t clump = 0;
    for (size_t i = 0; i < POINTS; i++) {
        int64_t *point = set + i * dimension;
        if (i % 10 == 0)
            clump = clumping == STRAY_CLUMPS ? (int64_t)random_below(30 * (uint64_t)step)
                                             : (int64_t)(i / 10) * step;
        for (unsigned axis = 0; axis < dimension; axis++)
            point[axis] =
                origin + (int64_t)(clumping != NEAR_A_LINE ? random_below(axis < 3 ? 4 : 1)
                                   : axis < 3              ? i / (axis + 1)
                                                           : axis);
        point[0] += clumping == NEAR_A_LINE ? 0 : clump;
    }
}

struct outcome {
    jumble_engine engine;
    jumble_clusters cells[2];
    jumble_graph wanted;
    jumble_graph remainder;
    int64_t *sums; /* that the sink was given */
    size_t count;
    size_t capacity;
};

static jumble_status keep_sum(void *context, const int64_t *sum)
{
    struct outcome *outcome = context;
    unsigned dimension = outcome->cells[0].dimension;
    assert_true(jumble_reserve(&outcome->sums, &outcome->capacity, outcome->count + 1,
                               dimension * sizeof *sum));
    memcpy(outcome->sums + outcome->count++ * dimension, sum, dimension * sizeof *sum);
    return JUMBLE_OK;
}

/* Every sum of a covered pair of cells within the sink's range was given, and nothing but sums. */
static void check_sums(const struct outcome *outcome, const jumble_sum_sink *sink)
{
    const jumble_clusters *cells = outcome->cells;
    unsigned dimension = cells[0].dimension;
    jumble_set given = distinct_points((jumble_set){outcome->sums, outcome->count, dimension});
    jumble_set a = {cells[0].points.items, POINTS, dimension};
    jumble_set b = {cells[1].points.items, POINTS, dimension};
    double covered = 0;
    for (size_t i = 0, row = 0; i < POINTS; row += ++i == cells[0].starts[row + 1]) {
        for (size_t j = 0, column = 0; j < POINTS; column += ++j == cells[1].starts[column + 1]) {
            bool remains = jumble_graph_has(&outcome->remainder, row, column);
            bool wanted = jumble_graph_has(&outcome->wanted, row, column);
            int64_t first = point_at(a, i)[0] + point_at(b, j)[0];
            assert_true(wanted || !remains);
            covered += wanted && !remains;
            if (wanted && !remains && first >= sink->first && first <= sink->last)
                assert_true(holds_sum(given, point_at(a, i), 1, point_at(b, j)));
        }
    }
    assert_true(covered == outcome->engine.pairs_fft);
    jumble_set sorted_b = distinct_points(b);
    for (size_t k = 0; k < given.count; k++) {
        size_t i = 0;
        while (i < POINTS && !holds_sum(sorted_b, point_at(given, k), -1, point_at(a, i)))
            i++;
        assert_true(i < POINTS);
        assert_true(point_at(given, k)[0] >= sink->first && point_at(given, k)[0] <= sink->last);
    }
    free_set(sorted_b);
    free_set(given);
}

/* Returns the engine's counts. `*left` becomes the remainder's edges. */
static jumble_engine check_drawn(unsigned round, enum clumping clumping, double pair_cost,
                                 double allowance, uint64_t *left)
{
    static const unsigned dimensions[] = {1, 2, 3, MOST_AXES};
    unsigned dimension = dimensions[round / 2 % JUMBLE_COUNT_OF(dimensions)];
    int64_t step = 1000 + (int64_t)random_below(UINT64_C(1) << (dimension == 1 ? 54 : 30));
    struct outcome outcome = {.engine = engine_for(round)};
    jumble_clusters *cells = outcome.cells;
    int64_t drawn[POINTS * MOST_AXES];
    int64_t *ordered[2];
    for (size_t side = 0; side < 2; side++) {
        draw_clumps(drawn, dimension, clumping, step);
        ordered[side] = jumble_clusters_order((jumble_points){drawn, POINTS}, dimension);
        assert_true(jumble_clusters_make(&cells[side], (jumble_points){ordered[side], POINTS},
                                         dimension, 4));
    }
    assert_true(jumble_graph_init(&outcome.wanted, cells[0].count, cells[1].count));
    assert_true(jumble_graph_init(&outcome.remainder, cells[0].count, cells[1].count));
    for (size_t pair = 0; pair < cells[0].count * cells[1].count; pair++) {
        if (random_below(4)) {
            jumble_graph_add(&outcome.wanted, pair / cells[1].count, pair % cells[1].count);
            jumble_graph_add(&outcome.remainder, pair / cells[1].count, pair % cells[1].count);
        }
    }
    size_t last = (size_t)dimension * (POINTS - 20);
    jumble_cluster_cover cover = {.a = &cells[0],
                                  .b = &cells[1],
                                  .graph = &outcome.remainder,
                                  .sink = {ordered[0][0] + ordered[1][0] + 2,
                                           ordered[0][last] + ordered[1][last], keep_sum, &outcome},
                                  .pair_cost = pair_cost,
                                  .allowance = &allowance};
    assert_ok(jumble_cover_clusters(&outcome.engine, &cover));
    check_sums(&outcome, &cover.sink);
    *left = jumble_graph_edges(&outcome.remainder);
    for (size_t side = 0; side < 2; side++) {
        jumble_clusters_free(&cells[side]);
        free(ordered[side]);
    }
    jumble_graph_free(&outcome.wanted);
    jumble_graph_free(&outcome.remainder);
    jumble_spectra_free(&outcome.engine.spectra);
    free(outcome.sums);
    return outcome.engine;
}

static void forced_and_priced_covers_give_the_sums_of_what_they_cover(void **state)
{
    (void)state;
    reseed(1);
    uint64_t left;
    for (unsigned round = 0; round < 8; round++) {
        for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++) {
            double pair_cost = (round + clumping) % 3 ? INFINITY : 100 * JUMBLE_NS_HASHED_SUM;
            jumble_engine work = check_drawn(round, clumping, pair_cost, INFINITY, &left);
            assert_true(work.bicliques > 0 && work.transforms > 0);
        }
    }
}

static void without_an_allowance_only_a_thin_whole_is_transformed(void **state)
{
    (void)state;
    reseed(2);
    uint64_t left;
    for (unsigned round = 0; round < 8; round++) {
        assert_int_equal(check_drawn(round, NEAR_A_LINE, INFINITY, 0, &left).bicliques, 1);
        assert_int_equal(left, 0);
        assert_int_equal(check_drawn(round, STRAY_CLUMPS, INFINITY, 0, &left).bicliques, 0);
    }
}

static void nothing_is_transformed_where_pairs_are_free(void **state)
{
    (void)state;
    uint64_t left;
    for (enum clumping clumping = 0; clumping < CLUMPINGS; clumping++)
        assert_int_equal(check_drawn(2, clumping, 0, INFINITY, &left).transforms, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forced_and_priced_covers_give_the_sums_of_what_they_cover),
        cmocka_unit_test(without_an_allowance_only_a_thin_whole_is_transformed),
        cmocka_unit_test(nothing_is_transformed_where_pairs_are_free),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
