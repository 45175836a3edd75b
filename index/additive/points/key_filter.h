/* A filter of random 64-bit keys, at 8 to 16 bytes each.
 *
 * A key's top bits name a slot, and sixteen from its middle are its tag: the keys of a progression
 * may bunch up, and then the next ones would agree too. A slot has a one for each bit
 * that none of its tags has. So a test is one load, and at most one random key in 150 passes
 * wrongly. */
#ifndef JUMBLE_ADDITIVE_POINTS_KEY_FILTER_H
#define JUMBLE_ADDITIVE_POINTS_KEY_FILTER_H

#include "jumble_types.h"

typedef struct jumble_key_filter {
    uint16_t *slots;
    unsigned shift; /* leaves the slot */
} jumble_key_filter;

/* The first makes an empty one, with room for `count` keys. The caller frees the slots. */
JUMBLE_MUST_CHECK bool jumble_key_filter_init(jumble_key_filter *filter, size_t count);
JUMBLE_MUST_CHECK bool jumble_key_filter_make(jumble_key_filter *filter, const uint64_t *keys,
                                              size_t count);

static inline uint64_t jumble_key_filter_bytes(jumble_key_filter filter)
{
    return ((UINT64_MAX >> filter.shift) + 1) * sizeof *filter.slots;
}

/* No tag is 0, which an empty slot would pass. */
static inline uint16_t jumble_key_tag(uint64_t key)
{
    return (uint16_t)(key >> 24 | 1);
}

static inline void jumble_key_filter_add(jumble_key_filter filter, uint64_t key)
{
    filter.slots[key >> filter.shift] &= (uint16_t)~jumble_key_tag(key);
}

static inline bool jumble_key_filter_passes(jumble_key_filter filter, uint64_t key)
{
    return (filter.slots[key >> filter.shift] & jumble_key_tag(key)) == 0;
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
