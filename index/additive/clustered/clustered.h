/* 3SUM+ for clustered sets (paper §4.1), and its cover, which the popularity split shares (§5). */
#ifndef JUMBLE_ADDITIVE_CLUSTERED_CLUSTERED_H
#define JUMBLE_ADDITIVE_CLUSTERED_CLUSTERED_H

#include "additive/bsg/graph.h"
#include "additive/fft/transform.h"
#include "additive/points/clusters.h"

typedef struct jumble_clustered {
    unsigned dimension;
    jumble_points a; /* all three in any order, with any repeats */
    jumble_points b;
    jumble_points s;
    bool forced;      /* transform bicliques even where that is slower */
    size_t max_cells; /* of A and of B, which sets the grid's side; 0 for the default */
} jumble_clustered;

/* Fills found[i] with whether point i of S lies in A + B. A coordinate of A or B beyond
 * JUMBLE_MAX_COORDINATE is JUMBLE_OUT_OF_RANGE. */
jumble_status jumble_clustered_threesum(jumble_engine *engine, const jumble_clustered *problem,
                                        bool *found);

#endif
