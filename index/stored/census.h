/* A census: the distinct vectors among the windows of one length, and how many windows have each.
 * It counts in a dense array where all possible vectors fit one, and else in a hash table. */
#ifndef JUMBLE_STORED_CENSUS_H
#define JUMBLE_STORED_CENSUS_H

#include "additive/split/split.h"
#include "base/random.h"
#include "text/sweep.h"

#define JUMBLE_CENSUS_BLOCK 64

/* A set of windows, by the blocks of offsets in which they end and start. */
typedef struct jumble_block_pairs {
    jumble_graph
        graph; /* by the end's block, and by how much further back than `nearest` the start's is */
    uint64_t nearest;
} jumble_block_pairs;

/* The row and the column of a window. */
static inline jumble_pair jumble_block_pair(uint64_t nearest, uint64_t start, uint64_t length)
{
    uint64_t row = (start + length) / JUMBLE_CENSUS_BLOCK;
    return (jumble_pair){0, (uint32_t)row, (uint32_t)(row - start / JUMBLE_CENSUS_BLOCK - nearest)};
}

/* One word for the cell of a vector's key. `mask` makes the key's first word that of its cell.
 * Cells of several words may share one, and are then stored or left out together. */
static inline uint64_t jumble_cell_key(const uint64_t *key, unsigned words, uint64_t mask)
{
    uint64_t cell = key[0] & mask;
    for (unsigned word = 1; word < words; word++)
        cell = jumble_random(&cell) ^ key[word];
    return cell;
}

typedef struct jumble_census_plan {
    jumble_packing packing;
    uint64_t length;
    const jumble_monitor *monitor;
    size_t max_rows; /* at least 2 */

    /* Optional, and all zeros if not wanted. */
    const jumble_block_pairs *skipped; /* it has a column for every window of the length */
    const jumble_ranking *cells;       /* only vectors in its popular cells count */
    uint64_t cell_mask;                /* for jumble_cell_key */
    bool paged;                        /* past max_rows, keep the least keys instead of giving up */
    const uint64_t *after;             /* only greater keys count */
} jumble_census_plan;

/* All zeros is an empty one. It keeps its memory from one census to the next. */
typedef struct jumble_census {
    uint64_t *rows; /* [count] of a key and its number of windows, in no order */
    size_t count;
    bool full;        /* vectors were left out */
    uint64_t windows; /* that were looked at */

    size_t capacity;    /* words of `rows` */
    uint32_t *counters; /* all 0 between censuses */
    size_t counter_count;
} jumble_census;

/* Fails as a task of jumble_parallel does. The census can then only be freed. */
jumble_status jumble_census_take(jumble_census *census, const jumble_census_plan *plan);
void jumble_census_free(jumble_census *census);

/* Whether a key passes the plan's `cells` and `after`. */
bool jumble_census_admits(const jumble_census_plan *plan, const uint64_t *key);

/* The most bytes that a census of this many rows holds. */
double jumble_census_bytes(double rows, unsigned words);

#endif
