#include "additive/split/buckets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

/* Sorts a range's pairs into the next `count` buckets. */
static void store_range(jumble_buckets *buckets, const jumble_pair_list *pairs, size_t count)
{
    uint32_t *ends = buckets->starts + 1;
    memset(ends + buckets->stored, 0, count * sizeof *ends);
    for (size_t i = 0; i < pairs->count; i++)
        ends[pairs->items[i].key >> buckets->shift]++;
    uint32_t before = buckets->starts[buckets->stored];
    for (size_t number = buckets->stored; number < buckets->stored + count; number++) {
        uint32_t size = ends[number];
        buckets->mean_size += (double)size * size;
        ends[number] = before;
        before += size;
    }
    for (size_t i = 0; i < pairs->count; i++)
        buckets->rows[ends[pairs->items[i].key >> buckets->shift]++] = pairs->items[i].row;
    buckets->stored += count;
}

static jumble_status store_ranges(jumble_buckets *buckets, const jumble_bucket_plan *plan,
                                  jumble_pair_list *pairs)
{
    unsigned bits = (unsigned)fmin(ceil(log2(fmax(plan->keys, 1))), 31);
    size_t per_range = (size_t)1 << bits;
    size_t words = JUMBLE_MIN(plan->budget / 4, UINT32_MAX);
    /* Pages that stay untouched take no memory. */
    size_t capacity = (size_t)fmin(plan->expected, (double)words);
    buckets->shift = 64 - plan->range_bits - bits;
    buckets->starts =
        jumble_allocate(JUMBLE_MIN(plan->pairs.ranges * per_range, words) + 1, sizeof(uint32_t));
    buckets->rows = jumble_allocate(capacity, sizeof *buckets->rows);
    if (!buckets->starts || !buckets->rows)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t range = 0; range < plan->pairs.ranges; range++) {
        JUMBLE_TRY(jumble_pairs_list(&plan->pairs, range, pairs));
        size_t rows = buckets->starts[buckets->stored] + pairs->count;
        if (rows + buckets->stored + per_range > words)
            return JUMBLE_FULL;
        if (!jumble_reserve(&buckets->rows, &capacity, rows, sizeof *buckets->rows))
            return JUMBLE_RESOURCE_EXHAUSTED;
        store_range(buckets, pairs, per_range);
    }
    buckets->complete = true;
    return JUMBLE_OK;
}

/* Gives back the end of an array. One that cannot shrink stays as it is. */
static void trim(uint32_t **array, size_t count)
{
    uint32_t *trimmed = realloc(*array, (count + 1) * sizeof *trimmed);
    *array = trimmed ? trimmed : *array;
}

jumble_status jumble_buckets_make(jumble_buckets *buckets, const jumble_bucket_plan *plan)
{
    *buckets = (jumble_buckets){0};
    jumble_pair_list pairs = {0};
    jumble_status status = store_ranges(buckets, plan, &pairs);
    if (buckets->stored > 0) {
        buckets->mean_size /= fmax(1, buckets->starts[buckets->stored]);
        trim(&buckets->rows, buckets->starts[buckets->stored]);
        trim(&buckets->starts, buckets->stored);
    }
    free(pairs.items);
    return status == JUMBLE_FULL ? JUMBLE_OK : status;
}

uint64_t jumble_buckets_bytes(const jumble_buckets *buckets)
{
    return buckets->stored ? 4 * (buckets->stored + buckets->starts[buckets->stored]) : 0;
}

void jumble_buckets_free(jumble_buckets *buckets)
{
    free(buckets->starts);
    free(buckets->rows);
    *buckets = (jumble_buckets){0};
}
