/* The loops that slide a window along weights, or along the counts of bases. weights.c is built
 * once per instruction set. */
#ifndef JUMBLE_KERNEL_WEIGHTS_H
#define JUMBLE_KERNEL_WEIGHTS_H

#include "base/bits.h"

/* The most by which what two offsets add to a sum may differ, so that 64 steps fit 31 bits. */
#define JUMBLE_WIDEST_STEP (INT64_C(1) << 23)

/* A part of a sum: the marks of a plane, but for those in a window's last `overhang` offsets. */
typedef struct jumble_weighed_marks {
    const jumble_bits *plane;
    uint64_t overhang;
    int64_t weight;
} jumble_weighed_marks;

/* A weight for each symbol, and some marks. Each weight of a symbol is read less the `lightest`. */
typedef struct jumble_sum_reader {
    const uint8_t *codes; /* or NULL, and then there are two planes and four weights */
    const uint64_t *low;
    const uint64_t *high;
    const int32_t *weights;
    uint32_t symbols;
    int32_t lightest;
    int32_t heaviest; /* of the weights */
    const jumble_weighed_marks *parts;
    size_t part_count;
} jumble_sum_reader;

/* Windows of one length, at the starts of `count` blocks of 64. Each block's first is in the text.
 */
typedef struct jumble_blocks {
    uint64_t offset; /* a multiple of 64 */
    uint64_t length;
    size_t count;
    uint64_t *starts; /* [count] the candidates */
} jumble_blocks;

/* Of a block's 64 positions: the sum before each, from the block's start, less a ramp. */
typedef struct jumble_sum_relief {
    int32_t low;
    int32_t high;
    int32_t total; /* of the block, without the ramp */
} jumble_sum_relief;

/* As a window takes 64 steps, the members of a class that it starts with, gains and loses. */
typedef struct jumble_flow {
    int64_t count;
    uint64_t enter;
    uint64_t leave;
} jumble_flow;

/* It holds if `weight` * x is at least `bar` * y * z. */
typedef struct jumble_product_limit {
    int32_t weight;
    int32_t bar;
} jumble_product_limit;

/* How far `terms` may be wrong, per symbol of the window, which has fewer than 2^24. */
#define JUMBLE_TERMS_ERROR 0x1p-14

/* For windows of codes that have at most this length, terms are whole numbers of a unit. */
#define JUMBLE_LONGEST_COMPARED 32
#define JUMBLE_TERM_UNIT_BITS 16

/* Such a window, on its way. */
typedef struct jumble_short_window {
    const uint8_t *codes;
    uint32_t length;
    int32_t sum;          /* of its counts' terms */
    const int32_t *rises; /* [JUMBLE_LONGEST_COMPARED] from the term of each count to the next */
} jumble_short_window;

/* Where the sum of count * log2(count) lies, by a rough logarithm. */
typedef struct jumble_rough_terms {
    uint64_t inside; /* by more than the error */
    uint64_t near;   /* those, and the ones in doubt */
    float greatest;
} jumble_rough_terms;

typedef struct jumble_weight_kernels {
    /* Keeps the candidates whose sum exceeds that of the first window by `least` to `most`. These
     * are in order, and below 2^62 in size. Returns the blocks that have any left. */
    uint64_t (*match)(const jumble_sum_reader *reader, const jumble_blocks *blocks, int64_t least,
                      int64_t most);
    /* For `count` blocks from a multiple of 64 on. Every mark counts. */
    void (*survey)(const jumble_sum_reader *reader, uint64_t offset, size_t count,
                   const int32_t ramp[64], jumble_sum_relief *reliefs);
    /* Which of 64 windows meet both limits, with y * z not 0. The three flows are of x, y and z,
     * and no product passes 31 bits. */
    uint64_t (*products)(const jumble_flow flows[3], const jumble_product_limit limits[2]);
    /* Of 64 windows and the flows of their four symbols. `error` is for their length. */
    jumble_rough_terms (*terms)(const jumble_flow flows[4], float least, float most, float error);
    /* The same for a short window's next 64 places. It moves the window past them. */
    jumble_rough_terms (*short_terms)(jumble_short_window *window, float least, float most,
                                      float error);
} jumble_weight_kernels;

extern const jumble_weight_kernels jumble_weight_kernels_portable;
extern const jumble_weight_kernels jumble_weight_kernels_avx2;
extern const jumble_weight_kernels jumble_weight_kernels_avx512;

#endif
