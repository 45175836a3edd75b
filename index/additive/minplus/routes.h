/* The parts that additive/minplus/solve.c chooses among. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_ROUTES_H
#define JUMBLE_ADDITIVE_MINPLUS_ROUTES_H

#include "additive/minplus/descent.h"

/* shifts.c: tries the shifts that the sequences suggest, and keeps the best. `*cost` is that of the
 * descent, before and after. */
jumble_status jumble_minplus_choose_shift(jumble_descent *descent, double *cost);

/* transforms.c: the routes that take the terms as curves, if their values are small enough. The
 * cover transforms what the descent would spend most on, for at most `allowance` nanoseconds, and
 * `*cost` becomes what is left. The price of `residue` is INFINITY if the terms are too steep. */
jumble_status jumble_minplus_cover(jumble_descent *descent, double allowance, double *cost);
double jumble_minplus_residue_cost(const jumble_terms *terms);
jumble_status jumble_minplus_by_residue(const jumble_terms *terms);

/* bicliques.c: transforms a few bicliques of what the descent would spend most on, at any cost. */
jumble_status jumble_minplus_force_cover(jumble_descent *descent);

/* staircase.c: the paper's reduction, for sequences whose connected sets are small enough. */
bool jumble_minplus_can_reduce(const jumble_terms *terms);
jumble_status jumble_minplus_by_boundary(const jumble_terms *terms);

#endif
