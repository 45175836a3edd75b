/* The FFT Lemma for any biclique of clusters (paper §4.1, Step 2). The superset T has, for each
 * cell of A* + B*, the box around the sums that can fall to it. Points become keys by mixed radix
 * within the biclique's own bounds, so the sets themselves may be of any extent. */
#ifndef JUMBLE_ADDITIVE_CLUSTERED_BOXES_H
#define JUMBLE_ADDITIVE_CLUSTERED_BOXES_H

#include "additive/bsg/graph.h"
#include "additive/fft/transform.h"
#include "additive/points/clusters.h"
#include "base/table.h"

#define JUMBLE_MAX_BOX_AXES 63

typedef struct jumble_boxes {
    const jumble_clusters *side[2];
    const bool *chosen[2];
    int64_t origin[2][JUMBLE_MAX_POINT_DIMENSION]; /* the least corner of each side */
    unsigned axes;                                 /* the first, and those on which sums differ */
    unsigned axis[JUMBLE_MAX_BOX_AXES];
    uint64_t radix[JUMBLE_MAX_BOX_AXES];
    jumble_table cells; /* by label: 1, and then the least and greatest value on each axis */
    double volume;      /* of all the boxes; INFINITY if past the limit, or if keys do not fit */
} jumble_boxes;

/* Both sides of the biclique have cells. Fails only for lack of memory. Free the boxes also then.
 */
JUMBLE_MUST_CHECK bool jumble_boxes_make(jumble_boxes *boxes, const jumble_clusters *a,
                                         const jumble_clusters *b, const jumble_biclique *biclique,
                                         double limit);
void jumble_boxes_free(jumble_boxes *boxes);

jumble_status jumble_boxes_sums(jumble_engine *engine, const jumble_boxes *boxes,
                                const jumble_sum_sink *sink);

#endif
