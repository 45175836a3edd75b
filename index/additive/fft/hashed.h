/* The convolution of two sets of keys, hashed to buckets modulo m (paper §8). The hash is additive,
 * so a bucket's pairs are those whose sum has that hash. Each of these takes O(m log m) time:
 *
 *   count   the pairs of each bucket, exactly.
 *   weigh   them: each key stands for a number, and a bucket's total adds up its pairs' products.
 *   turn    them: the numbers are the phases w^key, where w is an R-th root of unity and R a prime.
 *           For any r, the count less the total's length along w^r is the sum of
 *           1 - cos(2 pi (sum - r) / R) over the pairs. That is 0 if every sum is r modulo R, and
 *           else at least the gap 1 - cos(2 pi / R). R is small enough for the gap to be four times
 *           the rounding error, so the test is a proof. */
#ifndef JUMBLE_ADDITIVE_FFT_HASHED_H
#define JUMBLE_ADDITIVE_FFT_HASHED_H

#include "additive/fft/product.h"

/* The primes below this multiply to far more than 2^64 m. */
#define JUMBLE_LEAST_PRIME_BOUND 400

/* Set the first group, and zero the rest. */
typedef struct jumble_hashed {
    jumble_engine *engine;
    uint32_t modulus;
    unsigned words;
    const uint64_t *keys[2]; /* [count * words] */
    size_t count[2];         /* below 2^32 */
    uint64_t origin[2];      /* is taken off each key's word 0 */
    const uint32_t *factors; /* [words] of the further words, in the hash */
    bool will_weigh;         /* so the count may as well take the room for that */

    uint64_t *pairs;        /* [modulus] */
    jumble_complex *totals; /* [modulus] in the engine's memory */
    double norms;           /* no bucket has more pairs */
    double error;           /* of a total, if no number is longer than 1 */
    unsigned word;          /* these three are of the last turn */
    uint32_t prime;
    jumble_complex *roots;

    uint32_t (*sizes)[2]; /* by bucket and side, during the count */
    struct jumble_hashed_side {
        uint32_t *buckets; /* per key */
        double norm;       /* of its buckets' sizes */
        uint32_t *order;   /* the keys, by block of the product */
        uint32_t starts[JUMBLE_MAX_BLOCKS + 1];
    } sides[2];
    jumble_product product; /* that weighs */
} jumble_hashed;

/* Fills `pairs`. It comes first, and once. Free the convolution also on failure. */
jumble_status jumble_hashed_count(jumble_hashed *hashed);
void jumble_hashed_free(jumble_hashed *hashed);

/* The hash of a key or a sum whose word 0, less its origin, is `first`. */
static inline uint32_t jumble_hashed_bucket(const jumble_hashed *hashed, const uint64_t *key,
                                            uint64_t first)
{
    uint64_t bucket = first % hashed->modulus;
    for (unsigned word = 1; word < hashed->words; word++)
        bucket = (bucket + key[word] % hashed->modulus * hashed->factors[word]) % hashed->modulus;
    return (uint32_t)bucket;
}

typedef jumble_complex jumble_key_weight(const void *context, size_t side, size_t key);
jumble_status jumble_hashed_weigh(jumble_hashed *hashed, jumble_key_weight *weight,
                                  const void *context);

/* Weighs by the phases of one word. Each turn of a word takes another prime, which does not divide
 * the modulus. They all lie below this bound. */
double jumble_prime_bound(double error, double modulus);
jumble_status jumble_hashed_turn(jumble_hashed *hashed, unsigned word);
/* After a turn, whether that word of every sum in a bucket is `residue` modulo the prime. Clears
 * `*exact` if the total lies where the error bound says that it cannot. */
bool jumble_hashed_agrees(const jumble_hashed *hashed, size_t bucket, uint32_t residue,
                          bool *exact);

/* The expected nanoseconds of a count and so many weighings or turns. The buckets of both sides
 * together span `positions`. */
double jumble_hashed_cost(double positions, double keys, double weighings);

#endif
