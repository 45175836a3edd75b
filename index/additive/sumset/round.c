/* One round of the FFT Lemma (paper §8), with a proof for each answer, so that it needs no trusted
 * superset. Keys go to buckets modulo m, and the sums found in earlier rounds are taken out.
 *
 *   1. A count (additive/fft/hashed.h) gives the pairs that remain in each bucket.
 *   2. A turn by a prime R gives each bucket a total, whose angle is the only residue modulo R that
 *      all its sums can share. The bucket is mixed unless they do.
 *   3. Once m and the primes multiply to more than any key, a bucket that has passed each test
 *      holds one sum, and the Chinese remainder theorem gives it.
 *   4. Weighings add up its products, a few bits of the weights at a time. */
#include <stdlib.h>
#include <string.h>

#include "additive/fft/hashed.h"
#include "additive/sumset/parts.h"
#include "cost/transform.h"

#define MIXED UINT64_MAX /* as a bucket's number of pairs */
#define USUAL_ERROR_PER_KEY 7e-14

/* How each side's weights are cut up. */
struct limbs {
    unsigned bits[2];
    unsigned count[2]; /* the first side's go in pairs, as the two parts of a complex number */
};

struct round {
    jumble_peeling *peeling;
    const jumble_sparse *problem;
    jumble_hashed hashed;
    uint64_t base; /* the least sum's word 0 */
    uint32_t *found_buckets;
    uint64_t *rows; /* by bucket */
    bool all_mixed; /* so no further convolution can give a sum */

    struct limbs limbs;
    unsigned shift[2];
};

static const uint64_t *found_row(const struct round *round, size_t i)
{
    return round->peeling->rows->items +
           (round->peeling->first + i) * jumble_sparse_width(round->problem);
}

static uint64_t range_of(const jumble_sparse *problem, unsigned word)
{
    return jumble_sparse_range(problem, 0, word) + jumble_sparse_range(problem, 1, word);
}

static bool is_pure(const struct round *round, size_t bucket)
{
    return round->hashed.pairs[bucket] != 0 && round->hashed.pairs[bucket] != MIXED;
}

/* The phases of a bucket's found sums are taken off its total one by one, and each step errs. */
static jumble_status take_out_found(struct round *round)
{
    jumble_hashed *hashed = &round->hashed;
    const jumble_sum_rows *found = &round->peeling->pairs;
    uint32_t *crowds = jumble_allocate(found->count ? hashed->modulus : 0, sizeof *crowds);
    if (!crowds)
        return JUMBLE_RESOURCE_EXHAUSTED;
    uint32_t most = 0;
    for (size_t i = 0; i < found->count; i++) {
        const uint64_t *sum = found_row(round, i);
        uint32_t bucket = jumble_hashed_bucket(hashed, sum, sum[0] - round->base);
        round->found_buckets[i] = bucket;
        hashed->pairs[bucket] -= found->items[i];
        crowds[bucket]++;
        most = JUMBLE_MAX(most, crowds[bucket]);
    }
    hashed->error += 2 * (double)most * 0x1p-53 * hashed->norms;
    free(crowds);
    return JUMBLE_OK;
}

/* Each bucket's word is known modulo `known`, and then modulo that times a prime. */
static jumble_status read_residues(struct round *round, unsigned word, uint64_t known)
{
    jumble_hashed *hashed = &round->hashed;
    JUMBLE_TRY(jumble_hashed_turn(hashed, word));
    uint32_t prime = hashed->prime;
    uint32_t inverse = 1; /* of `known` */
    while (inverse * (uint32_t)(known % prime) % prime != 1)
        inverse++;
    for (size_t i = 0; i < round->peeling->pairs.count; i++) {
        if (!is_pure(round, round->found_buckets[i]))
            continue;
        jumble_complex root =
            hashed->roots[(found_row(round, i)[word] - (word ? 0 : round->base)) % prime];
        double pairs = (double)round->peeling->pairs.items[i];
        hashed->totals[round->found_buckets[i]].re -= pairs * root.re;
        hashed->totals[round->found_buckets[i]].im -= pairs * root.im;
    }
    bool exact = true;
    round->all_mixed = true;
    for (size_t bucket = 0; bucket < hashed->modulus; bucket++) {
        if (!is_pure(round, bucket))
            continue;
        jumble_complex total = hashed->totals[bucket];
        uint32_t residue =
            (uint32_t)((atan2(total.im, total.re) / (2 * M_PI) + 1) * prime + 0.5) % prime;
        uint64_t *own = round->rows + bucket * jumble_sparse_width(round->problem) + word;
        *own += known * ((residue + prime - (uint32_t)(*own % prime)) % prime * inverse % prime);
        if (jumble_hashed_agrees(hashed, bucket, residue, &exact))
            round->all_mixed = false;
        else
            hashed->pairs[bucket] = MIXED;
    }
    return exact ? JUMBLE_OK : JUMBLE_INTERNAL;
}

