#include "additive/prepared/universe/piece.h"

#include <stdlib.h>

#include "additive/fft/hashed.h"
#include "base/memory.h"

/* A progression has a perfect function at this load, among so many moduli. A search is far cheaper
 * than a second transform in every query. */
#define LOAD 0.7
#define FIRST_CANDIDATES 48

size_t jumble_piece_find(const jumble_piece *piece, const int64_t *point)
{
    uint64_t key;
    return jumble_pack_sum(piece->packing, point, &key)
               ? jumble_roster_with_key(&piece->sums, key * jumble_axis_key(0))
               : JUMBLE_NO_POINT;
}

/* The caller frees the keys, which have no items if memory is short. */
static jumble_keys list_targets(const jumble_piece *piece, const jumble_roster *targets,
                                jumble_keys all)
{
    jumble_keys wanted = {jumble_allocate(targets->count, sizeof *wanted.items), 0};
    for (size_t i = 0; wanted.items && i < targets->count; i++) {
        uint64_t *key = &wanted.items[wanted.count];
        if (!jumble_pack_sum(piece->packing, jumble_roster_point(targets, i), key))
            continue;
        size_t place = jumble_keys_below(all, *key);
        wanted.count += place < all.count && all.items[place] == *key;
    }
    return wanted;
}

static jumble_status keep(jumble_engine *engine, const jumble_roster sides[2], jumble_keys all,
                          jumble_keys wanted, jumble_piece *piece)
{
    for (size_t side = 0; side < 2; side++) {
        jumble_points points = {sides[side].points, sides[side].count};
        piece->sides[side] =
            (jumble_keys){jumble_pack_set(piece->packing, side, points), points.count};
    }
    if (!wanted.items || !piece->sides[0].items || !piece->sides[1].items ||
        !jumble_roster_make(&piece->sums, (jumble_points){(int64_t *)wanted.items, wanted.count},
                            1))
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_family_plan search = {.superset = all,
                                 .wanted = wanted,
                                 .random = engine->random,
                                 .load = LOAD,
                                 .monitor = engine->monitor,
                                 .first_candidates = FIRST_CANDIDATES};
    return jumble_family_build(&search, &piece->family);
}

jumble_status jumble_piece_make(jumble_sums_call *call, const jumble_biclique_plan *plan,
                                const jumble_roster *targets, jumble_piece *piece)
{
    *piece = (jumble_piece){.packing = jumble_allocate(1, sizeof *piece->packing)};
    if (!piece->packing)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_biclique_sums sums;
    jumble_status status = jumble_biclique_sums_make(call, plan, &sums);
    jumble_keys all = sums.keys;
    *piece->packing = sums.packing;
    double cost = jumble_family_cost((double)all.count, FIRST_CANDIDATES);
    if (status == JUMBLE_OK && all.items && cost <= *plan->allowance) {
        *plan->allowance -= cost;
        jumble_keys wanted = targets ? list_targets(piece, targets, all) : all;
        status = keep(&call->engine, plan->sides, all, wanted, piece);
        if (targets)
            free(wanted.items);
    }
    free(all.items);
    return status;
}

uint64_t jumble_piece_bytes(const jumble_piece *piece)
{
    return 8 * (piece->sides[0].count + piece->sides[1].count) + 4 * piece->sums.count +
           jumble_roster_bytes(&piece->sums);
}

void jumble_piece_free(jumble_piece *piece)
{
    free(piece->packing);
    free(piece->sides[0].items);
    free(piece->sides[1].items);
    jumble_roster_free(&piece->sums);
    jumble_family_free(&piece->family);
    *piece = (jumble_piece){0};
}

double jumble_piece_cost(double modulus)
{
    return jumble_hashed_cost(2 * modulus, LOAD * modulus, 0);
}

double jumble_piece_sums_for(double cost)
{
    return LOAD * (cost - jumble_piece_cost(0)) / (jumble_piece_cost(1) - jumble_piece_cost(0));
}
