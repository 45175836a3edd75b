#include "additive/bsg/tiling.h"

#include <stdlib.h>

#include "additive/bsg/shape.h"
#include "base/memory.h"
#include "cost/cover.h"

/* A forced biclique need not pay, but it shrinks until it takes no longer than the FFT Lemma would
 * on so many keys. */
#define FORCED_KEYS 4000.0
#define FORCED_KEYS_PER_POINT 0.8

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

struct forcing {
    const jumble_cover *cover;
    jumble_biclique_solver *solve;
    void *context;
};

/* One pair of tiles cannot shrink, so it is transformed whatever that takes. */
static jumble_status force(void *context, const jumble_biclique *biclique, double worth,
                           bool *solved)
{
    const struct forcing *forcing = context;
    const jumble_cover *cover = forcing->cover;
    if (jumble_biclique_count(cover->open, biclique, 0) > 1 ||
        jumble_biclique_count(cover->open, biclique, 1) > 1)
        worth = JUMBLE_NS_HASHED_SUM *
                (FORCED_KEYS + FORCED_KEYS_PER_POINT * jumble_cover_points(cover, biclique));
    return forcing->solve(forcing->context, biclique, worth, solved);
}

jumble_status jumble_tile_cover_run(jumble_sums_call *call, jumble_tile_cover *tiles,
                                    jumble_biclique_solver *solve, void *context)
{
    bool forced = jumble_method_is_forced(call->method);
    struct forcing forcing = {.solve = solve, .context = context};
    jumble_cover cover = {.open = &tiles->covered,
                          .starts = {tiles->starts[0], tiles->starts[1]},
                          .costs = tiles->costs,
                          .forced = forced,
                          .solve = forced ? force : solve,
                          .context = forced ? &forcing : context,
                          .point_cost = tiles->point_nanoseconds,
                          .whole_first = !forced,
                          .shaping = JUMBLE_SHRINK};
    forcing.cover = &cover;
    jumble_graph_complement(&tiles->covered);
    jumble_status status = jumble_cover_run(&call->engine, &cover);
    jumble_graph_complement(&tiles->covered);
    for (size_t i = 0; i < tiles->tiles[0]; i++)
        for (size_t j = 0; j < tiles->tiles[1]; j++)
            if (jumble_graph_has(&tiles->covered, i, j))
                tiles->costs[i * tiles->tiles[1] + j] = 0;
    tiles->any = jumble_graph_edges(&tiles->covered) > 0;
    return status;
}
