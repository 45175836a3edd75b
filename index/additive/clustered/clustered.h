/* 3SUM+ for clustered sets (paper §4.1), and its cover, which the popularity split shares (§5). */
#ifndef JUMBLE_ADDITIVE_CLUSTERED_CLUSTERED_H
#define JUMBLE_ADDITIVE_CLUSTERED_CLUSTERED_H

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
    /* The nanoseconds left for bicliques that are not thin. The last may overdraw it. */
    double *allowance;
} jumble_cluster_cover;

/* Steps 0 and 2: covers the graph by bicliques, and gives the sink all their sums. */
jumble_status jumble_cover_clusters(jumble_engine *engine, const jumble_cluster_cover *cover);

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
