/* Detrended prefix counts. With P(i) the ones before position i and a slope near their density,
 * the height of position i is P(i) - slope * i. Heights stay close together over long stretches,
 * so their least and greatest value in a block make tight bounds.
 *
 * Slopes and heights are exact integers in units of 2^-JUMBLE_TREND_BITS. */
#ifndef JUMBLE_TEXT_TREND_H
#define JUMBLE_TEXT_TREND_H

#include <stdint.h>

/* Heights within a word then fit 29 bits, and within the longest text 59. */
#define JUMBLE_TREND_BITS 22
#define JUMBLE_TREND_ONE (INT64_C(1) << JUMBLE_TREND_BITS)

/* A `valley` above this means that there is none. */
#define JUMBLE_NO_VALLEY (1 << 29)

/* Heights of the positions in a byte or a word, relative to its first. A valley is a position
 * that holds a one and follows a zero. */
typedef struct jumble_relief {
    int32_t low;
    int32_t high;
    int32_t valley; /* the lowest one */
    int32_t rise;   /* the height of the position after the last */
} jumble_relief;

typedef struct jumble_trend {
    jumble_relief of_byte[512]; /* by the byte, shifted left, with the bit before it */
} jumble_trend;

static inline int64_t jumble_slope(uint64_t ones, uint64_t length)
{
    return length ? (int64_t)(((ones << JUMBLE_TREND_BITS) + length / 2) / length) : 0;
}

static inline int64_t jumble_height(int64_t slope, uint64_t ones, uint64_t position)
{
    return (int64_t)ones * JUMBLE_TREND_ONE - slope * (int64_t)position;
}

void jumble_trend_init(jumble_trend *trend, int64_t slope);

/* `before` is the bit that precedes the word. */
static inline jumble_relief jumble_trend_relief(const jumble_trend *trend, uint64_t word,
                                                uint64_t before)
{
    jumble_relief all = trend->of_byte[(word << 1 | before) & 511];
    for (unsigned shift = 7; shift < 63; shift += 8) {
        const jumble_relief *byte = &trend->of_byte[word >> shift & 511];
        int32_t low = all.rise + byte->low;
        int32_t high = all.rise + byte->high;
        int32_t valley = all.rise + byte->valley;
        all.low = low < all.low ? low : all.low;
        all.high = high > all.high ? high : all.high;
        all.valley = valley < all.valley ? valley : all.valley;
        all.rise += byte->rise;
    }
    return all;
}

#endif
