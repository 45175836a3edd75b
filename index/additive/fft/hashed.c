/* The operands of a count are real, so each is folded to half its length. With low and high halves
 * A0, A1, B0 and B1, and a scale s above every count,
 *
 *   (A0 + i A1) (B0 - i s B1) = (A0 B0 + s A1 B1) + i (A1 B0 - s A0 B1),
 *
 * and the digits in base s give all four products. The scale costs precision, so the largest sets
 * stay unfolded. A count that would still pass the limit on error or on memory is split in two. */
#include "additive/fft/hashed.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/hash.h"
#include "base/error.h"
#include "base/memory.h"
#include "cost/transform.h"

#define MAX_PRIME 65521
#define LEAST_PRIME 64
#define UNFOLDED_BITS 62

/* Some buckets of one side, from `first` on. */
struct window {
    uint64_t first;
    uint64_t span;
    double norm;
};

/* One convolution under way. */
struct run {
    jumble_hashed *hashed;
    pthread_mutex_t lock; /* on the results, since distant positions share a bucket */

    struct window windows[2];
    uint64_t half;
    unsigned scale_bits;
    bool exact;

    jumble_key_weight *weight;
    const void *context;
};

/* Returns the size of the fullest bucket. */
static uint32_t hash_side(jumble_hashed *hashed, size_t side)
{
    struct jumble_hashed_side *own = &hashed->sides[side];
    uint64_t squares = 0;
    uint32_t fullest = 0;
    uint32_t last = 0;
    for (size_t i = 0; i < hashed->count[side]; i++) {
        const uint64_t *key = hashed->keys[side] + i * hashed->words;
        uint32_t bucket = jumble_hashed_bucket(hashed, key, key[0] - hashed->origin[side]);
        uint32_t size = ++hashed->sizes[bucket][side];
        own->buckets[i] = bucket;
        squares += 2 * (uint64_t)size - 1;
        fullest = JUMBLE_MAX(fullest, size);
        last = JUMBLE_MAX(last, bucket);
    }
    own->norm = sqrt((double)squares);
    hashed->product.span[side] = (uint64_t)last + 1;
    return fullest;
}

static jumble_status hash_keys(jumble_hashed *hashed)
{
    double crowd = 0;
    hashed->sizes = jumble_allocate(hashed->modulus, sizeof *hashed->sizes);
    for (size_t side = 0; side < 2; side++) {
        struct jumble_hashed_side *own = &hashed->sides[side];
        own->buckets = jumble_allocate(hashed->count[side], sizeof *own->buckets);
        if (!own->buckets || !hashed->sizes)
            return JUMBLE_RESOURCE_EXHAUSTED;
        crowd += hash_side(hashed, side);
    }
    jumble_product *product = &hashed->product;
    product->engine = hashed->engine;
    product->end = product->span[0] + product->span[1] - 1;
    jumble_product_lay_out(product);
    /* Two positions wrap to each bucket. Besides the transforms, each root and each addition within
     * a bucket errs by a few units in the last place of the norms. */
    hashed->norms = hashed->sides[0].norm * hashed->sides[1].norm;
    hashed->error = 2 * jumble_product_error(product, hashed->norms) +
                    (64 + 2 * crowd) * 0x1p-53 * hashed->norms;
    return JUMBLE_OK;
}

static bool fill_sizes(void *context, size_t side, uint64_t from, size_t size,
                       jumble_complex *numbers)
{
    const struct run *run = context;
    struct window window = run->windows[side];
    uint32_t(*sizes)[2] = run->hashed->sizes + window.first;
    uint64_t end = JUMBLE_MIN(run->half, window.span);
    double scale = side ? -ldexp(1, (int)run->scale_bits) : 1;
    uint32_t any = 0;
    for (uint64_t at = from; at < from + size; at++) {
        uint32_t low = at < end ? sizes[at][side] : 0;
        uint32_t high = at < end && at + run->half < window.span ? sizes[at + run->half][side] : 0;
        numbers[at - from] = (jumble_complex){low, high * scale};
        any |= low | high;
    }
    return any != 0;
}

/* Each part of the result counts pairs by itself, so it is rounded as it comes. */
static void add_counts(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                       double scale)
{
    struct run *run = context;
    jumble_hashed *hashed = run->hashed;
    uint32_t modulus = hashed->modulus;
    unsigned bits = run->scale_bits;
    int64_t mask = (INT64_C(1) << bits) - 1;
    bool exact = true;
    pthread_mutex_lock(&run->lock);
    if (!hashed->pairs) { /* The count is not split, so the sizes have all been read. */
        hashed->pairs = memset(hashed->sizes, 0, modulus * sizeof *hashed->pairs);
        hashed->sizes = NULL;
    }
    from += run->windows[0].first + run->windows[1].first;
    for (size_t done = 0, count; done < size; done += count) {
        uint64_t *pairs[3];
        count = size - done;
        for (size_t part = 0; part < 3; part++) {
            size_t bucket = (from + done + part * run->half) % modulus;
            pairs[part] = hashed->pairs + bucket;
            count = JUMBLE_MIN(count, modulus - bucket);
        }
        for (size_t i = 0; i < count; i++) {
            int64_t same = jumble_nearest(numbers[done + i].re * scale, &exact);
            int64_t mixed = jumble_nearest(numbers[done + i].im * scale, &exact);
            pairs[0][i] += (uint64_t)(same & mask);
            pairs[1][i] += (uint64_t)((mixed & mask) - (mixed >> bits));
            pairs[2][i] += (uint64_t)(same >> bits);
        }
    }
    run->exact &= exact;
    pthread_mutex_unlock(&run->lock);
}

