/* The algorithm of paper §4.1.
 *
 *   Step 0  Cut A and B into grid cells, and join two cells if their sum can fall in a cell of S.
 *   Step 2  Cover that graph by bicliques, and transform them (cluster_cover.c).
 *   Step 1  For each pair of cells that remains, try the pairs of the two smallest among its three
 *           sets, and look the third point up.
 *
 * The sets are not split into aligned ones, so a sum of cells may carry along each axis. Only the
 * first few axes decide an edge, which keeps the carries few and can only add edges. */
#include "additive/clustered/clustered.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/clustered/cluster_cover.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/table.h"

#define MAX_CELLS 512
#define LABEL_AXES 4
#define NANOSECONDS_PER_LOOK_UP 6.0
#define FORCED_NANOSECONDS 1e9 /* for bicliques that are not thin */

enum {
    OPEN = 1,
    FOUND
};

struct solver {
    jumble_engine *engine;
    const jumble_clustered *problem;
    unsigned label_axes;
    jumble_clusters a;
    jumble_clusters b;
    jumble_graph graph;
    jumble_table targets; /* the points of S: OPEN or FOUND */
    jumble_table labels;  /* the cells of S: how many points, and 1 + the last of them */
    size_t *earlier;      /* per point of S: 1 + the one before it in its cell, or 0 */
    jumble_table in_b;
};

static bool is_within(jumble_points set, unsigned dimension, int64_t bound)
{
    for (size_t i = 0; i < set.count * dimension; i++)
        if (set.items[i] < -bound || set.items[i] > bound)
            return false;
    return true;
}

static bool index_targets(struct solver *solver, jumble_sum_sink *sink)
{
    unsigned dimension = solver->problem->dimension;
    jumble_points s = solver->problem->s;
    solver->earlier = jumble_allocate(s.count, sizeof *solver->earlier);
    if (!solver->earlier || !jumble_table_init(&solver->targets, dimension, 1, s.count) ||
        !jumble_table_init(&solver->labels, solver->label_axes, 2, 0))
        return false;
    for (size_t i = 0; i < s.count; i++) {
        const int64_t *point = s.items + i * dimension;
        if (*jumble_table_find(&solver->targets, (const uint64_t *)point) ||
            !is_within((jumble_points){point, 1}, dimension, 2 * JUMBLE_MAX_COORDINATE))
            continue;
        uint64_t label[LABEL_AXES] = {0};
        for (unsigned axis = 0; axis < solver->label_axes; axis++)
            label[axis] = (uint64_t)(point[axis] >> solver->a.side_bits);
        uint64_t *cell = jumble_table_enter(&solver->labels, label);
        if (!cell || !jumble_table_add(&solver->targets, (const uint64_t *)point, OPEN))
            return false;
        solver->earlier[i] = cell[1];
        cell[0]++;
        cell[1] = i + 1;
        sink->first = JUMBLE_MIN(sink->first, point[0]);
        sink->last = JUMBLE_MAX(sink->last, point[0]);
    }
    return true;
}

/* The cells of S that a pair of cells can sum into. */
struct reach {
    size_t cells;
    size_t last_point[1 << LABEL_AXES];
    double points;
};

static struct reach reach_of(const struct solver *solver, size_t row, size_t column)
{
    const jumble_clusters *a = &solver->a;
    const jumble_clusters *b = &solver->b;
    int64_t least[LABEL_AXES];
    unsigned may_carry = 0;
    for (unsigned axis = 0; axis < solver->label_axes; axis++) {
        size_t in_a = row * a->dimension + axis;
        size_t in_b = column * a->dimension + axis;
        least[axis] = (a->low[in_a] + b->low[in_b]) >> a->side_bits;
        may_carry |= (unsigned)((a->high[in_a] + b->high[in_b]) >> a->side_bits > least[axis])
                     << axis;
    }
    struct reach reach = {0};
    unsigned carries = 0;
    do {
        uint64_t label[LABEL_AXES] = {0};
        for (unsigned axis = 0; axis < solver->label_axes; axis++)
            label[axis] = (uint64_t)least[axis] + (carries >> axis & 1);
        const uint64_t *cell = jumble_table_find(&solver->labels, label);
        reach.points += (double)cell[0];
        if (cell[0])
            reach.last_point[reach.cells++] = cell[1];
        carries = (carries - may_carry) & may_carry;
    } while (carries);
    return reach;
}

/* Returns the mean nanoseconds that Step 1 would spend on a pair of points. */
static double join_cells(struct solver *solver)
{
    double pairs = 1;
    double look_ups = 0;
    for (size_t row = 0; row < solver->a.count; row++) {
        for (size_t column = 0; column < solver->b.count; column++) {
            struct reach reach = reach_of(solver, row, column);
            if (reach.cells == 0)
                continue;
            double in_a = (double)jumble_cluster_points(&solver->a, row).count;
            double in_b = (double)jumble_cluster_points(&solver->b, column).count;
            jumble_graph_add(&solver->graph, row, column);
            pairs += in_a * in_b;
            look_ups += in_a * fmin(in_b, reach.points);
        }
    }
    return NANOSECONDS_PER_LOOK_UP * look_ups / pairs;
}

static jumble_status note_sum(void *context, const int64_t *sum)
{
    uint64_t *state =
        jumble_table_find(&((struct solver *)context)->targets, (const uint64_t *)sum);
    if (*state)
        *state = FOUND;
    return JUMBLE_OK;
}

