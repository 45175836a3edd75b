#include "additive/prepared/buckets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/rows.h"

#define PAIRS_PER_RANGE 16384.0
#define PAIRS_PER_ROW 16.0 /* and range, so that moving from row to row costs little */
#define PAIRS_PER_BUCKET 8.0
#define MAX_BUCKET_BITS 48

struct cursor {
    uint32_t next; /* partner, going round */
    uint32_t left;
};

struct walk {
    const jumble_pairs *pairs;
    struct cursor *cursors;
    unsigned bits; /* of the number of a range */
    jumble_pair *found;
    size_t count;
    size_t capacity;
};

static jumble_keys partners_of(const jumble_pairs *pairs, size_t row)
{
    return pairs->partners[pairs->kinds ? pairs->kinds[row] : 0];
}

double jumble_pairs_count(const jumble_pairs *pairs)
{
    double count = 0;
    for (size_t row = 0; row < pairs->rows->count; row++)
        count += (double)partners_of(pairs, row).count;
    return count;
}

static unsigned bits_of(double parts)
{
    return (unsigned)fmin(MAX_BUCKET_BITS, ceil(log2(fmax(parts, 2))));
}

static bool start_walk(struct walk *walk, const jumble_pairs *pairs)
{
    const jumble_roster *rows = pairs->rows;
    double per_range = fmax(PAIRS_PER_RANGE, PAIRS_PER_ROW * (double)rows->count);
    *walk = (struct walk){.pairs = pairs,
                          .cursors = jumble_allocate(rows->count, sizeof *walk->cursors),
                          .bits = bits_of(jumble_pairs_count(pairs) / per_range)};
    for (size_t row = 0; walk->cursors && row < rows->count; row++) {
        jumble_keys partners = partners_of(pairs, row);
        size_t first = jumble_keys_below(partners, 0 - rows->keys[row]);
        walk->cursors[row] =
            (struct cursor){first < partners.count ? (uint32_t)first : 0, (uint32_t)partners.count};
    }
    return walk->cursors != NULL;
}

/* Takes the row's pairs whose keys are at most `last`. */
static void take_row(struct walk *walk, uint32_t row, uint64_t last)
{
    const jumble_pairs *pairs = walk->pairs;
    jumble_keys partners = partners_of(pairs, row);
    jumble_key_filter filter = pairs->only ? pairs->only->filter : (jumble_key_filter){0};
    uint64_t own = pairs->rows->keys[row];
    struct cursor at = walk->cursors[row];
    jumble_pair *found = walk->found + walk->count;
    for (; at.left > 0 && own + partners.items[at.next] <= last; at.left--) {
        *found = (jumble_pair){own + partners.items[at.next], row, at.next};
        found += !filter.slots || jumble_key_filter_passes(filter, found->key);
        at.next = at.next + 1 < partners.count ? at.next + 1 : 0;
    }
    walk->cursors[row] = at;
    walk->count = (size_t)(found - walk->found);
}

/* Ranges are taken in order. */
static jumble_status take_range(struct walk *walk, uint64_t range)
{
    const jumble_pairs *pairs = walk->pairs;
    JUMBLE_TRY(jumble_go_on(pairs->monitor, ldexp((double)range, -(int)walk->bits)));
    uint64_t last = ((range + 1) << (64 - walk->bits)) - 1;
    walk->count = 0;
    for (uint32_t row = 0; row < pairs->rows->count; row++) {
        size_t needed = walk->count + walk->cursors[row].left + 1;
        if (needed > walk->capacity &&
            !jumble_reserve(&walk->found, &walk->capacity, needed, sizeof *walk->found))
            return JUMBLE_RESOURCE_EXHAUSTED;
        take_row(walk, row, last);
    }
    size_t kept = pairs->only || pairs->wanted ? 0 : walk->count;
    for (size_t i = kept; i < walk->count; i++) {
        jumble_pair pair = walk->found[i];
        if ((!pairs->only || jumble_roster_with_key(pairs->only, pair.key) != JUMBLE_NO_POINT) &&
            (!pairs->wanted || pairs->wanted(pairs->context, pair)))
            walk->found[kept++] = pair;
    }
    walk->count = kept;
    return JUMBLE_OK;
}

