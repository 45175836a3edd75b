/* Step 1 of paper §4.1: one sweep over the pairs of cells that the cover has left.
 *
 * The targets are grouped by label, so one look-up in a filter tells whether a pair of cells can
 * reach any. Those that it reaches, and that lie in the sum of its boxes, are tried with the
 * smaller cell's points. If they are many, the pair's sums are looked up instead. So a pair costs
 * at most the product of the two smallest among its three sets.
 *
 * A row is a cell of the set that has fewer, with every cell of the other. */
#ifndef JUMBLE_ADDITIVE_THREESUM_CELL_PAIRS_H
#define JUMBLE_ADDITIVE_THREESUM_CELL_PAIRS_H

#include "additive/threesum/grid.h"
#include "additive/threesum/route.h"

typedef struct jumble_cell_sweep {
    jumble_targets targets;
    double share;     /* of the rows to take, large ones more often; 1 or more for all */
    double allowance; /* it ends early once it has taken these nanoseconds */
    bool is_survey;   /* then it tries nothing, and charges the tries to the route's tiles */
} jumble_cell_sweep;

/* Unless it is a survey, it sets the route's cost to what all rows would take, for all the targets
 * that these stand for. */
jumble_status jumble_sweep_cells(jumble_pruned_route *route, jumble_cell_grid *grid,
                                 jumble_cell_sweep sweep);

#endif
