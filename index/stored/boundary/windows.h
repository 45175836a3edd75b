/* The windows of a run as one (max,+) convolution (additive/minplus/curves.h). One curve is the
 * prefix counts, and the other is those backwards and negated. A sum is then the ones before one
 * position, less those before another. Where the first lies further on, the greatest sum is the
 * most ones of a length. Where it lies further back, it is minus the fewest. So one transform
 * serves both sides. */
#ifndef JUMBLE_STORED_BOUNDARY_WINDOWS_H
#define JUMBLE_STORED_BOUNDARY_WINDOWS_H

#include "stored/boundary/boundary.h"
#include "stored/boundary/ties.h"

/* The known sums are the bests of the open groups. */
typedef struct jumble_window_curves {
    const jumble_bits *ones;
    const jumble_run *run;
    jumble_ties *sides[JUMBLE_SIDES]; /* NULL for one that has no open group */
    size_t size;                      /* of a curve: at most the run's length + 1 */
} jumble_window_curves;

/* Its wanted sums span the open groups, and may be none. Its context is `windows`. */
jumble_curves jumble_curves_of_windows(jumble_window_curves *windows);

/* These two take curves of whole blocks of 64. */
jumble_costly_cell jumble_cell_of_survivor(const jumble_window_curves *windows, unsigned side,
                                           const jumble_survivor *survivor);
/* Makes the view of one biclique. Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_view_of_biclique(jumble_view *view,
                                               const jumble_window_curves *windows, unsigned side,
                                               const jumble_covered *covered, unsigned number);

#endif
