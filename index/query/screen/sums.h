/* The sums of a linear measure in a design's windows. */
#ifndef JUMBLE_QUERY_SCREEN_SUMS_H
#define JUMBLE_QUERY_SCREEN_SUMS_H

#include "query/screen/offences.h"

/* Each position's weight under one reading, less `base`, in binary: a bit plane per digit. A class
 * has one plane. */
typedef struct jumble_weighing {
    uint64_t *words; /* per 64 positions: the planes' sum before them, and a word of each plane */
    size_t capacity;
    size_t stride;
    int64_t base;
    bool is_made;
    jumble_window_set known; /* the windows of `peaks`; it has no length if there are none */
    jumble_peak peaks[2];    /* by side */
} jumble_weighing;

/* It keeps the last measure's planes, which the next rules often share. All zeros is an empty one.
 */
typedef struct jumble_weigher {
    const jumble_measure *measure;
    uint64_t design;
    jumble_weighing readings[2];
} jumble_weigher;

/* NULL if the design's status has become a failure. */
jumble_weighing *jumble_weigh(jumble_weigher *weigher, jumble_design *design,
                              const jumble_measure *measure, jumble_reading reading);
void jumble_weigher_free(jumble_weigher *weigher);

static inline int64_t jumble_sum_before(const jumble_weighing *weighing, uint64_t position)
{
    const uint64_t *words = weighing->words + position / 64 * weighing->stride;
    uint64_t before = (UINT64_C(1) << position % 64) - 1;
    uint64_t sum = words[0] + jumble_popcount(words[1] & before);
    for (size_t plane = 2; plane < weighing->stride; plane++)
        sum += jumble_popcount(words[plane] & before) << (plane - 1);
    return (int64_t)sum + weighing->base * (int64_t)position;
}

static inline int64_t jumble_sum_between(const jumble_weighing *weighing, uint64_t start,
                                         uint64_t end)
{
    return jumble_sum_before(weighing, end) - jumble_sum_before(weighing, start);
}

/* The 64 bits from a position on, of a weighing that has one plane. */
static inline uint64_t jumble_weighing_word(const jumble_weighing *weighing, uint64_t position)
{
    const uint64_t *words = weighing->words + position / 64 * 2 + 1;
    return words[0] >> position % 64 | words[2] << 1 << (63 - position % 64);
}

/* These two are for windows of one length, without an anchor. */

/* By side, the first window that has the least sum and the first that has the greatest. */
const jumble_peak *jumble_sums_peaks(jumble_weighing *weighing, jumble_design *design,
                                     jumble_window_set windows);
/* Marks the windows whose sum lies beyond `bound`. */
void jumble_sums_mark(const jumble_weighing *weighing, jumble_design *design,
                      jumble_window_set windows, jumble_side side, jumble_signed_wide bound,
                      jumble_offences *marks);

#endif
