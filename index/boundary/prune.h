/* The most ones per length of one run, by pruning. */
#ifndef JUMBLE_BOUNDARY_PRUNE_H
#define JUMBLE_BOUNDARY_PRUNE_H

#include "boundary/walk.h"

/* One thread's state. Zero it, and set `kernels` and `pause`. */
typedef struct jumble_pruner {
    const jumble_kernels *kernels;
    const jumble_monitor *pause; /* asked after every millisecond or so of leaves */
    uint64_t starts_tried;       /* each against the 64 lengths of a band */

    uint64_t tried_at_pause;
    uint32_t *survivors[JUMBLE_MAX_LEVELS];
    size_t capacity[JUMBLE_MAX_LEVELS];
} jumble_pruner;

/* Solves the bands of 64 lengths from `first_band` up to `end_band`, at most walk->blocks[0].
 * Bit i of parity[band] becomes the lowest bit of the most ones at length 64 * band + i. That says
 * it all, since the most ones rise by 0 or 1 per length, and it keeps the bands independent.
 * Fails as a task of jumble_parallel does. */
jumble_status jumble_prune(jumble_pruner *pruner, const jumble_walk *walk, size_t first_band,
                           size_t end_band, uint64_t *parity);
void jumble_pruner_free(jumble_pruner *pruner);

#endif