/* Returns false if the count would pass a limit. */
static bool plan_count(struct run *run, bool folded, jumble_product *product)
{
    const struct window *windows = run->windows;
    double norms = windows[0].norm * windows[1].norm;
    uint64_t span = JUMBLE_MAX(windows[0].span, windows[1].span);
    run->half = folded ? (span + 1) / 2 : span;
    run->scale_bits = folded ? jumble_bit_length((uint64_t)fmin(norms, 0x1p60) + 1) : UNFOLDED_BITS;
    *product = (jumble_product){
        .engine = run->hashed->engine,
        .span = {JUMBLE_MIN(run->half, windows[0].span), JUMBLE_MIN(run->half, windows[1].span)},
        .fill = fill_sizes,
        .add = add_counts,
        .context = run};
    product->end = product->span[0] + product->span[1] - 1;
    size_t bytes = jumble_product_lay_out(product);
    double scale = folded ? ldexp(1, (int)run->scale_bits) : 1;
    return jumble_product_fits(product, bytes, jumble_product_error(product, scale * norms));
}

static jumble_status count_windows(jumble_hashed *hashed, const struct window windows[2])
{
    struct run run = {.hashed = hashed,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .windows = {windows[0], windows[1]},
                      .exact = true};
    jumble_product product;
    bool empty = windows[0].norm == 0 || windows[1].norm == 0;
    if (!empty && (plan_count(&run, true, &product) || plan_count(&run, false, &product))) {
        if (!jumble_product_prepare(&product, 0))
            return JUMBLE_RESOURCE_EXHAUSTED;
        JUMBLE_TRY(jumble_product_run(&product));
        return run.exact ? JUMBLE_OK : JUMBLE_INTERNAL;
    }
    size_t side = windows[1].span > windows[0].span;
    uint32_t(*sizes)[2] = hashed->sizes;
    if (!hashed->pairs && !(hashed->pairs = jumble_allocate(hashed->modulus, sizeof(uint64_t))))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (empty || windows[side].span == 1) {
        hashed->pairs[(windows[0].first + windows[1].first) % hashed->modulus] +=
            (uint64_t)sizes[windows[0].first][0] * sizes[windows[1].first][1];
        return JUMBLE_OK;
    }
    uint64_t cuts[] = {0, windows[side].span / 2, windows[side].span};
    for (size_t half = 0; half < 2; half++) {
        struct window *part = &run.windows[side];
        *part = (struct window){windows[side].first + cuts[half], cuts[half + 1] - cuts[half], 0};
        double squares = 0;
        for (uint64_t at = part->first; at < part->first + part->span; at++)
            squares += (double)sizes[at][side] * sizes[at][side];
        part->norm = sqrt(squares);
        JUMBLE_TRY(count_windows(hashed, run.windows));
    }
    return JUMBLE_OK;
}

/* Returns the room for the totals and the roots, or NULL if memory is short. */
static jumble_complex *make_room(jumble_hashed *hashed)
{
    size_t roots = (size_t)jumble_prime_bound(hashed->error, hashed->modulus);
    return jumble_product_prepare(&hashed->product,
                                  (hashed->modulus + roots) * sizeof(jumble_complex));
}

jumble_status jumble_hashed_count(jumble_hashed *hashed)
{
    JUMBLE_TRY(hash_keys(hashed));
    if (hashed->will_weigh && !make_room(hashed))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return count_windows(hashed,
                         (struct window[]){{0, hashed->product.span[0], hashed->sides[0].norm},
                                           {0, hashed->product.span[1], hashed->sides[1].norm}});
}

void jumble_hashed_free(jumble_hashed *hashed)
{
    for (size_t side = 0; side < 2; side++) {
        free(hashed->sides[side].buckets);
        free(hashed->sides[side].order);
    }
    free(hashed->sizes);
    free(hashed->pairs);
}

static bool fill_weights(void *context, size_t side, uint64_t from, size_t size,
                         jumble_complex *numbers)
{
    const struct run *run = context;
    const struct jumble_hashed_side *own = &run->hashed->sides[side];
    const uint32_t *starts = own->starts + from / size;
    if (starts[0] == starts[1])
        return false;
    memset(numbers, 0, size * sizeof *numbers);
    for (const uint32_t *key = own->order + starts[0]; key < own->order + starts[1]; key++) {
        jumble_complex weight = run->weight(run->context, side, *key);
        numbers[own->buckets[*key] - from].re += weight.re;
        numbers[own->buckets[*key] - from].im += weight.im;
    }
    return true;
}

