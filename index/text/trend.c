#include "text/trend.h"

#include "base/memory.h"

void jumble_trend_init(jumble_trend *trend, int64_t slope)
{
    /* Entries for one bit more are made from those for the bits before it, in place. */
    jumble_relief *table = trend->of_byte;
    table[0] = table[1] = (jumble_relief){.valley = 2 * JUMBLE_NO_VALLEY};
    for (unsigned known = 2; known < 512; known *= 2) {
        for (unsigned bits = 0; bits < known; bits++) {
            jumble_relief zero = table[bits];
            zero.low = JUMBLE_MIN(zero.low, zero.rise);
            zero.high = JUMBLE_MAX(zero.high, zero.rise);
            jumble_relief one = zero;
            if (bits < known / 2)
                one.valley = JUMBLE_MIN(one.valley, one.rise);
            zero.rise -= (int32_t)slope;
            one.rise += (int32_t)(JUMBLE_TREND_ONE - slope);
            table[bits] = zero;
            table[bits + known] = one;
        }
    }
}
