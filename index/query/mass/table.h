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
    /* A bit per cell of 2^cell_shift micro-daltons, set if any range meets it. It fits the nearest
     * cache, and spares most look-ups while the ranges are few. It is whole only if sparse. */
    uint64_t *cells;
    unsigned cell_shift;
    bool is_sparse;

    /* To count: where a range begins or has ended, in order, and then a few that no mass reaches.
     * A mass falls in one gap between them, however many ranges hold it. */
    int64_t *edges;
    size_t edge_count;
    uint32_t (*gaps)[2]; /* per range, its first gap and the one after its last */
    uint64_t *in_gaps;
    /* A large table outgrows the caches. So masses wait by band, and a band's part of the table is
     * fetched once for thousands of them. */
    unsigned band_shift;
    size_t band_count;
    uint32_t *waiting; /* per band, masses above its least */
    uint32_t *next;    /* per band, where the next one goes */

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

/* False only if no range holds the mass, which lies within the hull. */
static inline bool jumble_table_may_hold(const jumble_mass_table *table, int64_t mass)
{
    uint64_t cell = (uint64_t)(mass - table->hull.least) >> table->cell_shift;
    return table->cells[cell / 64] >> cell % 64 & 1;
}

/* Counts some masses, which lie within the hull of a table of gaps. */
void jumble_table_count(jumble_mass_table *table, const int64_t *masses, size_t count);
/* Then jumble_table_windows gives how many each range has had, until the counts are cleared. */
void jumble_table_add_up(jumble_mass_table *table);
void jumble_table_clear(jumble_mass_table *table);

static inline uint64_t jumble_table_windows(const jumble_mass_table *table, size_t range)
{
    return table->in_gaps[table->gaps[range][1] - 1] - table->in_gaps[table->gaps[range][0] - 1];
}

#endif