static void add_totals(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                       double scale)
{
    struct run *run = context;
    uint32_t modulus = run->hashed->modulus;
    pthread_mutex_lock(&run->lock);
    for (size_t done = 0, count; done < size; done += count) {
        jumble_complex *totals = run->hashed->totals + (from + done) % modulus;
        count = JUMBLE_MIN(size - done, modulus - (from + done) % modulus);
        for (size_t i = 0; i < count; i++) {
            totals[i].re += numbers[done + i].re * scale;
            totals[i].im += numbers[done + i].im * scale;
        }
    }
    pthread_mutex_unlock(&run->lock);
}

/* Sorts the keys by block, and makes room for the totals and the roots. */
static bool prepare_weighing(jumble_hashed *hashed)
{
    unsigned bits = hashed->product.block_bits;
    for (size_t side = 0; side < 2; side++) {
        struct jumble_hashed_side *own = &hashed->sides[side];
        if (!(own->order = jumble_allocate(hashed->count[side], sizeof *own->order)))
            return false;
        for (size_t i = 0; i < hashed->count[side]; i++)
            own->starts[own->buckets[i] >> bits]++;
        for (size_t block = 1; block <= JUMBLE_MAX_BLOCKS; block++)
            own->starts[block] += own->starts[block - 1];
        for (size_t i = hashed->count[side]; i-- > 0;)
            own->order[--own->starts[own->buckets[i] >> bits]] = (uint32_t)i;
    }
    hashed->totals = make_room(hashed);
    hashed->roots = hashed->totals ? hashed->totals + hashed->modulus : NULL;
    return hashed->totals != NULL;
}

jumble_status jumble_hashed_weigh(jumble_hashed *hashed, jumble_key_weight *weight,
                                  const void *context)
{
    if (!hashed->totals && !prepare_weighing(hashed))
        return JUMBLE_RESOURCE_EXHAUSTED;
    struct run run = {
        .hashed = hashed, .lock = PTHREAD_MUTEX_INITIALIZER, .weight = weight, .context = context};
    jumble_product product = hashed->product;
    product.fill = fill_weights;
    product.add = add_totals;
    product.context = &run;
    memset(hashed->totals, 0, hashed->modulus * sizeof *hashed->totals);
    return jumble_product_run(&product);
}

/* The gap is more than 16 / R^2. Roots take time to list, so they are fewer than the buckets. */
double jumble_prime_bound(double error, double modulus)
{
    return fmin(fmin(2 / sqrt(error), MAX_PRIME), modulus / 2 + 4 * JUMBLE_LEAST_PRIME_BOUND);
}

static jumble_complex phase_of(const void *context, size_t side, size_t key)
{
    const jumble_hashed *hashed = context;
    uint64_t word = hashed->keys[side][key * hashed->words + hashed->word];
    return hashed->roots[(word - (hashed->word ? 0 : hashed->origin[side])) % hashed->prime];
}

jumble_status jumble_hashed_turn(jumble_hashed *hashed, unsigned word)
{
    uint32_t prime = hashed->prime > 0 && hashed->word == word
                         ? hashed->prime - 1
                         : (uint32_t)jumble_prime_bound(hashed->error, hashed->modulus);
    while (prime >= LEAST_PRIME && (!jumble_is_prime(prime) || hashed->modulus % prime == 0))
        prime--;
    if (prime < LEAST_PRIME)
        return JUMBLE_INTERNAL;
    if (!hashed->totals && !prepare_weighing(hashed))
        return JUMBLE_RESOURCE_EXHAUSTED;
    hashed->word = word;
    hashed->prime = prime;
    for (uint32_t i = 0; i < prime; i++)
        hashed->roots[i] = (jumble_complex){cos(2 * M_PI * i / prime), sin(2 * M_PI * i / prime)};
    return jumble_hashed_weigh(hashed, phase_of, hashed);
}

bool jumble_hashed_agrees(const jumble_hashed *hashed, size_t bucket, uint32_t residue, bool *exact)
{
    jumble_complex total = hashed->totals[bucket];
    jumble_complex root = hashed->roots[residue];
    double lack = (double)hashed->pairs[bucket] - (total.re * root.re + total.im * root.im);
    double gap = 1 - hashed->roots[1].re;
    *exact &= fabs(lack) <= gap / 4 || lack >= 3 * gap / 4;
    return lack < gap / 2;
}

/* A result is as long as both operands, and a count is folded to half. */
double jumble_hashed_cost(double positions, double keys, double weighings)
{
    return (1 + weighings) * (JUMBLE_NS_TRANSFORM_START + JUMBLE_NS_HASHED_KEY * keys) +
           (1 + 2 * weighings) * JUMBLE_NS_TRANSFORM_POSITION * positions;
}
