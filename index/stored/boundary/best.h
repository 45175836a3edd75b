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

/* Takes in the 64 counts that transforms found, whose runs are short enough for 32 bits. A window
 * has at least the ones of a longer one, less the difference in length. The origin rises to that,
 * which keeps the counts within a byte of it. */
static inline void jumble_best_raise(jumble_best *restrict best, const int32_t *restrict known)
{
    int32_t before = (int32_t)best->origin;
    int32_t origin = before;
    for (int32_t i = 0; i < 64; i++)
        origin = JUMBLE_MAX(origin, known[i] - i);
    for (size_t i = 0; i < 64; i++) {
        int32_t most = JUMBLE_MAX(before + best->over[i], known[i]);
        best->over[i] = (uint8_t)(JUMBLE_MAX(most, origin) - origin);
    }
    best->origin = (uint64_t)origin;
}

/* The lowest bit of each count. */
static inline uint64_t jumble_best_parity(const jumble_best *best)
{
    return jumble_gather_bits(best->over, 0) ^ -(best->origin & 1);
}

/* How far the walk's slope climbs over each of 0 to 63 positions, in 256ths, rounded up. */
typedef struct jumble_ramp {
    int16_t climb[64];
} jumble_ramp;

static inline void jumble_ramp_init(jumble_ramp *ramp, const jumble_walk *walk)
{
    for (int64_t i = 0; i < 64; i++)
        ramp->climb[i] = (int16_t)(-(-walk->slope * i >> (JUMBLE_TREND_BITS - 8)));
}

/* The least rise, in the units of the pyramid, of a window that beats the best of its length. */
static inline int64_t jumble_best_rise_to_beat(const jumble_best *best, const jumble_walk *walk,
                                               const jumble_ramp *ramp, size_t band)
{
    int16_t lowest = INT16_MAX;
    for (size_t i = 0; i < 64; i++) {
        int16_t height = (int16_t)(best->over[i] * 256 - ramp->climb[i]);
        lowest = JUMBLE_MIN(lowest, height);
    }
    return (jumble_height(walk->slope, best->origin + 1, band * 64) +
            lowest * (JUMBLE_TREND_ONE / 256)) >>
           walk->shift;
}

#endif
