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

/* Each function below overwrites `result`, and leaves it without rows if it fails. A number of the
 * result that does not fit 64 bits is JUMBLE_OUT_OF_RANGE. */

/* ---- Sets ---- */

#define JUMBLE_MAX_THREESUM_POINTS (UINT64_C(1) << 31) /* of each set */

/* The points of S that lie in A + B, sorted and distinct. A sum that overflows is in no S. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_threesum(jumble_set a, jumble_set b, jumble_set s,
                                                     const jumble_sums_options *options,
                                                     jumble_result *result,
                                                     jumble_sums_stats *stats, jumble_error *error);

/* A + B, sorted and distinct. `within` is NULL, or a set that holds A + B, which may save time. If
 * it misses a sum, that is JUMBLE_FAILED_PRECONDITION, and the two points are blamed. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_sumset(jumble_set a, jumble_set b,
                                                   const jumble_set *within,
                                                   const jumble_sums_options *options,
                                                   jumble_result *result, jumble_sums_stats *stats,
                                                   jumble_error *error);

/* A sparse vector. Its entries come in any order, and the values of a repeated index add up. */
typedef struct jumble_sparse_vector {
    const int64_t *entries; /* [2 * count] an index and then its value, entry after entry */
    size_t count;
} jumble_sparse_vector;

/* A row per index k, in order, at which the sum of u[i] * v[k - i] is not 0: k, and that sum.
 * `within` is as above, of dimension 1, and must hold those indices. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_convolve(jumble_sparse_vector u, jumble_sparse_vector v,
                                                     const jumble_set *within,
                                                     const jumble_sums_options *options,
                                                     jumble_result *result,
                                                     jumble_sums_stats *stats, jumble_error *error);

/* ---- Sequences ---- */

/* Row k is the least, or the greatest, a[i] + b[k - i]. There are a.count + b.count - 1 rows, or
 * none if a sequence is empty. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_minplus(jumble_sequence a, jumble_sequence b,
                                                    const jumble_sums_options *options,
                                                    jumble_result *result, jumble_sums_stats *stats,
                                                    jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_sums_maxplus(jumble_sequence a, jumble_sequence b,
                                                    const jumble_sums_options *options,
                                                    jumble_result *result, jumble_sums_stats *stats,
                                                    jumble_error *error);

/* A row per x of A + B, in order: x, the least y and the greatest y. Each set must be a path in the
 * plane whose steps change x and y by at most 1, and along which neither turns back. Any other is
 * JUMBLE_INVALID_ARGUMENT. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_boundary(jumble_set a, jumble_set b,
                                                     const jumble_sums_options *options,
                                                     jumble_result *result,
                                                     jumble_sums_stats *stats, jumble_error *error);

#define JUMBLE_MAX_INTERVAL_LENGTHS (UINT64_C(1) << 28)

/* In these two the points come in any order, and a repeat counts once. An interval's length is the
 * number of integers in it, and it lies between the least point and the greatest.
 *
 * A row per length: that, and the fewest and the most points in an interval so long. More lengths
 * than JUMBLE_MAX_INTERVAL_LENGTHS are JUMBLE_OUT_OF_RANGE. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_densest(jumble_sequence points,
                                                    const jumble_sums_options *options,
                                                    jumble_result *result, jumble_sums_stats *stats,
                                                    jumble_error *error);
/* A row per count of points: that, and the shortest and the longest interval that holds so many
 * and has one at each end. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_spans(jumble_sequence points,
                                                  const jumble_sums_options *options,
                                                  jumble_result *result, jumble_sums_stats *stats,
                                                  jumble_error *error);

#define JUMBLE_MAX_CIRCUMFERENCE (INT64_C(1) << 60)

/* Beads are numbered from 0, in order of position. Rotations and distances may end in a half. */
typedef struct jumble_alignment {
    size_t shift;           /* bead i of A goes with bead (i + shift) mod n of B */
    int64_t twice_rotation; /* added to A's positions: from 0, and less than the circumference */
    int64_t twice_distance; /* the greatest, around the circle, between two partners */
} jumble_alignment;

/* The rotation and the matching of two necklaces that make the greatest distance least. Positions
 * come in any order, are taken modulo the circumference, and may repeat. Both necklaces have the
 * same number of beads. If that is 0, so is all of the alignment. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_necklace(jumble_sequence a, jumble_sequence b,
                                                     int64_t circumference,
                                                     const jumble_sums_options *options,
                                                     jumble_alignment *alignment,
                                                     jumble_sums_stats *stats, jumble_error *error);

#ifdef __cplusplus
}
#endif
#endif
