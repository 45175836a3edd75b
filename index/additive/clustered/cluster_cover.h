/* The cover of the pairs of cells of two clustered sets (paper §4.1, Step 2), whose sums the
 * popularity split stores (§5). A biclique is transformed as a tube if it is thin, and else
 * hashed (additive/sumset/). */
#ifndef JUMBLE_ADDITIVE_CLUSTERED_CLUSTER_COVER_H
#define JUMBLE_ADDITIVE_CLUSTERED_CLUSTER_COVER_H

#include "additive/bsg/graph.h"
#include "additive/fft/transform.h"
#include "additive/points/clusters.h"

typedef struct jumble_cluster_cover {
    const jumble_clusters *a; /* of one dimension and side */
    const jumble_clusters *b;
    jumble_graph *graph; /* the pairs of cells whose sums are wanted; afterwards the remainder */
    jumble_sum_sink sink;
    /* The nanoseconds that a pair of points costs if it stays in the remainder. A biclique is
     * transformed where that is cheaper, so INFINITY forces the paper's route. */
    double pair_cost;
    /* The nanoseconds left for bicliques that are not thin. The last may overdraw it. With none,
     * only the whole graph is tried. */
    double *allowance;
} jumble_cluster_cover;

/* Covers the graph by bicliques, and gives the sink all their sums. */
jumble_status jumble_cover_clusters(jumble_engine *engine, const jumble_cluster_cover *clusters);

#endif
