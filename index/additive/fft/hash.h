/* Pseudo-additive, pseudo-perfect hash families (paper §8).
 *
 * Each function is h(x) = x mod m, which is pseudo-additive: (h(a) + h(b)) mod m = h(a + b). A
 * family is pseudo-perfect for some keys of a set T if each has a function under which it collides
 * with no other key of T.
 *
 * The Las Vegas family takes random primes. The deterministic one takes products of small primes,
 * chosen in turn; x mod pq is the paper's pair (x mod p, x mod q) in one dimension. Both count the
 * collisions of a few candidates and keep the best, since a function costs a transform. Up to
 * logarithms, the first takes |T| expected steps, and the second |T|^(1 + o(1)). */
#ifndef JUMBLE_ADDITIVE_FFT_HASH_H
#define JUMBLE_ADDITIVE_FFT_HASH_H

#include "additive/points/keys.h"

#define JUMBLE_MAX_FAMILY_KEYS 0x1p25

typedef struct jumble_family {
    uint32_t *moduli; /* [count] */
    size_t count;
    uint32_t *function_of; /* per wanted key: the function that isolates it */
    uint64_t steps;        /* keys and buckets that the search went through */
} jumble_family;

typedef struct jumble_family_plan {
    jumble_keys superset; /* T: distinct keys, at most JUMBLE_MAX_FAMILY_KEYS */
    jumble_keys wanted;   /* keys of T */
    uint64_t *random;     /* NULL for the deterministic family */
    double load; /* keys of T per bucket; 0 for the default. Tests force collisions with it */
    const jumble_monitor *monitor;
    /* To try for the first function, where that is worth more than the default few. */
    int first_candidates;
    /* So many wanted keys may be left with no function, if there is at least one. Their
     * `function_of` is the family's count. */
    size_t spared;
} jumble_family_plan;

bool jumble_is_prime(uint32_t number);

/* Fails as a task of jumble_parallel does. Free the family also on failure. */
jumble_status jumble_family_build(const jumble_family_plan *plan, jumble_family *family);
void jumble_family_free(jumble_family *family);
/* The expected nanoseconds, for a T of so many keys. */
double jumble_family_cost(double keys, int first_candidates);

/* One function alone, with `buckets` or somewhat more, for a caller that takes keys out of T
 * between functions. Without `random`, each `place` from 0 to 1 gives its own. */
uint32_t jumble_family_member(uint64_t *random, double buckets, double place);

#endif
