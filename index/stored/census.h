/* A census: the distinct vectors among the windows of one length, and how many windows have each.
 * It counts in a dense array where all possible vectors fit one, and else in a hash table. */
#ifndef JUMBLE_STORED_CENSUS_H
#define JUMBLE_STORED_CENSUS_H

#include "base/table.h"
#include "text/sweep.h"

/* The windows that start at an offset in [first_start, end_start), and end at one in
 * [first_end, end_end). */
typedef struct jumble_patch {
    uint64_t first_start;
    uint64_t end_start;
    uint64_t first_end;
    uint64_t end_end;
} jumble_patch;

typedef struct jumble_census_plan {
    jumble_packing packing;
    uint64_t length;
    const jumble_monitor *monitor;
    size_t max_rows; /* at least 2 */

    /* Optional, and all zeros if not wanted. */
    const jumble_patch *skipped; /* disjoint, in order of start and then of end */
    size_t skipped_count;
    const jumble_table *cells; /* only vectors in these cells count */
    uint64_t cell_mask;        /* makes a key's first word that of its cell */
    bool paged;                /* past max_rows, keep the least keys instead of giving up */
    const uint64_t *after;     /* only greater keys count */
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
