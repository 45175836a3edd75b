#include "query/mass/table.h"

#include <stdlib.h>

#include "base/rows.h"

#define BUCKETS_PER_RANGE 64
#define MOST_BUCKETS (UINT64_C(1) << 22)
/* A bucket is no narrower than this part of a mean range, so each range is listed but a few times.
 */
#define BUCKETS_PER_WIDTH 4

uint64_t jumble_mass_table_footprint(size_t count)
{
    return JUMBLE_MIN(BUCKETS_PER_RANGE * count, MOST_BUCKETS) * sizeof(uint32_t) +
           count * (BUCKETS_PER_WIDTH + 2) * sizeof(jumble_mass_entry);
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
    return table->firsts ? buckets : 0;
}

size_t jumble_crowded_gap_of(const jumble_mass_table *table, int64_t mass)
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

bool jumble_table_gaps(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count,
                       uint64_t look_ups)
{
    size_t buckets = make_buckets(table, ranges, count, look_ups, 1);
    int64_t *edges = table->edges = jumble_allocate(2 * count + 2, sizeof *edges);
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
    edges[table->edge_count] = edges[table->edge_count + 1] = INT64_MAX;
    for (size_t bucket = 0, edge = 0; bucket <= buckets; bucket++) {
        while (edge < table->edge_count && jumble_bucket_of(table, edges[edge]) < bucket)
            edge++;
        table->firsts[bucket] = (uint32_t)edge;
    }
    for (size_t i = 0; i < count; i++) {
        table->gaps[i][0] = (uint32_t)jumble_gap_of(table, ranges[i].least);
        table->gaps[i][1] = (uint32_t)jumble_gap_of(table, ranges[i].most) + 1;
    }
    return true;
}

bool jumble_table_entries(jumble_mass_table *table, const jumble_mass_range *ranges, size_t count,
                          uint64_t look_ups)
{
    jumble_wide widths = 0;
    for (size_t i = 0; i < count; i++)
        widths += (uint64_t)(ranges[i].most - ranges[i].least);
    size_t buckets = make_buckets(table, ranges, count, look_ups,
                                  (uint64_t)(widths / count / BUCKETS_PER_WIDTH) + 1);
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
    free(table->edges);
    free(table->gaps);
    free(table->entries);
    *table = (jumble_mass_table){0};
}
