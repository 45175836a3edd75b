#include "additive/bsg/tiling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "base/memory.h"
#include "base/parallel.h"

#define EDGE_SHARE 0.125 /* of the mean cost of the pairs of tiles that have any */
#define COVERED_SHARE 0.98
#define MAX_BICLIQUES 32
#define MAX_FORCED_BICLIQUES 4
/* A forced biclique need not pay, but is halved until it takes no longer than this. */
#define FORCED_NANOSECONDS 2e7
#define FORCED_NANOSECONDS_PER_POINT 4e3
#define PLANNING_SHARE 0.06 /* of the work at stake */
/* Measured: judging a biclique, per pair of tiles, and one Graph Lemma. */
#define SAMPLE_FACTOR 100.0 /* a sample of its sums grows with the root of its worth */
#define TILE_PAIR_NANOSECONDS 3.0
#define LEMMA_NANOSECONDS_PER_PAIR 12.0

struct planner {
    jumble_sums_call *call;
    jumble_tile_cover *cover;
    jumble_graph graph;
    jumble_biclique_solver *solve;
    void *context;
    double allowance; /* nanoseconds, for bicliques that come to nothing */
};

bool jumble_tile_cover_init(jumble_tile_cover *cover, size_t a_tiles, size_t b_tiles)
{
    *cover = (jumble_tile_cover){.tiles = {a_tiles, b_tiles},
                                 .starts = {jumble_allocate(a_tiles + 1, sizeof(size_t)),
                                            jumble_allocate(b_tiles + 1, sizeof(size_t))},
                                 .costs = jumble_allocate(a_tiles * b_tiles, sizeof(double))};
    return jumble_graph_init(&cover->covered, a_tiles, b_tiles) && cover->starts[0] &&
           cover->starts[1] && cover->costs;
}

void jumble_tile_cover_free(jumble_tile_cover *cover)
{
    free(cover->starts[0]);
    free(cover->starts[1]);
    free(cover->costs);
    jumble_graph_free(&cover->covered);
    *cover = (jumble_tile_cover){0};
}

double jumble_tile_cover_cost(const jumble_tile_cover *cover)
{
    double cost = 0;
    for (size_t i = 0; i < cover->tiles[0] * cover->tiles[1]; i++)
        cost += cover->costs[i];
    return cost;
}

static double tile_size(const jumble_tile_cover *cover, size_t side, size_t tile)
{
    return (double)(cover->starts[side][tile + 1] - cover->starts[side][tile]);
}

static void record(struct planner *planner, const jumble_biclique *biclique)
{
    jumble_tile_cover *cover = planner->cover;
    jumble_engine *engine = &planner->call->engine;
    engine->bicliques++;
    cover->any = true;
    for (size_t i = 0; i < cover->tiles[0]; i++) {
        for (size_t j = 0; biclique->in_a[i] && j < cover->tiles[1]; j++) {
            if (!biclique->in_b[j] || jumble_graph_has(&cover->covered, i, j))
                continue;
            jumble_graph_add(&cover->covered, i, j);
            cover->costs[i * cover->tiles[1] + j] = 0;
            engine->pairs_fft += tile_size(cover, 0, i) * tile_size(cover, 1, j);
        }
    }
}

/* Sets `*done` if the biclique is solved, or if no part of it can be. */
static jumble_status offer(struct planner *planner, const jumble_biclique *biclique, bool *done)
{
    const jumble_tile_cover *cover = planner->cover;
    double worth = 0;
    double points = 0;
    size_t tiles = 0;
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < cover->tiles[side]; i++) {
            bool chosen = (side ? biclique->in_b : biclique->in_a)[i];
            points += chosen ? tile_size(cover, side, i) : 0;
            tiles += chosen;
        }
    }
    for (size_t i = 0; i < cover->tiles[0]; i++)
        for (size_t j = 0; biclique->in_a[i] && j < cover->tiles[1]; j++)
            worth += biclique->in_b[j] ? cover->costs[i * cover->tiles[1] + j] : 0;
    double judging = cover->point_nanoseconds * points + SAMPLE_FACTOR * sqrt(worth) +
                     TILE_PAIR_NANOSECONDS * (double)(cover->tiles[0] * cover->tiles[1]);
    if (worth > 0 && jumble_method_is_forced(planner->call->method))
        worth = tiles > 2 ? FORCED_NANOSECONDS + FORCED_NANOSECONDS_PER_POINT * points : INFINITY;
    *done = worth < 4 * judging || planner->allowance < judging;
    if (*done)
        return JUMBLE_OK;
    if (!jumble_proceed(planner->call->engine.monitor, 0))
        return JUMBLE_CANCELLED;
    JUMBLE_TRY(planner->solve(planner->context, biclique, worth, done));
    if (*done)
        record(planner, biclique);
    else
        planner->allowance -= judging;
    return JUMBLE_OK;
}