static void try_sums(struct solver *solver, jumble_points a, jumble_points b)
{
    unsigned dimension = solver->problem->dimension;
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION] = {0};
    for (size_t i = 0; i < a.count; i++) {
        for (size_t j = 0; j < b.count; j++) {
            for (unsigned axis = 0; axis < dimension; axis++)
                sum[axis] = a.items[i * dimension + axis] + b.items[j * dimension + axis];
            note_sum(solver, sum);
        }
    }
}

static void try_target(struct solver *solver, jumble_points a, const int64_t *target)
{
    unsigned dimension = solver->problem->dimension;
    uint64_t *state = jumble_table_find(&solver->targets, (const uint64_t *)target);
    uint64_t rest[JUMBLE_MAX_POINT_DIMENSION];
    for (size_t i = 0; i < a.count && *state == OPEN; i++) {
        rest[0] = (uint64_t)(target[0] - a.items[i * dimension]);
        for (unsigned axis = 1; axis < dimension; axis++)
            rest[axis] = (uint64_t)(target[axis] - a.items[i * dimension + axis]);
        if (*jumble_table_find(&solver->in_b, rest))
            *state = FOUND;
    }
}

static void solve_pair(struct solver *solver, size_t row, size_t column)
{
    jumble_points a = jumble_cluster_points(&solver->a, row);
    jumble_points b = jumble_cluster_points(&solver->b, column);
    struct reach reach = reach_of(solver, row, column);
    solver->engine->pairs_direct += (double)a.count * (double)b.count;
    if ((double)b.count <= reach.points) {
        try_sums(solver, a, b);
        return;
    }
    for (size_t cell = 0; cell < reach.cells; cell++)
        for (size_t at = reach.last_point[cell]; at; at = solver->earlier[at - 1])
            try_target(solver, a, solver->problem->s.items + (at - 1) * solver->a.dimension);
}

static jumble_status solve_remainder(struct solver *solver)
{
    jumble_points b = solver->b.points;
    if (jumble_graph_edges(&solver->graph) == 0)
        return JUMBLE_OK;
    if (!jumble_table_init(&solver->in_b, solver->b.dimension, 1, b.count))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < b.count; i++)
        if (!jumble_table_add(&solver->in_b, (const uint64_t *)b.items + i * solver->b.dimension,
                              1))
            return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t row = 0; row < solver->a.count; row++) {
        if (!jumble_proceed(solver->engine->monitor, (double)row / (double)solver->a.count))
            return JUMBLE_CANCELLED;
        for (size_t column = 0; column < solver->b.count; column++)
            if (jumble_graph_has(&solver->graph, row, column))
                solve_pair(solver, row, column);
    }
    return JUMBLE_OK;
}

static jumble_status solve(struct solver *solver, jumble_points a, jumble_points b)
{
    const jumble_clustered *problem = solver->problem;
    unsigned dimension = problem->dimension;
    size_t cells = problem->max_cells ? problem->max_cells : MAX_CELLS;
    unsigned a_bits = jumble_clusters_side(a, dimension, cells);
    unsigned b_bits = jumble_clusters_side(b, dimension, cells);
    double allowance = problem->forced ? FORCED_NANOSECONDS : INFINITY;
    jumble_cluster_cover cover = {.a = &solver->a,
                                  .b = &solver->b,
                                  .graph = &solver->graph,
                                  .sink = {INT64_MAX, INT64_MIN, note_sum, solver},
                                  .allowance = &allowance};
    if (!jumble_clusters_make(&solver->a, a, dimension, JUMBLE_MAX(a_bits, b_bits)) ||
        !jumble_clusters_make(&solver->b, b, dimension, solver->a.side_bits) ||
        !jumble_graph_init(&solver->graph, solver->a.count, solver->b.count) ||
        !index_targets(solver, &cover.sink))
        return JUMBLE_RESOURCE_EXHAUSTED;
    cover.pair_cost = join_cells(solver);
    if (problem->forced)
        cover.pair_cost = INFINITY;
    jumble_status status = jumble_cover_clusters(solver->engine, &cover);
    return status == JUMBLE_OK ? solve_remainder(solver) : status;
}

jumble_status jumble_clustered_threesum(jumble_engine *engine, const jumble_clustered *problem,
                                        bool *found)
{
    unsigned dimension = problem->dimension;
    if (dimension < 1 || dimension > JUMBLE_MAX_POINT_DIMENSION)
        return JUMBLE_INVALID_ARGUMENT;
    if (!is_within(problem->a, dimension, JUMBLE_MAX_COORDINATE) ||
        !is_within(problem->b, dimension, JUMBLE_MAX_COORDINATE))
        return JUMBLE_OUT_OF_RANGE;
    struct solver solver = {
        .engine = engine, .problem = problem, .label_axes = JUMBLE_MIN(dimension, LABEL_AXES)};
    int64_t *a = jumble_clusters_order(problem->a, dimension);
    int64_t *b = jumble_clusters_order(problem->b, dimension);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (a && b)
        status = solve(&solver, (jumble_points){a, problem->a.count},
                       (jumble_points){b, problem->b.count});
    for (size_t i = 0; status == JUMBLE_OK && i < problem->s.count; i++)
        found[i] = *jumble_table_find(&solver.targets,
                                      (const uint64_t *)problem->s.items + i * dimension) == FOUND;
    jumble_clusters_free(&solver.a);
    jumble_clusters_free(&solver.b);
    jumble_graph_free(&solver.graph);
    jumble_table_free(&solver.targets);
    jumble_table_free(&solver.labels);
    jumble_table_free(&solver.in_b);
    free(solver.earlier);
    free(a);
    free(b);
    return status;
}
