#include "query/mass/table.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/rows.h"

#define BUCKETS_PER_RANGE 32
#define MOST_BUCKETS (UINT64_C(1) << 20)
/* A bucket is no narrower than this part of a mean range, so each range is listed but a few times.
 */
#define BUCKETS_PER_WIDTH 4
#define CELLS (1 << 18)
#define SPARSE_BELOW (CELLS / 5)
#define BANDS 64 /* or more, if they would be wider than 32 bits */
#define BAND_ROOM 16384
#define MASSES_PER_STEP 1024
#define NEAR_EDGES 4 /* few buckets have more */
#define BAND_STRIDE                                                                                \
    (BAND_ROOM + 16) /* so that the bands do not share the same lines of a cache                   \
                      */

uint64_t jumble_mass_table_footprint(size_t count)
{
    return JUMBLE_MIN(BUCKETS_PER_RANGE * count, MOST_BUCKETS) * sizeof(uint32_t) +
           sizeof(uint32_t[BANDS][BAND_STRIDE]) +
           count * (BUCKETS_PER_WIDTH + 2) * sizeof(jumble_mass_entry);
}

static bool mark_cells(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count)
{
    int64_t least = table->hull.least;
    while ((table->hull.most - least) >> table->cell_shift >= CELLS)
        table->cell_shift++;
    if (!(table->cells = jumble_allocate(CELLS / 64, sizeof *table->cells)))
        return false;
    uint64_t marked = 0;
    for (size_t i = 0; i < count && marked < SPARSE_BELOW; i++) {
        uint64_t last = (uint64_t)(ranges[i].most - least) >> table->cell_shift;
        for (uint64_t cell = (uint64_t)(ranges[i].least - least) >> table->cell_shift; cell <= last;
             cell = (cell | 63) + 1) {
            uint64_t bits = jumble_low_mask(last - cell + 1) << cell % 64;
            marked += jumble_popcount(bits & ~table->cells[cell / 64]);
            table->cells[cell / 64] |= bits;
        }
    }
    table->is_sparse = marked < SPARSE_BELOW;
    return true;
}

/* Returns the number of buckets, or 0 if memory is short. */
static size_t make_buckets(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count,
                           uint64_t look_ups, uint64_t narrowest)
{
    *table = (jumble_mass_table){.hull = *ranges};
    for (size_t i = 1; i < count; i++)
        table->hull = (jumble_mass_range){JUMBLE_MIN(table->hull.least, ranges[i].least),
                                          JUMBLE_MAX(table->hull.most, ranges[i].most)};
    uint64_t most = JUMBLE_MIN(JUMBLE_MIN(BUCKETS_PER_RANGE * count, MOST_BUCKETS), look_ups + 1);
    while (jumble_bucket_of(table, table->hull.most) >= most ||
           UINT64_C(1) << table->shift < narrowest)
        table->shift++;
    size_t buckets = jumble_bucket_of(table, table->hull.most) + 1;
    table->firsts = jumble_allocate(buckets + 2, sizeof *table->firsts);
    return table->firsts && mark_cells(table, ranges, count) ? buckets : 0;
}

/* The number of edges up to a mass within the hull. */
static size_t gap_of(const jumble_mass_table *table, int64_t mass)
{
    const uint32_t *firsts = table->firsts + jumble_bucket_of(table, mass);
    size_t gap = firsts[0];
    for (size_t end = firsts[1]; gap < end;) {
        size_t middle = (gap + end) / 2;
        if (table->edges[middle] <= mass)
            gap = middle + 1;
        else
            end = middle;
    }
    return gap;
}

static bool make_bands(jumble_mass_table *table)
{
    int64_t width = table->hull.most - table->hull.least;
    while (table->band_shift < 32 && width >> table->band_shift >= BANDS)
        table->band_shift++;
    table->band_count = (size_t)(width >> table->band_shift) + 1;
    table->waiting = jumble_allocate(table->band_count, BAND_STRIDE * sizeof *table->waiting);
    table->next = jumble_allocate(table->band_count, sizeof *table->next);
    table->in_gaps = jumble_allocate(table->edge_count + 1, sizeof *table->in_gaps);
    return table->waiting && table->next && table->in_gaps;
}

/* Reading a band's part in order is many times quicker than meeting its lines by chance. */
static void fetch_band(const jumble_mass_table *table, int64_t least)
{
    int64_t most = JUMBLE_MIN(least + (INT64_C(1) << table->band_shift), table->hull.most);
    const uint32_t *first = table->firsts + jumble_bucket_of(table, least);
    const uint32_t *last = table->firsts + jumble_bucket_of(table, most);
    jumble_prefetch(first, 0, (size_t)(last - first) / 16 + 1);
    jumble_prefetch(table->edges + *first, 0, (*last - *first) / 8 + 1);
    jumble_prefetch(table->in_gaps + *first, 0, (*last - *first) / 8 + 1);
}

/* Each step is taken for all the masses before the next, so that their reads overlap. */
static void count_some(const jumble_mass_table *table, int64_t least, const uint32_t *heights,
                       size_t count)
{
    uint32_t gaps[MASSES_PER_STEP];
    for (size_t i = 0; i < count; i++)
        gaps[i] = table->firsts[jumble_bucket_of(table, least + heights[i])];
    for (size_t i = 0; i < count; i++) {
        int64_t mass = least + heights[i];
        const int64_t *edges = table->edges + gaps[i];
        uint64_t below = 0; /* by the signs of the differences */
        for (size_t near = 0; near < NEAR_EDGES; near++)
            below += (uint64_t)(edges[near] - 1 - mass) >> 63;
        gaps[i] = (uint32_t)(__builtin_expect(edges[NEAR_EDGES] <= mass, 0) ? gap_of(table, mass)
                                                                            : gaps[i] + below);
    }
    uint64_t *in_gaps = table->in_gaps;
    for (size_t i = 0; i < count; i++)
        in_gaps[gaps[i]]++;
}

