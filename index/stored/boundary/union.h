/* Joining the boundaries of single runs into the boundary of a text. */
#ifndef JUMBLE_STORED_BOUNDARY_UNION_H
#define JUMBLE_STORED_BOUNDARY_UNION_H

#include "stored/boundary/boundary.h"

typedef struct jumble_run_boundary {
    const jumble_run *run;
    uint64_t longest;
    /* In each side's array of steps, bit `position` + k says whether that end of the run's interval
     * rises from length k - 1 to k. */
    uint64_t position;

    /* The union's own, which start at 0. */
    uint64_t covered_to; /* up to this length, longer runs are known to cover this one */
    uint64_t length;
    uint64_t end[JUMBLE_SIDES]; /* at that length */
} jumble_run_boundary;

/* `runs` is sorted longest first, and `boundary` is empty. Fails as a task of jumble_parallel does.
 */
jumble_status jumble_boundary_unite(jumble_run_boundary *runs, size_t count,
                                    uint64_t *const steps[JUMBLE_SIDES],
                                    const jumble_monitor *monitor, jumble_boundary *boundary);

#endif