/* A tile at either end of a side often straddles two structures. */
static void trim(bool *chosen, size_t count)
{
    size_t first = 0;
    while (first < count && !chosen[first])
        first++;
    while (first < count && !chosen[count - 1])
        count--;
    if (count - first >= 8)
        chosen[first] = chosen[count - 1] = false;
}

static jumble_status take_biclique(void *context, jumble_biclique *biclique)
{
    struct planner *planner = context;
    bool done;
    JUMBLE_TRY(offer(planner, biclique, &done));
    if (!done) {
        trim(biclique->in_a, planner->graph.a_count);
        trim(biclique->in_b, planner->graph.b_count);
        JUMBLE_TRY(offer(planner, biclique, &done));
    }
    while (!done && jumble_biclique_halve(&planner->graph, biclique))
        JUMBLE_TRY(offer(planner, biclique, &done));
    return JUMBLE_OK;
}

/* Joins the tiles, and makes a biclique of all that have an edge. */
static void join_tiles(struct planner *planner, jumble_biclique *joined)
{
    const jumble_tile_cover *cover = planner->cover;
    double costly = 0;
    for (size_t i = 0; i < cover->tiles[0] * cover->tiles[1]; i++)
        costly += cover->costs[i] > 0;
    double least = EDGE_SHARE * jumble_tile_cover_cost(cover) / fmax(costly, 1);
    for (size_t i = 0; i < cover->tiles[0]; i++) {
        for (size_t j = 0; j < cover->tiles[1]; j++) {
            if (cover->costs[i * cover->tiles[1] + j] > least) {
                jumble_graph_add(&planner->graph, i, j);
                joined->in_a[i] = joined->in_b[j] = true;
            }
        }
    }
}

static jumble_status cover_graph(struct planner *planner, jumble_biclique *joined)
{
    jumble_graph *graph = &planner->graph;
    uint64_t before = planner->call->engine.bicliques;
    bool forced = jumble_method_is_forced(planner->call->method);
    bool done;
    /* Sets with a small sumset are one biclique, which the Graph Lemma would cut up. */
    join_tiles(planner, joined);
    if (!forced)
        JUMBLE_TRY(offer(planner, joined, &done));
    if (planner->call->engine.bicliques > before)
        return JUMBLE_OK;
    double pairs = (double)(graph->a_count * graph->b_count);
    jumble_cover plan = {(1 - COVERED_SHARE) * (double)jumble_graph_edges(graph) / pairs, 1,
                         planner->call->engine.random, take_biclique, planner};
    for (size_t i = 0; i < (forced ? MAX_FORCED_BICLIQUES : MAX_BICLIQUES) &&
                       (planner->allowance -= LEMMA_NANOSECONDS_PER_PAIR * pairs) > 0;
         i++)
        JUMBLE_TRY(jumble_cover_graph(graph, &plan));
    return JUMBLE_OK;
}

jumble_status jumble_tile_cover_run(jumble_sums_call *call, jumble_tile_cover *cover,
                                    jumble_biclique_solver *solve, void *context)
{
    struct planner planner = {.call = call, .cover = cover, .solve = solve, .context = context};
    planner.allowance = jumble_method_is_forced(call->method)
                            ? INFINITY
                            : PLANNING_SHARE * jumble_tile_cover_cost(cover);
    bool *members = jumble_allocate(cover->tiles[0] + cover->tiles[1], sizeof *members);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (members && jumble_graph_init(&planner.graph, cover->tiles[0], cover->tiles[1]))
        status = cover_graph(&planner, &(jumble_biclique){members, members + cover->tiles[0]});
    jumble_graph_free(&planner.graph);
    free(members);
    return status;
}
