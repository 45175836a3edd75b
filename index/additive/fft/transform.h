/* Exact sumsets of hashed points, by FFT: the engine of the FFT Lemma (paper §8).
 *
 * A point has a position and a value, both additive. With modulus R, a pair counts 1 for its sum's
 * residue modulo 2R, and -1 for the residue that is R from it. R / 2 complex convolutions, one per
 * odd frequency, then give every residue's count at every position of A + B. Two sums of a position
 * collide if their values differ by a multiple of R. */
#ifndef JUMBLE_ADDITIVE_FFT_TRANSFORM_H
#define JUMBLE_ADDITIVE_FFT_TRANSFORM_H

#include "additive/fft/engine.h"

#define JUMBLE_MAX_MODULUS 128 /* at which all residues can be read */
#define JUMBLE_BATCH ((size_t)1024)

typedef struct jumble_transform {
    size_t span[2]; /* the positions of each side, which count from 0 */
    /* The first side is the second one backwards and negated, and needs no residues. */
    bool mirrored;
    uint32_t modulus; /* R, which is even */
    uint64_t first;   /* the wanted positions: at least one, and none past the last sum */
    size_t count;
    /* With a stride of 0, a position has R counts: those of the residues from 0 on. Otherwise it
     * has a window of values, and JUMBLE_LANES counts. Count i adds up the window from i * stride
     * above its least value on. That takes far less memory than a wide R does. */
    uint32_t stride;
    bool may_collide; /* so that a window's count may be negative */

    /* All that is above decides the price. The rest is for running it. */
    const uint32_t *residues[2]; /* by position: a value modulo 2R, or 2R where there is no point */
    /* These get the wanted positions in order, up to JUMBLE_BATCH at a time. A window is its least
     * value and the one past its greatest. A count that starts beyond that is given as 0. `take`
     * gets the windows that were counted, or NULL without a stride. */
    void (*aim)(void *context, uint64_t first, size_t count, int64_t (*windows)[2]);
    jumble_status (*take)(void *context, uint64_t first, size_t count, int64_t (*windows)[2],
                          const int64_t *counts);
    void *context;
} jumble_transform;

static inline uint32_t jumble_residue(int64_t value, uint32_t modulus)
{
    int64_t residue = value % (2 * (int64_t)modulus);
    return (uint32_t)(residue < 0 ? residue + 2 * (int64_t)modulus : residue);
}

/* The expected nanoseconds within the engine's limit on memory, which the residues count against.
 * INFINITY if that is too little. The engine may be NULL for the usual limit. */
double jumble_transform_cost(const jumble_engine *engine, const jumble_transform *transform);

/* `aim` may be asked about a position again, until `take` has had it. It must say the same, except
 * that a window of at most R values may have lost some of its least ones. */
jumble_status jumble_transform_run(jumble_engine *engine, const jumble_transform *transform);

#endif
