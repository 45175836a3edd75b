/* The parameters of Theorem 3.1. With cells of side l = n^x and a cover down to density n^-y,
 *
 *   T(n) <= (1 / alpha)^mu (n / l)^nu  +  alpha (n / l)^2 T(l)  +  (1 / alpha)^6 n l^(d - 1)
 *
 * up to logarithms, for the cover, the remainder and the transforms. The randomized cover has
 * mu = 0 and nu = 2, as in the paper. The deterministic one multiplies matrices plainly, and afresh
 * for each biclique, so it has mu = 1 and nu = 3. All three terms are n^z at these exponents:
 *
 *          randomized              deterministic
 *   d    x      y      z         x      y      z
 *   2    0.071  0.131  1.859     0.403  0.078  1.870
 *   3    0.066  0.123  1.869     0.364  0.036  1.944
 *   4    0.061  0.115  1.877     0.333  0      2
 *
 * The constant factors are ours. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_PARAMETERS_H
#define JUMBLE_ADDITIVE_MONOTONE_PARAMETERS_H

#include "jumble_types.h"

#define JUMBLE_COUNTED_LEVELS 8

/* The operations of all the calls at one depth of the recursion. */
typedef struct jumble_monotone_work {
    uint64_t calls;           /* that made a cover */
    uint64_t cover_steps;     /* the first term: graphs, covers, and the sums of their cells */
    uint64_t remainder;       /* the second: the edges that recursion takes */
    uint64_t transform_steps; /* the third: keys listed and hashed, and buckets transformed */
    uint64_t bicliques;
    uint64_t direct_steps; /* of the calls that were base cases */
} jumble_monotone_work;

/* The constant factors. Tests lower them, so that small sets take every branch. */
typedef struct jumble_monotone_tuning {
    double slabs; /* n / l, while n is at most the knee. At least 4 */
    double knee;
    double density;       /* alpha n^y */
    size_t forced_keys;   /* the T of a biclique that need not pay */
    double pairs_per_key; /* of its T, that any other biclique must take from the remainder */
    double direct_steps;  /* over n^z, up to which a pair of cells is a base case at any size */
    jumble_monotone_work *work; /* [JUMBLE_COUNTED_LEVELS] to add to, or NULL */
} jumble_monotone_tuning;

extern const jumble_monotone_tuning jumble_monotone_defaults;

typedef struct jumble_monotone_parameters {
    unsigned side_bits;
    double alpha;
    double slabs; /* N = n / l */
    double z;
} jumble_monotone_parameters;

#define JUMBLE_LEAST_SIDE_BITS 2

/* For sets that span `n` along their widest axis. A side above the least is below n / 2. */
jumble_monotone_parameters jumble_monotone_parameters_for(const jumble_monotone_tuning *tuning,
                                                          uint64_t n, unsigned dimension,
                                                          bool randomized);

#endif
