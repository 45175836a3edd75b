/* The most ones per length of one run, by pruning. */
#ifndef JUMBLE_STORED_BOUNDARY_PRUNE_H
#define JUMBLE_STORED_BOUNDARY_PRUNE_H

#include "base/parallel.h"
#include "cost/stored.h"
#include "stored/boundary/twins.h"

/* A leaf of a string without pattern has about 16 starts. */
#define JUMBLE_USUAL_LEAF (JUMBLE_NS_LEAF + 16 * JUMBLE_NS_START)

/* One thread's state. Zero it, and set `kernels` and `pause`. */
typedef struct jumble_pruner {
    const jumble_kernels *kernels;
    const jumble_monitor *pause; /* asked after every millisecond or so of work */
    uint64_t events[JUMBLE_BOUNDARY_EVENTS];

    double spent; /* nanoseconds, by the costs of cost/stored.h */
    double next_pause;
    uint32_t *survivors[JUMBLE_MAX_LEVELS];
    size_t capacity[JUMBLE_MAX_LEVELS];
    jumble_twins *twins; /* only for ties.c */
} jumble_pruner;

typedef struct jumble_pruning {
    const jumble_walk *walk;
    size_t first_band; /* of 64 lengths; a walk has blocks[0] of them */
    size_t bands;
    /* Bit i of parity[band] becomes the lowest bit of the most ones at length 64 * band + i. That
     * says it all, since the most ones rise by 0 or 1 per length, and it keeps the bands
     * independent. */
    uint64_t *parity;
    /* It gives up, with JUMBLE_ABORTED, once it has spent this many times what is usual for an
     * irregular string. INFINITY never does. */
    double patience;
} jumble_pruning;

/* Fails as a task of jumble_parallel does. */
jumble_status jumble_prune(jumble_pruner *pruner, const jumble_pruning *pruning);
void jumble_pruner_free(jumble_pruner *pruner);

/* The steps that ties.c shares. The first gives each level's survivors their room. */
JUMBLE_MUST_CHECK bool jumble_pruner_reserve(jumble_pruner *pruner, const jumble_walk *walk);

static inline void jumble_pruner_try(jumble_pruner *pruner, const jumble_walk *walk, size_t band,
                                     const uint32_t *leaves, size_t count, jumble_best *best)
{
    uint64_t starts = pruner->kernels->leaves(&walk->string, band, leaves, count, best);
    pruner->events[JUMBLE_STARTS_TRIED] += starts;
    pruner->spent += JUMBLE_NS_START * (double)starts + JUMBLE_NS_LEAF * (double)count;
}

static inline jumble_status jumble_pruner_pause(jumble_pruner *pruner)
{
    if (pruner->spent < pruner->next_pause)
        return JUMBLE_OK;
    pruner->next_pause = pruner->spent + 1e6 * JUMBLE_NS_START;
    return jumble_go_on(pruner->pause, 0);
}

#endif
