/* One round of the FFT Lemma (paper §8), with a proof for each answer, so that it needs no trusted
 * superset. Keys go to buckets modulo m, and the sums found in earlier rounds are taken out.
 *
 *   1. A convolution counts the pairs X that remain in each bucket.
 *   2. For a prime R, another adds up their phases w^key, where w is an R-th root of unity. If r is
 *      the nearest angle, X less the length along w^r is the sum of 1 - cos(2 pi (key - r) / R).
 *      That is 0 if every key is r modulo R, and else at least 1 - cos(2 pi / R). R is small enough
 *      for rounding not to bridge the gap.
 *   3. Once m and the primes multiply to more than any key, a bucket that has passed each test
 *      holds one sum, and the Chinese remainder theorem gives it.
 *   4. Further convolutions add up its products, a few bits of the weights at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/hash.h"
#include "additive/fft/product.h"
#include "additive/sumset/parts.h"
#include "additive/sumset/round_plan.h"
#include "base/random.h"
#include "base/rows.h"

#define MIXED UINT64_MAX /* as a bucket's number of pairs */

enum operand {
    ONES,
    PHASES,
    LIMBS
};

struct round {
    jumble_peeling *peeling;
    const jumble_sparse *problem;
    uint32_t modulus;
    uint32_t factors[JUMBLE_MAX_POINT_DIMENSION]; /* of a key's words, in its bucket */
    uint64_t base;                                /* the least sum's word 0 */
    jumble_keys terms[2]; /* rows of a bucket, a key and any weight, in order */
    unsigned term_width;
    uint32_t *found_buckets;
    jumble_product product;
    double error; /* of a bucket's total, if no number is longer than 1 */

    jumble_complex *totals; /* these three go by bucket */
    uint64_t *pairs;
    uint64_t *rows;
    bool all_mixed; /* so no further convolution can give a sum */

    enum operand operand;
    unsigned word;
    uint32_t prime;
    jumble_complex *roots;
    jumble_limbs limbs;
    unsigned shift[2];
};

/* Without word 0's share. */
static uint64_t bucket_of_rest(const struct round *round, const uint64_t *key)
{
    uint64_t bucket = 0;
    for (unsigned word = 1; word < round->problem->words; word++)
        bucket = (bucket + key[word] % round->modulus * round->factors[word]) % round->modulus;
    return bucket;
}

static uint32_t bucket_of(const struct round *round, const uint64_t *key, uint64_t base)
{
    uint64_t bucket = (key[0] - base) % round->modulus + bucket_of_rest(round, key);
    return (uint32_t)(bucket - (bucket >= round->modulus ? round->modulus : 0));
}

static const uint64_t *found_row(const struct round *round, size_t i)
{
    return round->peeling->rows->items +
           (round->peeling->first + i) * jumble_sparse_width(round->problem);
}

static double limb_of(uint64_t weight, unsigned shift, unsigned bits)
{
    bool negative = (int64_t)weight < 0;
    uint64_t size = shift < 64 ? (negative ? 0 - weight : weight) >> shift : 0;
    double limb = (double)(int64_t)(size & jumble_low_mask(bits));
    return negative ? -limb : limb;
}

static jumble_complex number_of(const struct round *round, size_t side, const uint64_t *term)
{
    if (round->operand == ONES)
        return (jumble_complex){1, 0};
    if (round->operand == PHASES)
        return round->roots[term[1 + round->word] % round->prime];
    unsigned bits = round->limbs.bits[side];
    return (jumble_complex){limb_of(term[2], round->shift[side], bits),
                            side ? 0 : limb_of(term[2], round->shift[side] + bits, bits)};
}

