#include "additive/points/key_filter.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

#define SLOT_BITS 2 /* per key, as a power of two */

bool jumble_key_filter_make(jumble_key_filter *filter, const uint64_t *keys, size_t count)
{
    unsigned bits = jumble_bits_to_number(count) + SLOT_BITS;
    *filter = (jumble_key_filter){malloc(sizeof *filter->slots << bits), 48 - bits};
    if (!filter->slots)
        return false;
    memset(filter->slots, UINT8_MAX, sizeof *filter->slots << bits);
    for (size_t i = 0; i < count; i++) {
        uint64_t top = keys[i] >> filter->shift | 1;
        filter->slots[top >> 16] &= (uint16_t)~top;
    }
    return true;
}
