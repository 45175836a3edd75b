/* The most ones per length of one run, by pruning. */
#ifndef JUMBLE_STORED_BOUNDARY_PRUNE_H
#define JUMBLE_STORED_BOUNDARY_PRUNE_H

#include "additive/bsg/graph.h"
#include "stored/boundary/twins.h"

/* One thread's state. Zero it, and set `kernels` and `pause`. */
typedef struct jumble_pruner {
    const jumble_kernels *kernels;
    const jumble_monitor *pause; /* asked after every millisecond or so of work */
    uint64_t starts_tried;       /* each against the 64 lengths of a band */

    uint64_t work; /* in starts, or their equivalent */
    uint64_t work_at_pause;
    uint32_t *survivors[JUMBLE_MAX_LEVELS];
    size_t capacity[JUMBLE_MAX_LEVELS];
    jumble_twins *twins;
} jumble_pruner;

/* What spares a second pass its work. */
typedef struct jumble_aids {
    jumble_kinds kinds;
    bool leaves_lack_twins; /* so it does not pay to look */
    /* NULL, or per length of the bands: the most ones of the windows whose start and end lie in a
     * covered pair of tiles. A tile has 2^tile_bits positions: whole blocks of level 2. */
    int32_t *known;
    jumble_graph covered;
    unsigned tile_bits;
} jumble_aids;

/* Measured with AVX-512. Only their ratios to the cost of a transform matter. */
#define JUMBLE_LEAF_NANOSECONDS 20.0
#define JUMBLE_TWIN_NANOSECONDS 3.0 /* looking for a leaf's twin */
#define JUMBLE_SIFT_NANOSECONDS 1.2 /* bounding a cell's children */

typedef struct jumble_pruning_cost {
    double without_twins; /* in nanoseconds */
    double with_twins;
} jumble_pruning_cost;

/* Where the work lies. */
typedef struct jumble_sample {
    unsigned tile_bits;
    size_t tiles;
    jumble_pruning_cost *costs; /* by start tile and then end tile */
    double leaves;
    double leaves_kept; /* after twins */
    double weight;      /* how many bands the one being pruned stands for */
} jumble_sample;

typedef struct jumble_pruning {
    const jumble_walk *walk;
    size_t first_band; /* of 64 lengths; a walk has blocks[0] of them */
    size_t bands;
    /* Bit i of parity[band] becomes the lowest bit of the most ones at length 64 * band + i. That
     * says it all, since the most ones rise by 0 or 1 per length, and it keeps the bands
     * independent. */
    uint64_t *parity;
    bool may_give_up; /* with JUMBLE_ABORTED, if far more survives than on an irregular string */
    const jumble_aids *aids; /* or NULL */
    jumble_sample *sample;   /* or NULL; it needs aids, and a single band */
} jumble_pruning;

/* Fails as a task of jumble_parallel does. */
jumble_status jumble_prune(jumble_pruner *pruner, const jumble_pruning *pruning);
void jumble_pruner_free(jumble_pruner *pruner);

#endif
