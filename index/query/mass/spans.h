/* The windows that have a mass within a range, start by start.
 *
 * Weights are positive, so with each set of shifts a start's windows are one span of ends, and both
 * of its edges only move forward. Two pointers per set follow them, in constant time per start. For
 * a narrow range a filter (filter.h) first rules out nearly all the starts. */
#ifndef JUMBLE_QUERY_MASS_SPANS_H
#define JUMBLE_QUERY_MASS_SPANS_H

#include "query/mass/filter.h"

/* The windows from one offset to any from `first_end` to `last_end`. */
typedef struct jumble_mass_span {
    uint64_t start;
    uint64_t first_end;
    uint64_t last_end;
    bool needs_site; /* only the ends that are inner sites */
} jumble_mass_span;

/* An offset, and the sum of the weights before it from some origin on. */
typedef struct jumble_mass_pointer {
    uint64_t offset;
    uint64_t sum;
} jumble_mass_pointer;

/* What one set of shifts asks of the weights. */
typedef struct jumble_mass_goal {
    jumble_mass_range sums;
    jumble_length_range lengths;
    jumble_mass_pointer edges[2]; /* at or before the first end within the sums, and above them */
    uint64_t starts[JUMBLE_FILTER_BLOCKS]; /* of the tile, that the filter has passed */
} jumble_mass_goal;

typedef struct jumble_spanner {
    const jumble_balance *balance;
    jumble_mass_range masses;
    jumble_area area; /* what is left of it */
    size_t run;
    jumble_mass_pointer start;
    uint64_t farthest; /* of the edges */

    uint64_t tile;           /* its first offset, a multiple of 64 */
    jumble_mass_span *spans; /* of the tile, by start and end. No two share a window */
    size_t count;
    size_t capacity;
    uint64_t weighed; /* starts of the tile */
    jumble_mass_filter filter;
    jumble_mass_goal goals[];
} jumble_spanner;

/* NULL if memory is short. It borrows the balance. */
jumble_spanner *jumble_spanner_new(const jumble_balance *balance, jumble_mass_range masses);
void jumble_spanner_free(jumble_spanner *spanner);

/* The area lies within the text. */
void jumble_spanner_aim(jumble_spanner *spanner, jumble_area area);
/* Finds the spans of the area's first tile, and takes that off the area. False if memory is short.
 */
JUMBLE_MUST_CHECK bool jumble_spanner_next(jumble_spanner *spanner);
/* Keeps those of the tile's windows that another strand has too. That spanner was aimed at the same
 * area, and follows this one tile by tile. There is no enzyme. False if memory is short. */
JUMBLE_MUST_CHECK bool jumble_spanner_meet(jumble_spanner *spanner, jumble_spanner *other);

#endif
