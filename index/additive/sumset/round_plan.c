#include "additive/sumset/round_plan.h"

#include <math.h>

#include "additive/fft/product.h"
#include "additive/sumset/parts.h"
#include "cost/transform.h"

#define MAX_PRIME 65521
#define USUAL_ERROR_PER_KEY 4e-14

/* Measured: per key and convolution, and per key and round. */
#define KEY_NANOSECONDS 12.0
#define ROUND_KEY_NANOSECONDS 40.0

double jumble_prime_bound(double error, double modulus)
{
    return fmin(fmin(2 / sqrt(error), MAX_PRIME), modulus / 2 + 4 * JUMBLE_LEAST_PRIME_BOUND);
}

jumble_limbs jumble_limbs_choose(const jumble_sparse *problem, double error)
{
    unsigned length[2] = {0};
    for (size_t side = 0; problem->value_words && side < 2; side++) {
        uint64_t any = 1;
        for (size_t i = 0; i < problem->count[side]; i++) {
            uint64_t weight = (uint64_t)problem->weights[side][i];
            any |= (int64_t)weight < 0 ? 0 - weight : weight;
        }
        length[side] = jumble_bit_length(any);
    }
    unsigned room = (unsigned)fmax(2, log2(JUMBLE_ROUND_ERROR / (M_SQRT2 * error)));
    jumble_limbs best = {0};
    for (unsigned bits = 1; bits < room; bits++) {
        jumble_limbs limbs = {{bits, room - bits},
                              {(length[0] + 2 * bits - 1) / (2 * bits),
                               (length[1] + room - bits - 1) / (room - bits)}};
        if (bits == 1 || limbs.count[0] * limbs.count[1] < best.count[0] * best.count[1])
            best = limbs;
    }
    return best;
}

static double range_of(const jumble_sparse *problem, unsigned word)
{
    return (double)jumble_sparse_range(problem, 0, word) +
           (double)jumble_sparse_range(problem, 1, word);
}

double jumble_peel_cost(const jumble_sparse *problem, double modulus, double found)
{
    double error = USUAL_ERROR_PER_KEY * sqrt(jumble_sparse_pairs(problem));
    jumble_limbs limbs = jumble_limbs_choose(problem, error);
    double convolutions = 1 + limbs.count[0] * limbs.count[1];
    for (unsigned word = 0; word < problem->words; word++)
        convolutions += ceil(fmax(0, log((range_of(problem, word) + 1) / (word ? 1 : modulus))) /
                             log(jumble_prime_bound(error, modulus)));
    double span = problem->words > 1 ? 2 * modulus : fmin(2 * modulus, range_of(problem, 0) + 1);
    double keys = (double)(problem->count[0] + problem->count[1]) + found;
    return convolutions * (JUMBLE_NS_TRANSFORM_START + 2 * JUMBLE_POSITION_NANOSECONDS * span +
                           KEY_NANOSECONDS * keys) +
           ROUND_KEY_NANOSECONDS * keys;
}
