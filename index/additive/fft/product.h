/* One complex convolution. The operands are cut into blocks, each block is transformed once, block
 * products are summed in place, and the sums are transformed back and overlapped.
 *
 * With blocks of B numbers, that evaluates them at the 2B-th roots of unity. To save memory, it can
 * go in T passes, each of which takes every T-th root. The transforms are then T times as short and
 * as many, and each pass fills the operands and adds to the whole result again. */
#ifndef JUMBLE_ADDITIVE_FFT_PRODUCT_H
#define JUMBLE_ADDITIVE_FFT_PRODUCT_H

#include <math.h>

#include "additive/fft/engine.h"

/* More blocks make the FFTs fit the cache, but their products grow quadratically. */
#define JUMBLE_MAX_BLOCKS 32

#define JUMBLE_TILE ((size_t)256) /* numbers that a pass fills or adds at a time, at most */

#define JUMBLE_MAX_PRODUCT_BYTES ((size_t)700 << 20)
#define JUMBLE_MAX_ERROR 0.125 /* of a result that is to be rounded */

typedef struct jumble_product {
    jumble_engine *engine;
    uint64_t span[2]; /* positions count from 0 */
    uint64_t first;   /* the wanted positions: at least one, and none past the result */
    uint64_t end;
    /* Writes `size` numbers of an operand, or returns false if they are all 0. */
    bool (*fill)(void *context, size_t side, uint64_t from, size_t size, jumble_complex *numbers);
    /* Takes `size` numbers that, times `scale`, add to the result. Calls that run at the same time
     * do not overlap. */
    void (*add)(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                double scale);
    void *context;
    /* There are 2^pass_bits passes. With one, `fill` gets whole blocks, and each part that `add`
     * gets is a sum of products of the operands' numbers. With more, its scale is 1. */
    unsigned pass_bits;
    /* The first operand is the second one backwards and conjugated, and is never filled. The result
     * is then symmetric in that way, which saves half of the work. It takes several passes. */
    bool mirrored;

    /* The layout. A slot holds two blocks' length, over the passes. The first operand's spectra
     * come first. The sum for block m of the result replaces slot m. */
    unsigned block_bits;
    unsigned threads;
    size_t blocks[2];
    jumble_complex *slots;
    size_t stride;
    size_t first_sum;
    size_t end_sum;
    bool filled[2 * JUMBLE_MAX_BLOCKS];
    size_t pass;                       /* that is under way */
    jumble_complex twist[JUMBLE_TILE]; /* the first powers of its first root */
} jumble_product;

/* Given the fields above the layout. Returns the bytes that it needs. */
size_t jumble_product_lay_out(jumble_product *product);

/* The expected nanoseconds of one that is laid out, apart from `fill` and `add`. */
double jumble_product_cost(const jumble_product *product);

/* A bound on the error of a result, given the product of the operands' Euclidean norms. */
static inline double jumble_product_error(const jumble_product *product, double norms)
{
    return 16.0 * (product->block_bits + 1) * ldexp(0x1p-53, (int)product->pass_bits) * norms;
}

/* Whether so many bytes and such an error are within the engine's limits. */
static inline bool jumble_product_fits(const jumble_product *product, size_t bytes, double error)
{
    const jumble_engine *engine = product->engine;
    return bytes <= (engine->max_bytes ? engine->max_bytes : JUMBLE_MAX_PRODUCT_BYTES) &&
           error <= (engine->max_error > 0 ? engine->max_error : JUMBLE_MAX_ERROR);
}

/* Rounds a result, and clears `*exact` unless it lies near an integer. */
static inline int64_t jumble_nearest(double result, bool *exact)
{
    int64_t whole = (int64_t)(result + copysign(0.5, result));
    *exact &= fabs(result - (double)whole) <= 2 * JUMBLE_MAX_ERROR;
    return whole;
}

/* Takes the engine's memory, and returns `extra` more bytes of it. NULL if memory is short. */
void *jumble_product_prepare(jumble_product *product, size_t extra);
/* It may run many times, on other operands. */
jumble_status jumble_product_run(jumble_product *product);

#endif
