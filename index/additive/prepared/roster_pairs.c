#include "additive/prepared/roster_pairs.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

#define PAIRS_PER_RANGE 16384.0
#define PAIRS_PER_ROW 16.0 /* and range, so that moving from row to row costs little */
#define PAIRS_PER_BUCKET 8.0

struct jumble_pair_cursor {
    uint32_t next; /* partner, going round */
    uint32_t left;
};

static jumble_keys partners_of(const jumble_roster_pairs *pairs, size_t row)
{
    return pairs->partners[pairs->kinds ? pairs->kinds[row] : 0];
}

double jumble_roster_pairs_count(const jumble_roster_pairs *pairs)
{
    double count = 0;
    for (size_t row = 0; row < pairs->rows->count; row++)
        count += (double)partners_of(pairs, row).count;
    return count;
}

static bool start_walk(jumble_roster_pairs *pairs)
{
    const jumble_roster *rows = pairs->rows;
    if (!pairs->cursors)
        pairs->cursors = jumble_allocate(rows->count, sizeof *pairs->cursors);
    for (size_t row = 0; pairs->cursors && row < rows->count; row++) {
        jumble_keys partners = partners_of(pairs, row);
        size_t first = jumble_keys_below(partners, 0 - rows->keys[row]);
        pairs->cursors[row] = (struct jumble_pair_cursor){
            first < partners.count ? (uint32_t)first : 0, (uint32_t)partners.count};
    }
    return pairs->cursors != NULL;
}

/* Takes the row's pairs whose keys are at most `last`. */
static void take_row(const jumble_roster_pairs *pairs, uint32_t row, uint64_t last,
                     jumble_pair_list *list)
{
    jumble_keys partners = partners_of(pairs, row);
    jumble_key_filter filter = pairs->only ? pairs->only->filter : (jumble_key_filter){0};
    uint64_t own = pairs->rows->keys[row];
    struct jumble_pair_cursor at = pairs->cursors[row];
    jumble_pair *found = list->items + list->count;
    for (; at.left > 0 && own + partners.items[at.next] <= last; at.left--) {
        *found = (jumble_pair){own + partners.items[at.next], row, at.next};
        found += !filter.slots || jumble_key_filter_passes(filter, found->key);
        at.next = at.next + 1 < partners.count ? at.next + 1 : 0;
    }
    pairs->cursors[row] = at;
    list->count = (size_t)(found - list->items);
}

static jumble_status take_range(void *context, size_t range, jumble_pair_list *list)
{
    jumble_roster_pairs *pairs = context;
    JUMBLE_TRY(jumble_go_on(pairs->monitor, ldexp((double)range, -(int)pairs->bits)));
    if (range == 0 && !start_walk(pairs))
        return JUMBLE_RESOURCE_EXHAUSTED;
    uint64_t last = ((range + 1) << (64 - pairs->bits)) - 1;
    for (uint32_t row = 0; row < pairs->rows->count; row++) {
        size_t needed = list->count + pairs->cursors[row].left + 1;
        if (needed > list->capacity &&
            !jumble_reserve(&list->items, &list->capacity, needed, sizeof *list->items))
            return JUMBLE_RESOURCE_EXHAUSTED;
        take_row(pairs, row, last, list);
    }
    size_t kept = pairs->only || pairs->keep ? 0 : list->count;
    for (size_t i = kept; i < list->count; i++) {
        jumble_pair *pair = &list->items[i];
        if ((!pairs->only || jumble_roster_with_key(pairs->only, pair->key) != JUMBLE_NO_POINT) &&
            (!pairs->keep || pairs->keep(pairs->context, pair)))
            list->items[kept++] = *pair;
    }
    list->count = kept;
    return JUMBLE_OK;
}

jumble_pairs jumble_roster_pairs_begin(jumble_roster_pairs *pairs)
{
    double per_range = fmax(PAIRS_PER_RANGE, PAIRS_PER_ROW * (double)pairs->rows->count);
    pairs->bits = (unsigned)ceil(log2(fmax(jumble_roster_pairs_count(pairs) / per_range, 2)));
    return (jumble_pairs){(size_t)1 << pairs->bits, take_range, pairs};
}

void jumble_roster_pairs_end(jumble_roster_pairs *pairs)
{
    free(pairs->cursors);
    pairs->cursors = NULL;
}

jumble_status jumble_roster_pairs_store(jumble_roster_pairs *pairs, jumble_buckets *buckets,
                                        uint64_t budget)
{
    double all = jumble_roster_pairs_count(pairs);
    double keys = fmin(all / PAIRS_PER_BUCKET, pairs->only ? 2 * (double)pairs->only->count : all);
    jumble_pairs walk = jumble_roster_pairs_begin(pairs);
    jumble_bucket_plan plan = {walk, pairs->bits, keys / (double)walk.ranges,
                               pairs->only || pairs->keep ? 0 : all, budget};
    jumble_status status = jumble_buckets_make(buckets, &plan);
    jumble_roster_pairs_end(pairs);
    return status;
}
