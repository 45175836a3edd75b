/* How much one convolution of a round can tell despite rounding, and so how many the round takes.
 * `error` is that of a bucket's total, if no number is longer than 1. */
#ifndef JUMBLE_ADDITIVE_SUMSET_ROUND_PLAN_H
#define JUMBLE_ADDITIVE_SUMSET_ROUND_PLAN_H

#include "additive/sumset/sparse.h"

#define JUMBLE_ROUND_ERROR 0.125     /* the most, in a total that is to be rounded */
#define JUMBLE_LEAST_PRIME_BOUND 400 /* the primes below it multiply to far more than 2^64 m */

/* How each side's weights are cut up. */
typedef struct jumble_limbs {
    unsigned bits[2];
    unsigned count[2]; /* the first side's go in pairs, as the two parts of a complex number */
} jumble_limbs;

/* Primes below this have a gap of more than four errors. Their roots take time to list. */
double jumble_prime_bound(double error, double modulus);
/* The fewest convolutions whose totals round safely. None, if there are no weights. */
jumble_limbs jumble_limbs_choose(const jumble_sparse *problem, double error);

#endif
