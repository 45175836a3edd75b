/* Step 2 of paper §3.1 and §4.1: all the sums of a biclique, by the FFT Lemma. One that stays near
 * a line is a tube (additive/fft/tube.h), and any other is hashed (additive/sumset/sparse.h).
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/tube.h"
#include "additive/points/packing.h"
#include "additive/sumset/sparse.h"
#include "additive/threesum/route.h"

struct biclique_room {
    jumble_pruned_route *route;
    int64_t *points[2];
};

static jumble_points gather(const struct biclique_room *room, size_t side, const bool *chosen)
{
    const jumble_pruned_route *route = room->route;
    unsigned dimension = route->hunt->dimension;
    size_t count =
        jumble_gather(chosen, route->cover.starts[side], route->cover.tiles[side],
                      route->sets[side].points, dimension * sizeof(int64_t), room->points[side]);
    return (jumble_points){room->points[side],
                           jumble_points_sort(room->points[side], count, dimension)};
}

static jumble_status mark_sum(void *hunt, const int64_t *sum)
{
    jumble_hunt_mark(hunt, sum);
    return JUMBLE_OK;
}

/* It needs the targets' index. */
static jumble_sum_sink sink_of(jumble_hunt *hunt)
{
    return (jumble_sum_sink){jumble_hunt_target(hunt, 0)[0],
                             jumble_hunt_target(hunt, hunt->sets[JUMBLE_TARGETS].count - 1)[0],
                             mark_sum, hunt};
}

/* Returns its cost, which is INFINITY if the sets are no tube. */
static double fit_tube(jumble_hunt *hunt, const jumble_points sets[2], jumble_tube *tube)
{
    jumble_sum_sink sink = sink_of(hunt);
    return hunt->has_diagonals && jumble_tube_fit(tube, sets[0], sets[1], hunt->dimension)
               ? jumble_tube_cost(tube, sink.first, sink.last)
               : INFINITY;
}

jumble_status jumble_hunt_by_tube(jumble_hunt *hunt, double rival, bool *solved)
{
    const jumble_points sets[] = {{hunt->sets[0].points, hunt->sets[0].count},
                                  {hunt->sets[1].points, hunt->sets[1].count}};
    jumble_tube tube;
    if (!(*solved = fit_tube(hunt, sets, &tube) < rival))
        return JUMBLE_OK;
    if (!jumble_roster_index(&hunt->sets[JUMBLE_TARGETS]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    hunt->call->engine.bicliques++;
    hunt->call->engine.pairs_fft += hunt->call->pairs;
    jumble_sum_sink sink = sink_of(hunt);
    return jumble_tube_sums(&hunt->call->engine, &tube, &sink);
}

jumble_status jumble_hunt_by_transform(jumble_hunt *hunt, const jumble_points sets[2], double worth,
                                       bool *solved)
{
    *solved = false;
    if (sets[0].count == 0 || sets[1].count == 0)
        return JUMBLE_OK;
    if (!jumble_roster_index(&hunt->sets[JUMBLE_TARGETS]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_sum_sink sink = sink_of(hunt);
    jumble_tube tube;
    double by_tube = fit_tube(hunt, sets, &tube);
    jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = fmin(worth, by_tube)};
    JUMBLE_TRY(jumble_sparse_sums(hunt->call, sets, hunt->dimension, &attempt, &sink));
    *solved = attempt.solved;
    if (*solved || by_tube >= worth)
        return JUMBLE_OK;
    *solved = true;
    return jumble_tube_sums(&hunt->call->engine, &tube, &sink);
}

static jumble_status solve_biclique(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    const struct biclique_room *room = context;
    const jumble_points sets[] = {gather(room, 0, biclique->in_a), gather(room, 1, biclique->in_b)};
    return jumble_hunt_by_transform(room->route->hunt, sets, worth, solved);
}

jumble_status jumble_route_cover(jumble_pruned_route *route, jumble_targets open, double rival)
{
    jumble_hunt *hunt = route->hunt;
    jumble_tile_cover *cover = &route->cover;
    double stake = fmin(route->cost, rival);
    JUMBLE_TRY(route->survey(route, open, stake));
    double total = jumble_tile_cover_cost(cover);
    if (total == 0)
        return JUMBLE_OK;
    /* A survey gives only proportions. */
    for (size_t i = 0; i < cover->tiles[0] * cover->tiles[1]; i++)
        cover->costs[i] *= stake / total;
    cover->point_nanoseconds = JUMBLE_NS_SORT; /* gather() sorts them */
    size_t size = hunt->dimension * sizeof(int64_t);
    struct biclique_room room = {
        route,
        {jumble_allocate(hunt->sets[0].count, size), jumble_allocate(hunt->sets[1].count, size)}};
    jumble_status status = room.points[0] && room.points[1]
                               ? jumble_tile_cover_run(hunt->call, cover, solve_biclique, &room)
                               : JUMBLE_RESOURCE_EXHAUSTED;
    route->cost *= jumble_tile_cover_cost(cover) / stake;
    free(room.points[0]);
    free(room.points[1]);
    return status;
}