static bool fill(void *context, size_t side, uint64_t from, size_t size, jumble_complex *numbers)
{
    const struct round *round = context;
    jumble_keys terms = round->terms[side];
    const uint64_t *end = terms.items + terms.count * round->term_width;
    const uint64_t *term =
        terms.items +
        round->term_width * jumble_rows_below(terms.items, terms.count, round->term_width, from);
    if (term == end || *term >= from + size)
        return false;
    memset(numbers, 0, size * sizeof *numbers);
    for (; term < end && *term < from + size; term += round->term_width) {
        jumble_complex number = number_of(round, side, term);
        numbers[*term - from].re += number.re;
        numbers[*term - from].im += number.im;
    }
    return true;
}

static void add(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                double scale)
{
    const struct round *round = context;
    for (size_t done = 0; done < size;) {
        size_t bucket = (from + done) % round->modulus;
        size_t count = JUMBLE_MIN(size - done, round->modulus - bucket);
        for (size_t i = 0; i < count; i++) {
            round->totals[bucket + i].re += numbers[done + i].re * scale;
            round->totals[bucket + i].im += numbers[done + i].im * scale;
        }
        done += count;
    }
}

static jumble_status convolve(struct round *round, enum operand operand)
{
    round->operand = operand;
    memset(round->totals, 0, round->modulus * sizeof *round->totals);
    return jumble_product_run(&round->product);
}

/* Clears `*exact` unless it lies near an integer. */
static int64_t nearest(double total, bool *exact)
{
    int64_t whole = (int64_t)(total + copysign(0.5, total));
    *exact &= fabs(total - (double)whole) <= 2 * JUMBLE_ROUND_ERROR;
    return whole;
}

static jumble_status count_pairs(struct round *round)
{
    JUMBLE_TRY(convolve(round, ONES));
    bool exact = true;
    for (size_t bucket = 0; bucket < round->modulus; bucket++)
        round->pairs[bucket] = (uint64_t)nearest(round->totals[bucket].re, &exact);
    for (size_t i = 0; i < round->peeling->pairs.count; i++)
        round->pairs[round->found_buckets[i]] -= round->peeling->pairs.items[i];
    return exact ? JUMBLE_OK : JUMBLE_INTERNAL;
}

static bool is_pure(const struct round *round, size_t bucket)
{
    return round->pairs[bucket] != 0 && round->pairs[bucket] != MIXED;
}

/* Each bucket's word is known modulo `known`, and then modulo that times the prime. */
static jumble_status read_residues(struct round *round, uint64_t known)
{
    uint32_t prime = round->prime;
    uint32_t inverse = 1; /* of `known` */
    for (uint32_t i = 0; i < prime; i++)
        round->roots[i] = (jumble_complex){cos(2 * M_PI * i / prime), sin(2 * M_PI * i / prime)};
    while (inverse * (uint32_t)(known % prime) % prime != 1)
        inverse++;
    JUMBLE_TRY(convolve(round, PHASES));
    for (size_t i = 0; i < round->peeling->pairs.count; i++) {
        if (!is_pure(round, round->found_buckets[i]))
            continue;
        uint64_t word = found_row(round, i)[round->word] - (round->word ? 0 : round->base);
        double pairs = (double)round->peeling->pairs.items[i];
        round->totals[round->found_buckets[i]].re -= pairs * round->roots[word % prime].re;
        round->totals[round->found_buckets[i]].im -= pairs * round->roots[word % prime].im;
    }
    double gap = 1 - round->roots[1].re;
    round->all_mixed = true;
    for (size_t bucket = 0; bucket < round->modulus; bucket++) {
        if (!is_pure(round, bucket))
            continue;
        jumble_complex total = round->totals[bucket];
        uint32_t residue =
            (uint32_t)((atan2(total.im, total.re) / (2 * M_PI) + 1) * prime + 0.5) % prime;
        double along = total.re * round->roots[residue].re + total.im * round->roots[residue].im;
        uint64_t *word = round->rows + bucket * jumble_sparse_width(round->problem) + round->word;
        *word += known * ((residue + prime - (uint32_t)(*word % prime)) % prime * inverse % prime);
        if ((double)round->pairs[bucket] - along > gap / 2)
            round->pairs[bucket] = MIXED;
        else
            round->all_mixed = false;
    }
    return JUMBLE_OK;
}

