/* Both ends of one run's intervals, by the route that the method calls for. */
#ifndef JUMBLE_STORED_BOUNDARY_SOLVE_H
#define JUMBLE_STORED_BOUNDARY_SOLVE_H

#include "stored/boundary/solver.h"

/* Sets bit k of steps[side] to whether that end rises from length k - 1 to k, for k up to
 * `longest`. Fails as the engine does. */
jumble_status jumble_solve_run(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                               uint64_t *const steps[JUMBLE_SIDES]);

#endif
