/* The parts that additive/threesum/solve.c chooses among. */
#ifndef JUMBLE_ADDITIVE_THREESUM_ROUTES_H
#define JUMBLE_ADDITIVE_THREESUM_ROUTES_H

#include "additive/threesum/hunt.h"

/* Some open targets. */
typedef struct jumble_targets {
    size_t *items;
    size_t count;
    double weight; /* how many each stands for */
} jumble_targets;

/* Every so-manieth of `all`, to make at most `count`. The caller frees them. */
JUMBLE_MUST_CHECK bool jumble_targets_sample(jumble_hunt *hunt, jumble_targets all, size_t count,
                                             jumble_targets *sample);

/* A way to rule out most pairs, and try the rest. It is the first member of its own state. */
typedef struct jumble_pruned_route {
    const char *name;
    jumble_hunt *hunt;
    const int64_t *points[2]; /* A and B, in the order whose stretches the tiles are */
    double cost;              /* the expected nanoseconds, for all open targets */
    jumble_tile_cover cover;

    /* Cuts the tiles, and shares the cost out among their pairs. That takes a small part of
     * `stake`, the most nanoseconds that a cover could save. */
    jumble_status (*tile)(struct jumble_pruned_route *route, jumble_targets open, double stake);
    /* Finds every open target that is a sum outside the covered tiles. */
    jumble_status (*run)(struct jumble_pruned_route *route, jumble_targets open);
    void (*free)(struct jumble_pruned_route *route);
} jumble_pruned_route;

/* Each makes a route, which the caller frees unless it is NULL, also on failure. `rival` is the
 * cost to beat, and bounds the planning. Slabs need levelled points. */
jumble_status jumble_plan_slabs(jumble_hunt *hunt, jumble_targets open,
                                jumble_pruned_route **route);
jumble_status jumble_plan_cells(jumble_hunt *hunt, jumble_targets open, double rival,
                                jumble_pruned_route **route);

/* bicliques.c: covers the route's tiles, transforms the bicliques that pay, and lowers its cost. No
 * biclique is worth more than its share of `rival`. */
jumble_status jumble_hunt_cover(jumble_pruned_route *route, jumble_targets open, double rival);

/* solve.c: by the call's method. Afterwards a target is a sum exactly if it is marked as found. */
jumble_status jumble_hunt_solve(jumble_hunt *hunt);

#endif
