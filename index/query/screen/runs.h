/* The longest run in a design's windows, when letters may be degenerate. */
#ifndef JUMBLE_QUERY_SCREEN_RUNS_H
#define JUMBLE_QUERY_SCREEN_RUNS_H

#include "query/screen/offences.h"

/* Per reading, a bit for each position that a run may join to the next. They are kept until the
 * measure or the design changes. All zeros is an empty one. */
typedef struct jumble_run_links {
    const jumble_measure *measure;
    uint64_t design;
    uint64_t *words[2];
    size_t capacities[2];
} jumble_run_links;

typedef struct jumble_run_scan {
    jumble_design *design;
    jumble_run_links *links;
    const jumble_measure *measure;
    jumble_window_set windows; /* of one length, without an anchor */
    jumble_side side;
    jumble_reading reading;
} jumble_run_scan;

/* The greatest value with the run that has it, or the least with the first window that has it. */
jumble_peak jumble_runs_peak(jumble_run_scan scan);
/* Whether any window is beyond `bound`. Unless `marks` is NULL, it gets the runs that are too long,
 * or the windows that have none long enough. */
bool jumble_runs_breach(jumble_run_scan scan, jumble_signed_wide bound, jumble_offences *marks);
void jumble_run_links_free(jumble_run_links *links);

#endif