jumble_status jumble_pairs_group(const jumble_pairs *pairs, jumble_pair_visitor *visit)
{
    struct walk walk;
    jumble_status status = start_walk(&walk, pairs) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (uint64_t range = 0; status == JUMBLE_OK && range >> walk.bits == 0; range++) {
        status = take_range(&walk, range);
        jumble_sort_rows((uint64_t *)walk.found, walk.count, sizeof *walk.found / 8, 1);
        for (size_t first = 0, end = 0; status == JUMBLE_OK && first < walk.count; first = end) {
            while (end < walk.count && walk.found[end].key == walk.found[first].key)
                end++;
            status = visit(pairs->context, walk.found + first, end - first);
        }
    }
    free(walk.cursors);
    free(walk.found);
    return status;
}

/* Sorts a range's pairs into the next `count` buckets. */
static void store_range(jumble_buckets *buckets, const struct walk *walk, size_t count)
{
    uint32_t *ends = buckets->starts + 1;
    memset(ends + buckets->stored, 0, count * sizeof *ends);
    for (size_t i = 0; i < walk->count; i++)
        ends[walk->found[i].key >> buckets->shift]++;
    uint32_t before = buckets->starts[buckets->stored];
    for (size_t number = buckets->stored; number < buckets->stored + count; number++) {
        uint32_t size = ends[number];
        buckets->mean_size += (double)size * size;
        ends[number] = before;
        before += size;
    }
    for (size_t i = 0; i < walk->count; i++)
        buckets->rows[ends[walk->found[i].key >> buckets->shift]++] = walk->found[i].row;
    buckets->stored += count;
}

static jumble_status store_ranges(jumble_buckets *buckets, struct walk *walk, uint64_t budget)
{
    const jumble_pairs *pairs = walk->pairs;
    double all = jumble_pairs_count(pairs);
    double wanted = all / PAIRS_PER_BUCKET;
    unsigned bits = bits_of(pairs->only ? fmin(wanted, 2 * (double)pairs->only->count) : wanted);
    walk->bits = JUMBLE_MIN(walk->bits, bits);
    size_t per_range = (size_t)1 << (bits - walk->bits);
    size_t words = JUMBLE_MIN(budget / 4, UINT32_MAX);
    /* Pages that stay untouched take no memory. */
    size_t capacity = pairs->only || pairs->wanted ? 1 : (size_t)fmin(all, (double)words);
    buckets->shift = 64 - bits;
    buckets->starts = jumble_allocate(JUMBLE_MIN((size_t)1 << bits, words) + 1, sizeof(uint32_t));
    buckets->rows = jumble_allocate(capacity, sizeof *buckets->rows);
    if (!buckets->starts || !buckets->rows)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (uint64_t range = 0; range >> walk->bits == 0; range++) {
        JUMBLE_TRY(take_range(walk, range));
        size_t rows = buckets->starts[buckets->stored] + walk->count;
        if (rows + buckets->stored + per_range > words)
            return JUMBLE_OK;
        if (!jumble_reserve(&buckets->rows, &capacity, rows, sizeof *buckets->rows))
            return JUMBLE_RESOURCE_EXHAUSTED;
        store_range(buckets, walk, per_range);
    }
    buckets->complete = true;
    return JUMBLE_OK;
}

jumble_status jumble_buckets_make(jumble_buckets *buckets, const jumble_pairs *pairs,
                                  uint64_t budget)
{
    *buckets = (jumble_buckets){0};
    struct walk walk;
    jumble_status status =
        start_walk(&walk, pairs) ? store_ranges(buckets, &walk, budget) : JUMBLE_RESOURCE_EXHAUSTED;
    if (buckets->stored > 0)
        buckets->mean_size /= fmax(1, buckets->starts[buckets->stored]);
    free(walk.cursors);
    free(walk.found);
    return status;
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
