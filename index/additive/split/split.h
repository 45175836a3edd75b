/* The popularity split (paper §5), for sets of points and for texts alike.
 *
 *   Step 0  The pairs of cells are grouped by their sum. A cell of sums with many is popular.
 *   Step 2  The pairs that sum into popular cells are covered by bicliques, which are transformed.
 *   Step 1  The remainder is enumerated.
 *
 * Any other sum is sought in its bucket (buckets.h). A caller says what its cells are, and keeps
 * the sums in its own form (Step 3). A pair counts as solved only once the sink has all its sums.
 *
 * Besides the cover and the enumeration, a pair costs O(1). The memory is that of one range per
 * thread, a bit per pair, and one tile of the cover. */
#ifndef JUMBLE_ADDITIVE_SPLIT_SPLIT_H
#define JUMBLE_ADDITIVE_SPLIT_SPLIT_H

#include "additive/bsg/graph.h"
#include "additive/fft/engine.h"
#include "additive/points/clusters.h"
#include "additive/split/pairs.h"
#include "base/table.h"

/* Step 0 for one range. All zeros is an empty one. It keeps its memory for the next range. */
typedef struct jumble_ranking {
    jumble_pair_list pairs;
    jumble_table cells;   /* the popularity of each key */
    jumble_table popular; /* the same, of those that reach the threshold */
} jumble_ranking;

/* Fails as the pairs do. */
jumble_status jumble_rank(jumble_ranking *ranking, const jumble_pairs *pairs, size_t range,
                          double threshold);
void jumble_ranking_free(jumble_ranking *ranking);

/* The popularity of a key in either table. With the sizes spelled out, it has no loop over words.
 */
static inline uint64_t *jumble_ranked(const jumble_table *table, uint64_t key)
{
    return jumble_table_find(&(jumble_table){table->slots, table->capacity, 0, 1, 2}, &key);
}

/* 0 unless the key is popular. */
static inline uint64_t jumble_popularity_of(const jumble_ranking *ranking, uint64_t key)
{
    return *jumble_ranked(&ranking->popular, key);
}

/* Consecutive rows, whose pairs are covered together. */
typedef struct jumble_split_tile {
    size_t rows; /* at least 1 */
    /* A cell per row, and their partners. With NULL, the rows are left to the remainder. */
    const jumble_clusters *a;
    const jumble_clusters *b;
    /* A row's column 0 is this many cells further on in B than that of the next row, and the last
     * row's is cell 0. So a band along the diagonal needs only the columns that it has. */
    size_t slide;
} jumble_split_tile;

/* Its functions and its sink fail as the pairs do. JUMBLE_FULL ends only the step that gets it. */
typedef struct jumble_split_plan {
    jumble_pairs pairs;
    double threshold; /* the least popularity of a popular cell. At 0 all are, and none is ranked */
    /* Unless it is NULL, tells whether a range's popular cells are worth storing. */
    bool (*pays)(void *context, size_t range, const jumble_ranking *ranking);
    void *context;

    /* Step 2. The cover sets the pairs that it solves in `solved`, which starts without edges. */
    double pair_cost; /* as in jumble_cluster_cover; 0 for no cover, and then the rest is unused */
    double allowance; /* likewise, for all the tiles, each of which gets its share */
    jumble_graph *solved; /* by row and column */
    jumble_sum_sink sink;
    /* Gives the tile that starts at a row. Its cells must last until the next call. */
    jumble_status (*lay)(void *context, size_t row, jumble_split_tile *tile);

    /* Step 1, unless this is NULL: stores the sums in a range's popular cells that the cover has
     * left. It may overwrite the ranking's pairs. The ranking is NULL if the threshold is 0. */
    jumble_status (*enumerate)(void *context, size_t range, jumble_ranking *ranking,
                               unsigned worker);
    unsigned threads; /* with more than 1, several ranges are listed and enumerated at once */
} jumble_split_plan;

/* Fails as a task of jumble_parallel does, or as a transform does. */
jumble_status jumble_split_run(jumble_engine *engine, const jumble_split_plan *plan);

#endif
