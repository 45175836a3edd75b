#include "additive/clustered/cluster_cover.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/clustered/boxes.h"
#include "additive/fft/tube.h"
#include "base/memory.h"
#include "cost/cover.h"

#define MAX_SUPERSET 2097152.0
/* A forced biclique need not pay, so it is kept small: smaller boxes waste less. */
#define MAX_FORCED_SUPERSET 8192.0

struct solver {
    jumble_engine *engine;
    const jumble_cluster_cover *clusters;
    int64_t *room; /* for the points of a biclique */
};

static jumble_points gather(const jumble_clusters *clusters, const bool *chosen, int64_t *room)
{
    if (!memchr(chosen, false, clusters->count))
        return clusters->points;
    jumble_points all = {room, 0};
    for (size_t cell = 0; cell < clusters->count; cell++) {
        jumble_points points = jumble_cluster_points(clusters, cell);
        if (chosen[cell]) {
            memcpy(room + all.count * clusters->dimension, points.items,
                   points.count * clusters->dimension * sizeof *room);
            all.count += points.count;
        }
    }
    return all;
}

static jumble_status solve_by_boxes(const struct solver *solver, const jumble_biclique *biclique,
                                    double worth, bool *solved)
{
    const jumble_cluster_cover *clusters = solver->clusters;
    double limit =
        isinf(worth) ? MAX_FORCED_SUPERSET : fmin(MAX_SUPERSET, worth / JUMBLE_NS_BOX_KEY);
    jumble_boxes boxes;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_boxes_make(&boxes, clusters->a, clusters->b, biclique, limit)) {
        *solved = boxes.volume <= limit;
        status = *solved ? jumble_boxes_sums(solver->engine, &boxes, &clusters->sink) : JUMBLE_OK;
    }
    *clusters->allowance -= *solved ? JUMBLE_NS_BOX_KEY * boxes.volume : 0;
    jumble_boxes_free(&boxes);
    return status;
}

static jumble_status solve(void *context, const jumble_biclique *biclique, double worth,
                           bool *solved)
{
    const struct solver *solver = context;
    const jumble_cluster_cover *clusters = solver->clusters;
    unsigned dimension = clusters->a->dimension;
    jumble_points a = gather(clusters->a, biclique->in_a, solver->room);
    jumble_points b = gather(clusters->b, biclique->in_b, solver->room + a.count * dimension);
    jumble_tube tube;
    *solved = jumble_tube_fit(&tube, a, b, dimension) &&
              jumble_tube_cost(&tube, clusters->sink.first, clusters->sink.last) < worth;
    if (*solved)
        return jumble_tube_sums(solver->engine, &tube, &clusters->sink);
    return *clusters->allowance > 0 ? solve_by_boxes(solver, biclique, worth, solved) : JUMBLE_OK;
}

jumble_status jumble_cover_clusters(jumble_engine *engine, const jumble_cluster_cover *clusters)
{
    struct solver solver = {engine, clusters,
                            jumble_allocate(clusters->a->points.count + clusters->b->points.count,
                                            clusters->a->dimension * sizeof *solver.room)};
    const jumble_cover_stop at_once = {0};
    jumble_cover cover = {.open = clusters->graph,
                          .starts = {clusters->a->starts, clusters->b->starts},
                          .pair_cost = clusters->pair_cost,
                          .forced = isinf(clusters->pair_cost),
                          .solve = solve,
                          .context = &solver,
                          .whole_first = true,
                          .shaping = JUMBLE_SHRINK,
                          .stop = *clusters->allowance > 0 ? NULL : &at_once};
    jumble_status status =
        solver.room ? jumble_cover_run(engine, &cover) : JUMBLE_RESOURCE_EXHAUSTED;
    free(solver.room);
    return status;
}
