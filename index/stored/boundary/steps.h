/* The fewest and the most ones at every length of a string of bits. Both rise by 0 or 1 per length,
 * so each is given as its steps: bit k says whether it rises from length k - 1 to k. */
#ifndef JUMBLE_STORED_BOUNDARY_STEPS_H
#define JUMBLE_STORED_BOUNDARY_STEPS_H

#include "stored/boundary/tuning.h"
#include "stored/boundary/union.h"

typedef struct jumble_steps_plan {
    const jumble_bits *ones; /* sealed */
    const jumble_kernels *kernels;
    jumble_method method;
    uint64_t seed;
    unsigned threads; /* at least 1 */
    uint64_t memory;  /* the most bytes beyond those of plain pruning; 0 means any */
    const jumble_monitor *monitor;
    jumble_boundary_tuning tuning;
} jumble_steps_plan;

typedef struct jumble_steps_work {
    /* Pairs of a start and an end. Pruning takes the two sides one at a time, so there a pair
     * counts as a half each time. Cells may overlap, so a pair may be counted twice. */
    double pairs_direct;
    double pairs_fft;
    uint64_t bicliques;
    uint64_t transforms;
    double operations;  /* as the engine counts them */
    double nanoseconds; /* of pruning, by its costs */
    uint64_t events[JUMBLE_BOUNDARY_EVENTS];
} jumble_steps_work;

/* For the whole of plan->ones. Each side has jumble_bands_of(length) words, which start as zeros.
 * Fails as a jumble_engine does. */
jumble_status jumble_steps_of_string(const jumble_steps_plan *plan,
                                     uint64_t *const steps[JUMBLE_SIDES], jumble_steps_work *work);

/* The same for runs of it, which are sorted longest first. */
jumble_status jumble_steps_of_runs(const jumble_steps_plan *plan, const jumble_run_boundary *runs,
                                   size_t count, uint64_t *const steps[JUMBLE_SIDES],
                                   jumble_steps_work *work);

#endif
