/* Many ranges of mass, and which of them hold a given one. Both tables cut the masses into equal
 * buckets, so a look-up is an index and a few comparisons. */
#ifndef JUMBLE_QUERY_MASS_TABLE_H
#define JUMBLE_QUERY_MASS_TABLE_H

#include "query/language/masses.h"

typedef struct jumble_mass_entry {
    jumble_mass_range masses;
    size_t range; /* its number */
} jumble_mass_entry;

/* All zeros may be freed. */
typedef struct jumble_mass_table {
    jumble_mass_range hull; /* of all the ranges */
    unsigned shift;         /* a bucket is 2^shift micro-daltons */
    uint32_t *firsts;       /* per bucket, and one more: its first edge, or its first entry */

    /* To count: where a range begins or has ended, in order, and then two that no mass reaches.
     * A mass falls in one gap between them, however many ranges hold it. */
    int64_t *edges;
    size_t edge_count;
    uint32_t (*gaps)[2]; /* per range, its first gap and the one after its last */

    /* To list: each bucket's ranges. */
    jumble_mass_entry *entries;
} jumble_mass_table;

#define JUMBLE_MOST_TABLED (UINT32_MAX / 16)

/* Of either kind, for so many ranges. */
uint64_t jumble_mass_table_footprint(size_t count);

/* There is at least one range, and none is empty or open. A table has no more buckets than
 * `look_ups`. The caller frees it, also if memory is short. */
JUMBLE_MUST_CHECK bool jumble_table_gaps(jumble_mass_table *table, const jumble_mass_range *ranges,
                                         size_t count, uint64_t look_ups);
JUMBLE_MUST_CHECK bool jumble_table_entries(jumble_mass_table *table,
                                            const jumble_mass_range *ranges, size_t count,
                                            uint64_t look_ups);
void jumble_mass_table_free(jumble_mass_table *table);

/* The mass lies within the hull. */
static inline size_t jumble_bucket_of(const jumble_mass_table *table, int64_t mass)
{
    return (size_t)((mass - table->hull.least) >> table->shift);
}

size_t jumble_crowded_gap_of(const jumble_mass_table *table, int64_t mass);

/* The number of edges up to a mass within the hull. Few buckets have more than two. */
static inline size_t jumble_gap_of(const jumble_mass_table *table, int64_t mass)
{
    size_t gap = table->firsts[jumble_bucket_of(table, mass)];
    const int64_t *edges = table->edges + gap;
    if (__builtin_expect(edges[2] <= mass, 0))
        return jumble_crowded_gap_of(table, mass);
    return gap + (edges[0] <= mass) + (edges[1] <= mass);
}

#endif
