/* The best windows found so far in a band of 64 lengths: a jumble_best (kernel/kernel.h). Their
 * counts lie within a byte of each other, so they are an origin and 64 bytes. These are inline
 * because pruning calls each once per band, and a genome has little other work. */
#ifndef JUMBLE_STORED_BOUNDARY_BEST_H
#define JUMBLE_STORED_BOUNDARY_BEST_H

#include <string.h>

#include "base/memory.h"
#include "stored/boundary/walk.h"

/* Starts from the windows that end the run. */
static inline void jumble_best_start(jumble_best *best, const jumble_walk *walk, size_t band)
{
    uint64_t start = walk->length - band * 64;
    const uint8_t *at = walk->string.prefix + start;
    uint8_t at_start = *at;
    best->origin = jumble_walk_ones(walk, walk->length) - jumble_walk_ones(walk, start);
    uint8_t reversed[64]; /* at[0], at[-1] and so on */
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, at - i - 7, sizeof eight);
        eight = __builtin_bswap64(eight);
        memcpy(reversed + i, &eight, sizeof eight);
    }
    for (size_t i = 0; i < 64; i++)
        best->over[i] = (uint8_t)(at_start - reversed[i]);
}

/* Takes in a window of one of the band's lengths. The others then have windows with nearly as many
 * ones, so the origin may rise to keep the counts within reach of it. */
static inline void jumble_best_raise(jumble_best *best, size_t length, uint64_t ones)
{
    if (ones <= best->origin + best->over[length])
        return;
    if (ones > best->origin + 126) {
        uint64_t rise = ones - 63 - best->origin;
        for (size_t i = 0; i < 64; i++)
            best->over[i] = (uint8_t)(best->over[i] - JUMBLE_MIN(rise, best->over[i]));
        best->origin += rise;
    }
    best->over[length] = (uint8_t)(ones - best->origin);
}

/* The lowest bit of each count. */
static inline uint64_t jumble_best_parity(const jumble_best *best)
{
    return jumble_gather_bits(best->over, 0) ^ -(best->origin & 1);
}

/* The least rise, in the units of the pyramid, of a window that beats the best of its length. */
static inline int64_t jumble_best_rise_to_beat(const jumble_best *best,
                                               const jumble_pyramid *pyramid, size_t band)
{
    int16_t lowest = INT16_MAX;
    for (size_t i = 0; i < 64; i++) {
        int16_t height = (int16_t)(best->over[i] * 256 - pyramid->climb[i]);
        lowest = JUMBLE_MIN(lowest, height);
    }
    return (jumble_height(pyramid->slope, best->origin + 1, band * 64) +
            lowest * (JUMBLE_TREND_ONE / 256)) >>
           pyramid->shift;
}

#endif
