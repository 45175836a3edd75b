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

typedef struct jumble_sum_kernels {
    jumble_lower *lower[JUMBLE_LANE_KINDS];
    jumble_lower *lower_wide[JUMBLE_LANE_KINDS];
    /* to[i] |= from[i]: see additive/sumset/direct.c. */
    void (*unite)(uint8_t *restrict to, const uint8_t *restrict from, size_t size);
    /* Raises known[i] to most[i] + shift: see stored/boundary/overlay.c. */
    void (*raise)(int32_t *restrict known, const int32_t *restrict most, size_t count,
                  int32_t shift);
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
