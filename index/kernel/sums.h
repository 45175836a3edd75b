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

/* ---- 3SUM+: see additive/threesum/hunt.h and additive/threesum/slabs.c ---- */

/* A Bloom filter of 64-bit fingerprints, whose top bits pick a word and the next two bits in it. */
typedef struct jumble_print_filter {
    uint64_t *words;
    unsigned shift;
} jumble_print_filter;

static inline uint64_t jumble_print_bits(uint64_t print)
{
    return UINT64_C(1) << (print >> 26 & 63) | UINT64_C(1) << (print >> 32 & 63);
}

static inline void jumble_print_filter_add(jumble_print_filter *filter, uint64_t print)
{
    filter->words[print >> filter->shift] |= jumble_print_bits(print);
}

static inline bool jumble_print_filter_has(const jumble_print_filter *filter, uint64_t print)
{
    uint64_t word = filter->words[print >> filter->shift];
    return word >> (print >> 26 & 63) & word >> (print >> 32 & 63) & 1;
}

/* The first place from `from` on whose fingerprint, combined with `print`, passes; else `count`. */
typedef size_t jumble_next_passing(const jumble_print_filter *filter, uint64_t print,
                                   const uint64_t *prints, size_t from, size_t count);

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
    jumble_next_passing *next_sum;  /* print + prints[i] */
    jumble_next_passing *next_rest; /* print - prints[i] */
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
