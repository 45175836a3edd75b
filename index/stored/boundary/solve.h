/* Both ends of one run's intervals, by the route that the method calls for. */
#ifndef JUMBLE_STORED_BOUNDARY_SOLVE_H
#define JUMBLE_STORED_BOUNDARY_SOLVE_H

#include "additive/fft/transform.h"
#include "stored/boundary/boundary.h"
#include "stored/boundary/prune.h"

/* For one caller at a time. Set all but `walk`, which starts as zeros. */
typedef struct jumble_solver {
    jumble_method method;
    uint64_t seed;
    const jumble_bits *ones;
    const jumble_boundary_tuning *tuning;
    jumble_engine engine;   /* its monitor is only asked whether to go on */
    jumble_pruner *pruners; /* one per thread of the engine; the first also counts its events */
    /* Told, from any thread, of each further part of a run's 2 * bands that is done. */
    void (*advance)(void *context, uint64_t bands);
    void *context;
    jumble_walk walk;
} jumble_solver;

/* Sets bit k of steps[side] to whether that end rises from length k - 1 to k, for k up to
 * `longest`. Fails as the engine does. */
jumble_status jumble_solve_run(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                               uint64_t *const steps[JUMBLE_SIDES]);

/* The paper's route alone (stored/boundary/by_sumset.c). */
jumble_status jumble_solve_by_sumset(jumble_engine *engine, const jumble_bits *ones,
                                     const jumble_run *run, uint64_t longest,
                                     uint64_t *const steps[JUMBLE_SIDES]);

#endif
