/* The inner loops of jumble_sums.h. sums.c is compiled once per instruction set. */
#ifndef JUMBLE_KERNEL_SUMS_H
#define JUMBLE_KERNEL_SUMS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- (min,+) convolution: see minplus/terms.h ---- */

#define JUMBLE_BAND_BITS 5
#define JUMBLE_BAND ((size_t)1 << JUMBLE_BAND_BITS)
#define JUMBLE_WIDE_BAND ((size_t)128)
#define JUMBLE_LANE_KINDS 3 /* uint16_t, uint32_t and int64_t */

/* Lowers each best[k] of a band to the least rows[i] + columns[k - i], for i below `count`. Returns
 * whether any fell. */
typedef bool jumble_lower(const void *rows, size_t count, const void *columns, int64_t *best);

typedef struct jumble_sum_kernels {
    jumble_lower *lower[JUMBLE_LANE_KINDS];
    jumble_lower *lower_wide[JUMBLE_LANE_KINDS];
} jumble_sum_kernels;

extern const jumble_sum_kernels jumble_sum_kernels_portable;
extern const jumble_sum_kernels jumble_sum_kernels_avx2;
extern const jumble_sum_kernels jumble_sum_kernels_avx512;

#endif
