/* The parts that additive/minplus/solve.c chooses among. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_ROUTES_H
#define JUMBLE_ADDITIVE_MINPLUS_ROUTES_H

#include "additive/minplus/descent.h"

/* shifts.c: tries the shifts that the sequences suggest, and keeps the best. `*cost` is that of the
 * descent, before and after. */
jumble_status jumble_minplus_choose_shift(jumble_descent *descent, double *cost);

/* bicliques.c: covers what the descent would spend most on, and transforms that. `*cost` becomes
 * what is left. */
jumble_status jumble_minplus_cover(jumble_descent *descent, double *cost);

/* staircase.c: the paper's reduction, for sequences whose connected sets are small enough. */
bool jumble_minplus_can_reduce(const jumble_terms *terms);
jumble_status jumble_minplus_by_boundary(const jumble_terms *terms);

#endif
