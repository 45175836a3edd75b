/* A filter of random 64-bit keys, at 8 to 16 bytes each.
 *
 * A key's top bits name a slot, and its next sixteen are its tag. A slot has a one for each bit
 * that none of its tags has. So a test is one load, and at most one random key in 150 passes
 * wrongly. */
#ifndef JUMBLE_ADDITIVE_POINTS_KEY_FILTER_H
#define JUMBLE_ADDITIVE_POINTS_KEY_FILTER_H

#include "jumble_types.h"

typedef struct jumble_key_filter {
    uint16_t *slots;
    unsigned shift; /* leaves the slot and the tag */
} jumble_key_filter;

/* The first makes an empty one, with room for `count` keys. The caller frees the slots. */
JUMBLE_MUST_CHECK bool jumble_key_filter_init(jumble_key_filter *filter, size_t count);
JUMBLE_MUST_CHECK bool jumble_key_filter_make(jumble_key_filter *filter, const uint64_t *keys,
                                              size_t count);

static inline uint64_t jumble_key_filter_bytes(jumble_key_filter filter)
{
    return ((UINT64_MAX >> filter.shift >> 16) + 1) * sizeof *filter.slots;
}

static inline void jumble_key_filter_add(jumble_key_filter filter, uint64_t key)
{
    uint64_t top = key >> filter.shift | 1;
    filter.slots[top >> 16] &= (uint16_t)~top;
}

static inline bool jumble_key_filter_passes(jumble_key_filter filter, uint64_t key)
{
    uint64_t top = key >> filter.shift | 1; /* no tag is 0, which an empty slot would pass */
    return (filter.slots[top >> 16] & (uint16_t)top) == 0;
}

/* The first i from `from` on for which `sum` - keys[i] passes, or else `end`. */
static inline size_t jumble_key_filter_next(jumble_key_filter filter, uint64_t sum,
                                            const uint64_t *keys, size_t from, size_t end)
{
#pragma GCC unroll 8
    for (; from < end; from++)
        if (jumble_key_filter_passes(filter, sum - keys[from]))
            break;
    return from;
}

/* The same for `part` + keys[i]. */
static inline size_t jumble_key_filter_next_sum(jumble_key_filter filter, uint64_t part,
                                                const uint64_t *keys, size_t from, size_t end)
{
#pragma GCC unroll 8
    for (; from < end; from++)
        if (jumble_key_filter_passes(filter, part + keys[from]))
            break;
    return from;
}

#endif