/* Word 0 goes last: the bucket and the other words give it modulo m. */
static jumble_status read_keys(struct round *round)
{
    const jumble_sparse *problem = round->problem;
    const jumble_hashed *hashed = &round->hashed;
    for (unsigned word = problem->words; word-- > 0;) {
        for (size_t bucket = 0; word == 0 && bucket < hashed->modulus; bucket++) {
            uint64_t *row = round->rows + bucket * jumble_sparse_width(problem);
            uint64_t rest = problem->words > 1 ? jumble_hashed_bucket(hashed, row, 0) : 0;
            row[0] = bucket - rest + (bucket < rest ? hashed->modulus : 0);
        }
        uint64_t range = range_of(problem, word);
        for (jumble_wide known = word ? 1 : hashed->modulus; known <= range && !round->all_mixed;
             known *= hashed->prime)
            JUMBLE_TRY(read_residues(round, word, (uint64_t)known));
    }
    return JUMBLE_OK;
}

/* The fewest convolutions whose totals round safely. None, if there are no weights. */
static struct limbs choose_limbs(const jumble_sparse *problem, double error)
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
    unsigned room = (unsigned)fmax(2, log2(JUMBLE_MAX_ERROR / (M_SQRT2 * error)));
    struct limbs best = {0};
    for (unsigned bits = 1; bits < room; bits++) {
        struct limbs limbs = {{bits, room - bits},
                              {(length[0] + 2 * bits - 1) / (2 * bits),
                               (length[1] + room - bits - 1) / (room - bits)}};
        if (bits == 1 || limbs.count[0] * limbs.count[1] < best.count[0] * best.count[1])
            best = limbs;
    }
    return best;
}

static double limb_of(int64_t weight, unsigned shift, unsigned bits)
{
    uint64_t size = weight < 0 ? 0 - (uint64_t)weight : (uint64_t)weight;
    double limb = (double)(int64_t)(shift < 64 ? size >> shift & jumble_low_mask(bits) : 0);
    return weight < 0 ? -limb : limb;
}

static jumble_complex limbs_of(const void *context, size_t side, size_t key)
{
    const struct round *round = context;
    int64_t weight = round->problem->weights[side][key];
    unsigned bits = round->limbs.bits[side];
    return (jumble_complex){limb_of(weight, round->shift[side], bits),
                            side ? 0 : limb_of(weight, round->shift[side] + bits, bits)};
}

static jumble_status read_values(struct round *round)
{
    unsigned words = round->problem->value_words;
    unsigned width = 1 + words;
    round->limbs = choose_limbs(round->problem, round->hashed.error);
    const struct limbs *limbs = &round->limbs;
    bool exact = true;
    for (unsigned i = 0; !round->all_mixed && i < limbs->count[0] * limbs->count[1]; i++) {
        round->shift[0] = i / limbs->count[1] * 2 * limbs->bits[0];
        round->shift[1] = i % limbs->count[1] * limbs->bits[1];
        JUMBLE_TRY(jumble_hashed_weigh(&round->hashed, limbs_of, round));
        for (size_t bucket = 0; bucket < round->hashed.modulus; bucket++) {
            if (!is_pure(round, bucket))
                continue;
            jumble_complex total = round->hashed.totals[bucket];
            jumble_signed_wide term = (jumble_signed_wide)jumble_nearest(total.im, &exact) *
                                      (INT64_C(1) << limbs->bits[0]);
            term += jumble_nearest(total.re, &exact);
            jumble_value_add(round->rows + bucket * width + 1, words, term,
                             round->shift[0] + round->shift[1]);
        }
    }
    for (size_t i = 0; words && i < round->peeling->pairs.count; i++)
        jumble_value_merge(round->rows + (size_t)round->found_buckets[i] * width + 1,
                           found_row(round, i) + 1, words, true);
    return exact ? JUMBLE_OK : JUMBLE_INTERNAL;
}

