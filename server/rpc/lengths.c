#include "rpc/lengths.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "jumble.h"

static int by_first(const void *a, const void *b)
{
    uint64_t left = (*(Jumble__V1__LengthRange *const *)a)->first;
    uint64_t right = (*(Jumble__V1__LengthRange *const *)b)->first;
    return (left > right) - (left < right);
}

jumble_status lengths_begin(struct lengths *lengths, Jumble__V1__LengthRange **ranges, size_t count,
                            jumble_error *error)
{
    *lengths = (struct lengths){.ranges = ranges, .count = count};
    lengths->greatest = lengths->about = count ? 0 : UINT64_MAX;
    for (size_t i = 0; i < count; i++) {
        const Jumble__V1__LengthRange *range = ranges[i];
        if (range->first == 0 || range->first > range->last)
            return JUMBLE_INVALID(
                error, "lengths %" PRIu64 "..%" PRIu64 " must start at 1 or more, and rise",
                range->first, range->last);
        lengths->greatest = JUMBLE_MAX(lengths->greatest, range->last);
        lengths->about += JUMBLE_MIN(range->last - range->first + 1, JUMBLE_MAX_LENGTH);
    }
    if (count > 1)
        qsort(ranges, count, sizeof(Jumble__V1__LengthRange *), by_first);
    return JUMBLE_OK;
}

bool lengths_next(struct lengths *lengths, uint64_t longest)
{
    if (lengths->current >= lengths->greatest)
        return false;
    uint64_t next = lengths->current + 1;
    while (lengths->range < lengths->count && lengths->ranges[lengths->range]->last < next)
        lengths->range++;
    if (lengths->range < lengths->count)
        next = JUMBLE_MAX(next, lengths->ranges[lengths->range]->first);
    if (next > longest)
        return false;
    lengths->current = next;
    return true;
}
