/* The (max,+) convolution of curves with bounded differences, in expected time O(n^1.6 log^2 n) on
 * every input. The idea is that of Chi, Duan, Xie and Zhang (arXiv 2204.04500), without their
 * recursion. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_RESIDUE_H
#define JUMBLE_ADDITIVE_MINPLUS_RESIDUE_H

#include "additive/minplus/curves.h"

/* The most by which neighbours may differ. The time grows with the root of the differences' spread.
 */
#define JUMBLE_MAX_RESIDUE_STEP 4096

/* All zeros are the usual sizes. Tests set others. */
typedef struct jumble_residue_tuning {
    unsigned side_bits;   /* of a block; at least JUMBLE_BAND_BITS */
    uint32_t least_prime; /* a small one makes most blocks collide */
    bool only_rounds;     /* also for the last few open sums */
} jumble_residue_tuning;

/* About the most nanoseconds that it takes, for curves whose differences spread so far. INFINITY if
 * the engine's limit on memory is too low. That limit counts all that it takes. */
double jumble_residue_cost(const jumble_engine *engine, const jumble_curves *curves, double spread);

/* Raises every wanted sum to the greatest. Fails as the engine does. */
jumble_status jumble_residue_run(jumble_engine *engine, const jumble_curves *curves,
                                 jumble_residue_tuning tuning, uint64_t *random);

#endif
