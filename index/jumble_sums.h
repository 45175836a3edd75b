/* libjumble: sums of sets and sequences of integers.
 *
 * A + B is the set of the sums a + b. Numbers are signed 64-bit, sums never wrap around, and every
 * answer is exact. The functions share no state, so any number of threads may call them. Each works
 * on the calling thread alone, and never prints or exits. */
#ifndef JUMBLE_SUMS_H
#define JUMBLE_SUMS_H

#include "jumble.h"

#ifdef __cplusplus
extern "C" {
#endif

#define JUMBLE_MAX_POINT_DIMENSION 256

/* Points in any order, with any repeats. The sets of one call have one dimension, from 1 to
 * JUMBLE_MAX_POINT_DIMENSION. That of an empty set is ignored. */
typedef struct jumble_set {
    const int64_t *coordinates; /* [count * dimension] point after point */
    size_t count;
    unsigned dimension;
} jumble_set;

typedef struct jumble_sequence {
    const int64_t *values; /* [count] */
    size_t count;
} jumble_sequence;

/* The quadratic loop. */
#define JUMBLE_METHOD_NAIVE JUMBLE_METHOD_SCAN

/* All zeros asks for the defaults. Every `options` argument may be NULL. */
typedef struct jumble_sums_options {
    jumble_method method;
    uint64_t seed;                 /* may change the time, never an answer */
    const jumble_monitor *monitor; /* or NULL */
} jumble_sums_options;

/* What a call did. The pairs are those of A x B, and a pair counts each time that it is handled.
 * Every `stats` argument may be NULL. */
typedef struct jumble_sums_stats {
    const char *route; /* a static string that names the main route, such as "naive" */
    double seconds;
    uint64_t bicliques;
    uint64_t transforms;
    uint64_t pairs_pruned; /* ruled out, or never needed */
    uint64_t pairs_direct;
    uint64_t pairs_fft;
} jumble_sums_stats;

/* Rows of numbers that the library made. The caller frees them, which is harmless after a failure.
 */
typedef struct jumble_result {
    int64_t *values; /* [count * width] row after row */
    size_t count;
    unsigned width;
    /* After a failure: the item of the first and of the second operand that caused it, counted from
     * 1, or 0 for none. */
    size_t blame[2];
} jumble_result;

void jumble_result_free(jumble_result *result);

#ifdef __cplusplus
}
#endif
#endif
