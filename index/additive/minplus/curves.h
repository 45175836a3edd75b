/* A (max,+) convolution as the transforms see it: two curves, which are read in stretches, and the
 * greatest sums that the caller knows so far. Sum k is the greatest value 0 at i plus value 1 at
 * k - i. `minplus` and the boundary of a string each keep these in a form of their own. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_CURVES_H
#define JUMBLE_ADDITIVE_MINPLUS_CURVES_H

#include "additive/fft/outline.h"
#include "additive/fft/transform.h"

#define JUMBLE_MAX_CURVE_VALUE                                                                     \
    (INT64_C(1) << 39)                    /* either way, so that a double holds its sums           \
                                           */
#define JUMBLE_SETTLED (INT64_C(1) << 60) /* as a known sum: no greater one is sought */

/* No function is given more than JUMBLE_BATCH at a time. */
typedef struct jumble_curves {
    size_t count[2];
    bool mirrored; /* the first is the second one backwards and negated */
    size_t first;  /* the wanted sums */
    size_t end;
    void (*read)(const void *context, size_t side, size_t first, size_t count, int64_t *values);
    /* A known sum is at most the greatest one. `raise` may be given lower ones, and may lift
     * the known sums near those that it is given. */
    void (*known)(const void *context, size_t first, size_t count, int64_t *sums);
    void (*raise)(void *context, size_t first, size_t count, const int64_t *sums);
    void *context;
} jumble_curves;

/* Fills bounds on the heights of the blocks from `first` up to `end`, which are not empty. */
void jumble_curve_heights(const jumble_curves *curves, size_t side, double slope,
                          unsigned block_bits, size_t first, size_t end, jumble_extent *heights);

/* The residues of the values from `first` up to `end`, for a jumble_transform. */
void jumble_curve_residues(const jumble_curves *curves, size_t side, uint32_t modulus, size_t first,
                           size_t end, uint32_t *residues);

#define JUMBLE_MAX_SLOPES 24

/* The local slopes of a curve, the most often found first. All zeros has none. */
typedef struct jumble_slopes {
    size_t count;
    struct jumble_local_slope {
        double slope;
        double reach; /* the length of the stretch that it was fitted to */
        unsigned votes;
    } items[JUMBLE_MAX_SLOPES];
} jumble_slopes;

/* Adds the slopes around a place, at a few scales. It reads some thousands of values. */
void jumble_slopes_add(jumble_slopes *slopes, const jumble_curves *curves, size_t side, size_t at);

#endif
