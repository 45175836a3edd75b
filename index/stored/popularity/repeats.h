/* Finding the patterns of a repetitive text, run by run, by the cheaper of two routes.
 *
 * Enumeration skips a start if an earlier one is followed by the same symbols to the run's end, so
 * a period p costs O(p^2 log p + n). A run with few vectors per length stays near a line, so its
 * cover is one thin biclique, and the transform costs O(thickness n log n). */
#ifndef JUMBLE_STORED_POPULARITY_REPEATS_H
#define JUMBLE_STORED_POPULARITY_REPEATS_H

#include "additive/fft/transform.h"
#include "stored/popularity/patterns.h"

typedef struct jumble_repeats_plan {
    const jumble_text *text;
    uint64_t shortest; /* length to store: at most the longest run's */
    uint64_t room;     /* bytes for the patterns */
    uint64_t memory;   /* bytes for a transform */
    jumble_method method;
} jumble_repeats_plan;

/* Leaves the patterns empty if there are many runs, or if any is too irregular for the room or for
 * nearly linear time. Adds to the pairs in `stats`. The caller frees the patterns, also on failure.
 */
jumble_status jumble_repeats_build(jumble_patterns *patterns, jumble_engine *engine,
                                   const jumble_repeats_plan *plan, jumble_build_stats *stats);

#endif
