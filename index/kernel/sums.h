/* The inner loops of sumsets. sums.c is compiled once per instruction set. */
#ifndef JUMBLE_KERNEL_SUMS_H
#define JUMBLE_KERNEL_SUMS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- (min,+) convolution: see additive/minplus/terms.h ---- */

#define JUMBLE_BAND_BITS 5
#define JUMBLE_BAND ((size_t)1 << JUMBLE_BAND_BITS)
#define JUMBLE_WIDE_BAND ((size_t)128)
#define JUMBLE_LANE_KINDS 3 /* uint16_t, uint32_t and int64_t */

/* Lowers each best[k] of a band to the least rows[i] + columns[k - i], for i below `count`. Returns
 * whether any fell. */
typedef bool jumble_lower(const void *rows, size_t count, const void *columns, int64_t *best);

/* ---- 3SUM+: see hunt.h, ladder.h and slab_boxes.h in additive/threesum/ ---- */

#define JUMBLE_TOPS 32
#define JUMBLE_BOXES ((size_t)16)
#define JUMBLE_BOX_AXES 3

/* ---- Transforms: see additive/fft/transform.c. A complex number is two doubles. ---- */

#define JUMBLE_LANES ((size_t)4)
#define JUMBLE_UNMIXED ((size_t)32)

/* What each residue's JUMBLE_LANES counters take of a number's two parts. */
typedef struct jumble_weights {
    double re[JUMBLE_LANES];
    double im[JUMBLE_LANES];
} jumble_weights;

/* Each of `count` positions has a number, two cuts and JUMBLE_LANES counters. They gain the number
 * weighed by the first cut's row of the table, less the number weighed by the first lane of the
 * second cut's row. */
typedef void jumble_tally(const double *numbers, size_t count, const void *cuts,
                          const jumble_weights *table, void *counters);

/* Those of a band of sums. Each lane starts a stride higher: see additive/minplus/residue.c. */
typedef struct jumble_windows {
    const uint32_t *least;
    const uint32_t *sizes;
    uint32_t stride;
} jumble_windows;

/* ---- Pruning: see stored/boundary/ties.c ---- */

#define JUMBLE_BROODS ((size_t)64)

/* Some cells of one band, and which of their 16 children are still in the search. */
typedef struct jumble_broods {
    const uint32_t *parents;
    uint64_t alive; /* a bit for each parent that has any */
    uint16_t children[JUMBLE_BROODS];
} jumble_broods;

typedef struct jumble_sum_kernels {
    jumble_lower *lower[JUMBLE_LANE_KINDS];
    jumble_lower *lower_wide[JUMBLE_LANE_KINDS];
    /* to[i] |= from[i]: see additive/sumset/direct.c. */
    void (*unite)(uint8_t *restrict to, const uint8_t *restrict from, size_t size);
    /* to[i] += from[i] * roots[i] * factor, on complex numbers. */
    void (*spin)(double *restrict to, const double *restrict from, const double *restrict roots,
                 const double *factor, size_t count);
    /* By whether it is wide. Cuts are uint16_t and counters are rounded to uint32_t, which wrap, or
     * cuts are uint32_t and counters are doubles. */
    jumble_tally *tally[2];
    /* sums[j] is the sum of rows[i][j] * weights[i], for i below `count`. */
    void (*unmix)(const double (*rows)[JUMBLE_UNMIXED], const double *weights, size_t count,
                  double *sums);
    /* Adds `sign` to counts[lane][k] for each i below JUMBLE_BAND at which rows[i] + columns[k - i]
     * + `lift` lies in that lane of window k. Values wrap. */
    void (*count_within)(const uint32_t *rows, const uint32_t *columns, uint32_t lift,
                         const jumble_windows *windows, int32_t sign,
                         int32_t (*counts)[JUMBLE_BAND]);
    /* Keeps each child i for which high[i] or high[i + 1], less low[i], reaches `threshold`. */
    void (*thin_out)(jumble_broods *broods, const int32_t *high, const int32_t *low,
                     int32_t threshold);
    /* Bit j says whether some[i] + others[j] is `top` or one less for any i, for JUMBLE_TOPS
     * others.
     */
    uint32_t (*match_tops)(const uint16_t *some, size_t count, const uint16_t *others,
                           uint16_t top);
    /* The first i from `from` on at which that holds of a[i] + b[i]; else `count` or more. It may
     * read JUMBLE_TOPS past that. */
    size_t (*next_tops)(const uint16_t *a, const uint16_t *b, uint16_t top, size_t from,
                        size_t count);
    /* Bit i says whether box i of `a` plus box i of `b` holds the point, for JUMBLE_BOXES of them.
     * Each has a row of lows and a row of highs per axis, `stride` apart. */
    unsigned (*boxes_around)(const int16_t *a, const int16_t *b, size_t stride,
                             const int16_t *point, unsigned axes);
} jumble_sum_kernels;

extern const jumble_sum_kernels jumble_sum_kernels_portable;
extern const jumble_sum_kernels jumble_sum_kernels_avx2;
extern const jumble_sum_kernels jumble_sum_kernels_avx512;

#endif
