/* What the routes to one run's boundary share, and those that solve.c chooses among. */
#ifndef JUMBLE_STORED_BOUNDARY_SOLVER_H
#define JUMBLE_STORED_BOUNDARY_SOLVER_H

#include "stored/boundary/boundary.h"
#include "stored/boundary/prune.h"

/* Per symbol of a run, beyond what plain pruning takes: for a second pass without views or
 * transforms, and the most that `auto` and `residue` give their transforms besides. */
#define JUMBLE_SECOND_PASS_BYTES 5
#define JUMBLE_TRANSFORM_BYTES 61
#define JUMBLE_RESIDUE_BYTES 160
#define JUMBLE_LEAST_TRANSFORM_BYTES 4000000 /* that either may take, however short the run */

/* For one caller at a time. Set all but `walks`, which start as zeros. */
typedef struct jumble_solver {
    jumble_method method;
    uint64_t seed;
    const jumble_bits *ones;
    const jumble_boundary_tuning *tuning;
    uint64_t memory;        /* the most bytes beyond those of plain pruning */
    jumble_engine engine;   /* its monitor is only asked whether to go on */
    jumble_pruner *pruners; /* one per thread of the engine; the first also counts its events */
    /* Told, from any thread, of each further part of a run's 2 * bands that is done. */
    void (*advance)(void *context, uint64_t bands);
    void *context;
    jumble_walk walks[JUMBLE_SIDES]; /* the second is used only beside the first */
} jumble_solver;

/* The lengths of one side that the first pass left. */
typedef struct jumble_put_off {
    const jumble_walk *walk; /* NULL if there are none */
    const bool *stretches;   /* by band of the tuning's top level */
    uint64_t *parity;        /* as in jumble_pruning */
} jumble_put_off;

/* second_pass.c: the nanoseconds that `residue` would take on a run, or INFINITY if the solver's
 * memory is too little for it. Then the pass, which reports its progress to the engine's monitor.
 */
double jumble_ceiling_of(const jumble_solver *solver, const jumble_run *run, uint64_t longest);
jumble_status jumble_second_pass(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                                 const jumble_put_off sides[JUMBLE_SIDES]);

/* by_sumset.c: the paper's route alone. */
jumble_status jumble_solve_by_sumset(jumble_engine *engine, const jumble_bits *ones,
                                     const jumble_run *run, uint64_t longest,
                                     uint64_t *const steps[JUMBLE_SIDES]);

#endif
