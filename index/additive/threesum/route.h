/* The routes that prune: each rules most pairs out by the sets' structure, and tries the rest.
 * solve.c plans them, has the BSG cover take what it can from the cheapest, and runs that one. */
#ifndef JUMBLE_ADDITIVE_THREESUM_ROUTE_H
#define JUMBLE_ADDITIVE_THREESUM_ROUTE_H

#include "additive/bsg/tiling.h"
#include "additive/threesum/hunt.h"

/* Some targets, by their numbers. */
typedef struct jumble_targets {
    size_t *items;
    size_t count;
    double weight; /* how many each stands for */
} jumble_targets;

/* At most `count`, from all over. The caller frees the items. */
JUMBLE_MUST_CHECK bool jumble_targets_sample(jumble_hunt *hunt, jumble_targets all, size_t count,
                                             jumble_targets *sample);

/* It is the first member of each route's own state. A route cuts A and B into parts, slabs or
 * cells, and a tile of the cover is 2^tile_bits parts in a row. */
typedef struct jumble_pruned_route {
    const char *name;
    jumble_hunt *hunt;
    const jumble_roster *sets; /* [2] A and B, in an order in which each part is a stretch */
    double cost;               /* the expected nanoseconds, for all open targets */
    jumble_tile_cover cover;
    unsigned tile_bits[2];

    /* Cuts the tiles, and tells the cover what each pair of them costs. That takes a small share
     * of `stake`, the most nanoseconds that a cover could save. */
    jumble_status (*survey)(struct jumble_pruned_route *route, jumble_targets open, double stake);
    /* Finds every open target that is a sum outside the covered tiles. */
    jumble_status (*run)(struct jumble_pruned_route *route, jumble_targets open);
    void (*free)(struct jumble_pruned_route *route);
} jumble_pruned_route;

/* Given `tile_bits`, and for each set how many parts it has and where they start and end. */
JUMBLE_MUST_CHECK bool jumble_route_cut_tiles(jumble_pruned_route *route, const size_t parts[2],
                                              size_t *const starts[2]);

/* These two take a part of A and a part of B. */
static inline bool jumble_route_is_covered(const jumble_pruned_route *route, size_t a, size_t b)
{
    return route->cover.any && jumble_graph_has(&route->cover.covered, a >> route->tile_bits[0],
                                                b >> route->tile_bits[1]);
}

static inline void jumble_route_charge(jumble_pruned_route *route, size_t a, size_t b, double cost)
{
    size_t row = a >> route->tile_bits[0];
    route->cover.costs[row * route->cover.tiles[1] + (b >> route->tile_bits[1])] += cost;
}

/* slabs.c and cells.c: each makes a route and prices it. The caller frees it unless it is NULL,
 * also on failure. Slabs need diagonals. `rival` is the cost to beat, and bounds the planning. */
jumble_status jumble_plan_slabs(jumble_hunt *hunt, jumble_targets open,
                                jumble_pruned_route **route);
jumble_status jumble_plan_cells(jumble_hunt *hunt, jumble_targets open, double rival,
                                jumble_pruned_route **route);

/* bicliques.c: covers the route's tiles, transforms the bicliques that pay, and lowers its cost. No
 * biclique is worth more than its share of `rival`. */
jumble_status jumble_route_cover(jumble_pruned_route *route, jumble_targets open, double rival);
/* Marks the targets among the sums of some of A and some of B, which are sorted, and sets
 * `*solved`, if a transform does that for less than `worth`. */
jumble_status jumble_hunt_by_transform(jumble_hunt *hunt, const jumble_points sets[2], double worth,
                                       bool *solved);
/* Settles every target, and sets `*solved`, if all of A and B is one tube that costs less than
 * `rival`. It needs diagonals. */
jumble_status jumble_hunt_by_tube(jumble_hunt *hunt, double rival, bool *solved);

#endif
