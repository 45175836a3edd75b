/* A clustered set (paper §4): points of any dimension, cut into the cells of a grid. */
#ifndef JUMBLE_ADDITIVE_POINTS_CLUSTERS_H
#define JUMBLE_ADDITIVE_POINTS_CLUSTERS_H

#include "additive/points/keys.h"

#define JUMBLE_MAX_COORDINATE (INT64_C(1) << 60) /* either way, so that sums and ranges fit */
#define JUMBLE_MAX_SIDE_BITS 62

typedef struct jumble_clusters {
    unsigned dimension;
    unsigned side_bits;
    jumble_points points; /* each cell is a stretch of them */
    size_t count;
    size_t *starts; /* [count + 1] */
    int64_t *low;   /* [count * dimension] the box around each cell's points */
    int64_t *high;
} jumble_clusters;

/* For each side of 2^bits, how many stretches of one cell each the points make in this order. */
void jumble_clusters_count(jumble_points points, unsigned dimension,
                           size_t counts[JUMBLE_MAX_SIDE_BITS + 1]);

/* The least side, as a power of two, at which points in this order make at most `cells` stretches
 * of one cell each. */
unsigned jumble_clusters_side(jumble_points points, unsigned dimension, size_t cells);

/* Copies points in an order that makes every cell a stretch, at any side, and that rises if they
 * are monotone. The caller frees the copy. NULL if memory is short. */
int64_t *jumble_clusters_order(jumble_points points, unsigned dimension);

/* The clusters borrow the points. Free them also on failure. */
JUMBLE_MUST_CHECK bool jumble_clusters_make(jumble_clusters *clusters, jumble_points points,
                                            unsigned dimension, unsigned side_bits);
void jumble_clusters_free(jumble_clusters *clusters);

static inline jumble_points jumble_cluster_points(const jumble_clusters *clusters, size_t cell)
{
    const size_t *starts = clusters->starts + cell;
    return (jumble_points){clusters->points.items + starts[0] * clusters->dimension,
                           starts[1] - starts[0]};
}

/* Takes the sums whose first coordinate lies from `first` to `last`. Each biclique gives a sum
 * once, in order of that coordinate. `take` fails as a task of jumble_parallel does. */
typedef struct jumble_sum_sink {
    int64_t first;
    int64_t last;
    jumble_status (*take)(void *context, const int64_t *sum);
    void *context;
} jumble_sum_sink;

#endif
