#include "additive/clustered/cluster_cover.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/fft/tube.h"
#include "additive/sumset/sparse.h"
#include "base/memory.h"
#include "base/random.h"
#include "cost/cover.h"

#define MOST_SUMS 2097152.0
#define MOST_FORCED_SUMS 8192.0 /* such a biclique need not pay, so it is kept small */

struct solver {
    jumble_engine *engine;
    const jumble_cluster_cover *clusters;
    int64_t *room; /* for the points of a biclique */
};

/* A whole set is not copied, so its room stays untouched and takes no memory. */
static jumble_points gather(const jumble_clusters *clusters, const bool *chosen, int64_t *room)
{
    if (!memchr(chosen, false, clusters->count))
        return clusters->points;
    return (jumble_points){room, jumble_gather(chosen, clusters->starts, clusters->count,
                                               clusters->points.items,
                                               clusters->dimension * sizeof *room, room)};
}

static jumble_status solve_hashed(const struct solver *solver, jumble_points sets[2], double worth,
                                  bool *solved)
{
    const jumble_cluster_cover *clusters = solver->clusters;
    unsigned dimension = clusters->a->dimension;
    int64_t *rooms[] = {solver->room, solver->room + sets[0].count * dimension};
    for (size_t side = 0; side < 2; side++) {
        memmove(rooms[side], sets[side].items, sets[side].count * dimension * sizeof **rooms);
        sets[side].items = rooms[side];
        sets[side].count = jumble_points_sort(rooms[side], sets[side].count, dimension);
    }
    jumble_engine *engine = solver->engine;
    jumble_sums_call call = {.engine = *engine,
                             .random = engine->random ? jumble_random(engine->random) : 0};
    jumble_sparse_attempt attempt = {.most_sums = isinf(worth) ? MOST_FORCED_SUMS : MOST_SUMS,
                                     .allowance = worth};
    jumble_status status = jumble_sparse_sums(&call, sets, dimension, &attempt, &clusters->sink);
    *engine = call.engine;
    *clusters->allowance -= fmax(attempt.spent, JUMBLE_NS_HASHED_SUM * (double)attempt.sums);
    *solved = attempt.solved;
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
    return *clusters->allowance > 0 ? solve_hashed(solver, (jumble_points[]){a, b}, worth, solved)
                                    : JUMBLE_OK;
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