static jumble_status harvest(const struct round *round)
{
    jumble_peeling *peeling = round->peeling;
    unsigned words = round->problem->words;
    unsigned width = jumble_sparse_width(round->problem);
    size_t mixed = 0;
    for (size_t bucket = 0; bucket < round->hashed.modulus; bucket++) {
        peeling->pure += is_pure(round, bucket);
        mixed += round->hashed.pairs[bucket] == MIXED;
    }
    peeling->mixed = mixed;
    uint64_t *row = jumble_sum_rows_extend(peeling->rows, width, peeling->pure);
    uint64_t *pairs = jumble_sum_rows_extend(&peeling->pairs, 1, peeling->pure);
    if (!row || !pairs)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t bucket = 0; bucket < round->hashed.modulus; bucket++) {
        if (!is_pure(round, bucket))
            continue;
        *pairs++ = round->hashed.pairs[bucket];
        for (unsigned word = 0; word < width; word++)
            *row++ = round->rows[bucket * width + word] + (word ? 0 : round->base);
    }
    size_t kept = 0;
    for (size_t i = 0; mixed > 0 && i < peeling->likely_count; i++) {
        const uint64_t *key = peeling->likely + i * words;
        if (round->hashed.pairs[jumble_hashed_bucket(&round->hashed, key, key[0] - round->base)] ==
            MIXED)
            memmove(peeling->likely + kept++ * words, key, words * sizeof *key);
    }
    peeling->likely_count = kept;
    return JUMBLE_OK;
}

static jumble_status run(struct round *round)
{
    JUMBLE_TRY(jumble_hashed_count(&round->hashed));
    JUMBLE_TRY(take_out_found(round));
    round->peeling->too_coarse =
        jumble_prime_bound(round->hashed.error, round->hashed.modulus) < JUMBLE_LEAST_PRIME_BOUND;
    if (round->peeling->too_coarse)
        return JUMBLE_OK;
    JUMBLE_TRY(read_keys(round));
    JUMBLE_TRY(read_values(round));
    /* The sums can take its room, and a later round needs far less. */
    jumble_spectra_release(&round->hashed.engine->spectra);
    return harvest(round);
}

jumble_status jumble_peel(jumble_peeling *peeling, uint32_t modulus, const uint32_t *factors)
{
    const jumble_sparse *problem = peeling->problem;
    struct round round = {
        .peeling = peeling,
        .problem = problem,
        .hashed = {.engine = &problem->call->engine,
                   .modulus = modulus,
                   .words = problem->words,
                   .keys = {problem->keys[0], problem->keys[1]},
                   .count = {problem->count[0], problem->count[1]},
                   .origin = {problem->keys[0][0], problem->keys[1][0]},
                   .factors = factors,
                   .will_weigh = problem->value_words || modulus < jumble_sparse_span(problem)},
        .base = problem->keys[0][0] + problem->keys[1][0],
        .found_buckets = jumble_allocate(peeling->pairs.count, sizeof(uint32_t)),
        .rows = jumble_allocate(modulus, jumble_sparse_width(problem) * sizeof(uint64_t))};
    peeling->pure = peeling->mixed = 0;
    jumble_status status =
        round.found_buckets && round.rows ? run(&round) : JUMBLE_RESOURCE_EXHAUSTED;
    jumble_hashed_free(&round.hashed);
    free(round.found_buckets);
    free(round.rows);
    return status;
}

double jumble_peel_cost(const jumble_sparse *problem, double modulus, double found)
{
    double error = USUAL_ERROR_PER_KEY * sqrt(jumble_sparse_pairs(problem));
    struct limbs limbs = choose_limbs(problem, error);
    double weighings = limbs.count[0] * limbs.count[1];
    for (unsigned word = 0; word < problem->words; word++) {
        double unknown = ((double)range_of(problem, word) + 1) / (word ? 1 : modulus);
        weighings += ceil(fmax(0, log(unknown)) / log(jumble_prime_bound(error, modulus)));
    }
    double keys = (double)(problem->count[0] + problem->count[1]) + found;
    /* Listing the buckets' sums, and hashing those found before, is about as much as a sort. */
    return jumble_hashed_cost(fmin(2 * modulus, jumble_sparse_span(problem)), keys, weighings) +
           JUMBLE_NS_SORT * (keys + modulus);
}