static void count_band(jumble_mass_table *table, size_t band)
{
    size_t count = table->next[band];
    int64_t least = table->hull.least + (int64_t)(band << table->band_shift);
    if (count == BAND_ROOM)
        fetch_band(table, least);
    for (size_t done = 0; done < count; done += MASSES_PER_STEP)
        count_some(table, least, table->waiting + band * BAND_STRIDE + done,
                   JUMBLE_MIN(count - done, MASSES_PER_STEP));
    table->next[band] = 0;
}

void jumble_table_count(jumble_mass_table *table, const int64_t *masses, size_t count)
{
    const int64_t least = table->hull.least;
    const unsigned shift = table->band_shift;
    const uint64_t mask = (UINT64_C(1) << shift) - 1;
    uint32_t *waiting = table->waiting;
    uint32_t *next = table->next;
    for (size_t i = 0; i < count; i++) {
        uint64_t height = (uint64_t)(masses[i] - least);
        size_t band = height >> shift;
        uint32_t place = next[band]++;
        uint32_t *slot = waiting + band * BAND_STRIDE + place;
        jumble_prefetch(slot, 128, 1);
        *slot = (uint32_t)(height & mask);
        if (place + 1 == BAND_ROOM)
            count_band(table, band);
    }
}

void jumble_table_add_up(jumble_mass_table *table)
{
    for (size_t band = 0; band < table->band_count; band++)
        if (table->next[band] > 0)
            count_band(table, band);
    for (size_t gap = 1; gap <= table->edge_count; gap++)
        table->in_gaps[gap] += table->in_gaps[gap - 1];
}

void jumble_table_clear(jumble_mass_table *table)
{
    memset(table->in_gaps, 0, (table->edge_count + 1) * sizeof *table->in_gaps);
}

bool jumble_table_gaps(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count,
                       uint64_t look_ups)
{
    size_t buckets = make_buckets(table, ranges, count, look_ups, 1);
    int64_t *edges = table->edges = jumble_allocate(2 * count + NEAR_EDGES, sizeof *edges);
    table->gaps = jumble_allocate(count, sizeof *table->gaps);
    if (!buckets || !edges || !table->gaps)
        return false;
    uint64_t *heights = (uint64_t *)edges; /* above the least, so that they sort as words */
    for (size_t i = 0; i < count; i++) {
        heights[2 * i] = (uint64_t)(ranges[i].least - table->hull.least);
        heights[2 * i + 1] = (uint64_t)(ranges[i].most + 1 - table->hull.least);
    }
    jumble_sort_rows(heights, 2 * count, 1, 1);
    for (size_t i = 0; i < 2 * count; i++) {
        int64_t edge = (int64_t)heights[i] + table->hull.least;
        if (i == 0 || edge > edges[table->edge_count - 1])
            edges[table->edge_count++] = edge;
    }
    for (size_t near = 0; near < NEAR_EDGES; near++)
        edges[table->edge_count + near] = JUMBLE_ANY_MASS;
    for (size_t bucket = 0, edge = 0; bucket <= buckets; bucket++) {
        while (edge < table->edge_count && jumble_bucket_of(table, edges[edge]) < bucket)
            edge++;
        table->firsts[bucket] = (uint32_t)edge;
    }
    for (size_t i = 0; i < count; i++) {
        table->gaps[i][0] = (uint32_t)gap_of(table, ranges[i].least);
        table->gaps[i][1] = (uint32_t)gap_of(table, ranges[i].most) + 1;
    }
    return make_bands(table);
}

bool jumble_table_entries(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count,
                          uint64_t look_ups)
{
    jumble_wide widths = 0;
    for (size_t i = 0; i < count; i++)
        widths += (uint64_t)(ranges[i].most - ranges[i].least);
    size_t buckets =
        make_buckets(table, ranges, count, look_ups,
                     (uint64_t)(widths / JUMBLE_MAX(count, 1) / BUCKETS_PER_WIDTH) + 1);
    if (!buckets)
        return false;
    uint32_t *next = table->firsts + 1; /* each ends as the first of the bucket after it */
    for (size_t i = 0; i < count; i++)
        for (size_t bucket = jumble_bucket_of(table, ranges[i].least);
             bucket <= jumble_bucket_of(table, ranges[i].most); bucket++)
            next[bucket + 1]++;
    for (size_t bucket = 0; bucket < buckets; bucket++)
        next[bucket + 1] += next[bucket];
    if (!(table->entries = jumble_allocate(next[buckets], sizeof *table->entries)))
        return false;
    for (size_t i = 0; i < count; i++)
        for (size_t bucket = jumble_bucket_of(table, ranges[i].least);
             bucket <= jumble_bucket_of(table, ranges[i].most); bucket++)
            table->entries[next[bucket]++] = (jumble_mass_entry){ranges[i], i};
    return true;
}

void jumble_mass_table_free(jumble_mass_table *table)
{
    free(table->firsts);
    free(table->cells);
    free(table->edges);
    free(table->gaps);
    free(table->in_gaps);
    free(table->waiting);
    free(table->next);
    free(table->entries);
    *table = (jumble_mass_table){0};
}
