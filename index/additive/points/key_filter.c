#include "additive/points/key_filter.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

#define SLOT_BITS 2 /* per key, as a power of two */

bool jumble_key_filter_init(jumble_key_filter *filter, size_t count)
{
    unsigned bits = jumble_bits_to_number(count) + SLOT_BITS;
    *filter = (jumble_key_filter){malloc(sizeof *filter->slots << bits), 64 - bits};
    if (filter->slots)
        memset(filter->slots, UINT8_MAX, sizeof *filter->slots << bits);
    return filter->slots != NULL;
}

bool jumble_key_filter_make(jumble_key_filter *filter, const uint64_t *keys, size_t count)
{
    if (!jumble_key_filter_init(filter, count))
        return false;
    for (size_t i = 0; i < count; i++)
        jumble_key_filter_add(*filter, keys[i]);
    return true;
}