/* Word 0 goes last: the bucket and the other words give it modulo m. */
static jumble_status read_keys(struct round *round)
{
    const jumble_sparse *problem = round->problem;
    for (round->word = problem->words; round->word-- > 0;) {
        for (size_t bucket = 0; round->word == 0 && bucket < round->modulus; bucket++) {
            uint64_t *row = round->rows + bucket * jumble_sparse_width(problem);
            uint64_t rest = bucket_of_rest(round, row);
            row[0] = bucket - rest + (bucket < rest ? round->modulus : 0);
        }
        uint64_t range = jumble_sparse_range(problem, 0, round->word) +
                         jumble_sparse_range(problem, 1, round->word);
        round->prime = (uint32_t)jumble_prime_bound(round->error, round->modulus) + 1;
        for (jumble_wide known = round->word ? 1 : round->modulus;
             known <= range && !round->all_mixed; known *= round->prime) {
            while (!jumble_is_prime(--round->prime) || round->modulus % round->prime == 0)
                continue;
            JUMBLE_TRY(read_residues(round, (uint64_t)known));
        }
    }
    return JUMBLE_OK;
}

static jumble_status read_values(struct round *round)
{
    unsigned words = round->problem->value_words;
    unsigned width = 1 + words;
    const jumble_limbs *limbs = &round->limbs;
    bool exact = true;
    for (unsigned i = 0; !round->all_mixed && i < limbs->count[0] * limbs->count[1]; i++) {
        round->shift[0] = i / limbs->count[1] * 2 * limbs->bits[0];
        round->shift[1] = i % limbs->count[1] * limbs->bits[1];
        JUMBLE_TRY(convolve(round, LIMBS));
        for (size_t bucket = 0; bucket < round->modulus; bucket++) {
            if (!is_pure(round, bucket))
                continue;
            jumble_complex total = round->totals[bucket];
            jumble_signed_wide term =
                (jumble_signed_wide)nearest(total.im, &exact) * (INT64_C(1) << limbs->bits[0]);
            term += nearest(total.re, &exact);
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
    for (size_t bucket = 0; bucket < round->modulus; bucket++) {
        peeling->pure += is_pure(round, bucket);
        mixed += round->pairs[bucket] == MIXED;
    }
    peeling->mixed = mixed;
    uint64_t *row = jumble_sum_rows_extend(peeling->rows, width, peeling->pure);
    uint64_t *pairs = jumble_sum_rows_extend(&peeling->pairs, 1, peeling->pure);
    if (!row || !pairs)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t bucket = 0; bucket < round->modulus; bucket++) {
        if (!is_pure(round, bucket))
            continue;
        *pairs++ = round->pairs[bucket];
        for (unsigned word = 0; word < width; word++)
            *row++ = round->rows[bucket * width + word] + (word ? 0 : round->base);
    }
    size_t kept = 0;
    for (size_t i = 0; mixed > 0 && i < peeling->likely_count; i++) {
        const uint64_t *key = peeling->likely + i * words;
        if (round->pairs[bucket_of(round, key, round->base)] == MIXED)
            memmove(peeling->likely + kept++ * words, key, words * sizeof *key);
    }
    peeling->likely_count = kept;
    return JUMBLE_OK;
}

/* Returns the Euclidean norm of the buckets' sizes, and adds the greatest to `*crowd`. */
static double sort_terms(struct round *round, size_t side, double *crowd)
{
    const jumble_sparse *problem = round->problem;
    unsigned width = round->term_width;
    uint64_t *terms = round->terms[side].items;
    size_t count = problem->count[side];
    uint64_t base = problem->keys[side][0];
    bool sorted = true;
    for (size_t i = 0; i < count; i++) {
        uint64_t *term = terms + i * width;
        for (unsigned word = 0; word < problem->words; word++)
            term[1 + word] = problem->keys[side][i * problem->words + word] - (word ? 0 : base);
        term[0] = bucket_of(round, term + 1, 0);
        if (problem->value_words)
            term[2] = (uint64_t)problem->weights[side][i];
        sorted &= i == 0 || terms[(i - 1) * width] <= term[0];
    }
    if (!sorted)
        jumble_sort_rows(terms, count, width, 1);
    double squares = 0;
    size_t greatest = 0;
    for (size_t i = 0, size = 0; i < count; i++) {
        size = i > 0 && terms[i * width] == terms[(i - 1) * width] ? size + 1 : 1;
        squares += (double)(2 * size - 1);
        greatest = JUMBLE_MAX(greatest, size);
    }
    *crowd += (double)greatest;
    round->product.span[side] = terms[(count - 1) * width] + 1;
    return sqrt(squares);
}

/* No bucket has more pairs than the product of the norms. Besides the transforms, each root and
 * each addition within a bucket errs by a few units in the last place of that. */
static void bound_error(struct round *round)
{
    double crowd = 0;
    double norms = sort_terms(round, 0, &crowd);
    norms *= sort_terms(round, 1, &crowd);
    uint64_t most_found = 0;
    for (size_t i = 0; i < round->peeling->pairs.count; i++) {
        round->found_buckets[i] = bucket_of(round, found_row(round, i), round->base);
        uint64_t found = ++round->pairs[round->found_buckets[i]];
        most_found = JUMBLE_MAX(most_found, found);
    }
    round->product.end = round->product.span[0] + round->product.span[1] - 1;
    jumble_product_lay_out(&round->product);
    round->error = jumble_product_error(&round->product, norms) +
                   (64 + 2 * (crowd + (double)most_found)) * 0x1p-53 * norms;
}

static jumble_status run(struct round *round)
{
    bound_error(round);
    double bound = jumble_prime_bound(round->error, round->modulus);
    round->peeling->too_coarse = bound < JUMBLE_LEAST_PRIME_BOUND;
    if (round->peeling->too_coarse)
        return JUMBLE_OK;
    round->totals = jumble_product_prepare(&round->product, (round->modulus + (size_t)bound) *
                                                                sizeof(jumble_complex));
    if (!round->totals)
        return JUMBLE_RESOURCE_EXHAUSTED;
    round->roots = round->totals + round->modulus;
    round->limbs = jumble_limbs_choose(round->problem, round->error);
    JUMBLE_TRY(count_pairs(round));
    JUMBLE_TRY(read_keys(round));
    JUMBLE_TRY(read_values(round));
    return harvest(round);
}

jumble_status jumble_peel(jumble_peeling *peeling, uint32_t modulus)
{
    const jumble_sparse *problem = peeling->problem;
    unsigned width = 1 + problem->words + (problem->value_words > 0);
    uint64_t *terms = jumble_allocate(problem->count[0] + problem->count[1], width * sizeof *terms);
    struct round round = {
        .peeling = peeling,
        .problem = problem,
        .modulus = modulus,
        .base = problem->keys[0][0] + problem->keys[1][0],
        .term_width = width,
        .found_buckets = jumble_allocate(peeling->pairs.count, sizeof(uint32_t)),
        .product = {.engine = &problem->call->engine, .fill = fill, .add = add, .context = &round},
        .pairs = jumble_allocate(modulus, sizeof(uint64_t)),
        .rows = jumble_allocate(modulus, jumble_sparse_width(problem) * sizeof(uint64_t))};
    for (unsigned word = 1; word < problem->words; word++)
        round.factors[word] = (uint32_t)(jumble_random(&problem->call->random) % modulus);
    peeling->pure = peeling->mixed = 0;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (terms && round.found_buckets && round.pairs && round.rows) {
        round.terms[0] = (jumble_keys){terms, problem->count[0]};
        round.terms[1] = (jumble_keys){terms + problem->count[0] * width, problem->count[1]};
        status = run(&round);
    }
    free(terms);
    free(round.found_buckets);
    free(round.pairs);
    free(round.rows);
    return status;
}
