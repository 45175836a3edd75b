/* For each function h, a transform gives h(A) + h(B). A key that h isolates within T lies in A + B
 * exactly if its hash lies there.
 *
 * The hashed sets are real, so each is folded to half its length. With low and high halves A0, A1,
 * B0 and B1, and a scale s above every count,
 *
 *   (A0 + i A1) (B0 - i s B1) = (A0 B0 + s A1 B1) + i (A1 B0 - s A0 B1).
 *
 * The real part tells both its counts, and the other is 0 only if both of its are. The scale costs
 * precision, so the largest sets go unfolded to transform.c, which can split them. */
#include "additive/fft/fft_lemma.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/product.h"
#include "base/error.h"
#include "base/memory.h"

#define MAX_FOLDED_BYTES ((size_t)256 << 20)
#define MAX_FOLDED_ERROR 0.125

struct round {
    jumble_engine *engine;
    uint32_t modulus;
    uint8_t *hashed[2]; /* [modulus + 1] whether a key has each hash */
    size_t counts[2];
    uint8_t *sums; /* [2 * modulus + 2] whether two hashes add up to each number */

    size_t half;
    int64_t scale;
    bool inexact;
};

static bool fill_folded(void *context, size_t side, uint64_t from, size_t size,
                        jumble_complex *numbers)
{
    const struct round *round = context;
    const uint8_t *low = round->hashed[side] + from;
    const uint8_t *high = low + round->half;
    double weight = side ? -(double)round->scale : 1;
    size_t count = JUMBLE_MIN(size, round->half - from);
    if (!memchr(low, 1, count) && !memchr(high, 1, count))
        return false;
    for (size_t i = 0; i < count; i++)
        numbers[i] = (jumble_complex){low[i], high[i] * weight};
    memset(numbers + count, 0, (size - count) * sizeof *numbers);
    return true;
}

/* Each part of the result counts pairs by itself, so it is read as it comes: a bit for each of the
 * three places that a position stands for. */
static void read_folded(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                        double scale)
{
    struct round *round = context;
    uint8_t *bits = round->sums + from;
    int64_t mask = round->scale - 1;
    double worst = 0;
    for (size_t i = 0; i < size; i++) {
        double re = numbers[i].re * scale;
        double im = fabs(numbers[i].im * scale);
        int64_t same = (int64_t)(re + 0.5);
        int64_t mixed = (int64_t)(im + 0.5);
        double off = JUMBLE_MAX(fabs(re - (double)same), fabs(im - (double)mixed));
        worst = JUMBLE_MAX(worst, off);
        bits[i] |= (uint8_t)(((same & mask) != 0) | (mixed != 0) << 1 | (same > mask) << 2);
    }
    if (worst > 2 * MAX_FOLDED_ERROR)
        __atomic_store_n(&round->inexact, true, __ATOMIC_RELAXED);
}

/* Returns false if folding would pass a limit. */
static bool plan_folded(struct round *round, jumble_product *product)
{
    const jumble_engine *engine = round->engine;
    size_t half = round->half = ((size_t)round->modulus + 1) / 2;
    for (round->scale = 2; (size_t)round->scale <= JUMBLE_MIN(round->counts[0], round->counts[1]);)
        round->scale *= 2;
    *product = (jumble_product){.engine = round->engine,
                                .span = {half, half},
                                .end = 2 * half - 1,
                                .fill = fill_folded,
                                .add = read_folded,
                                .context = round};
    double norms = (double)round->scale * sqrt((double)round->counts[0] * (double)round->counts[1]);
    return jumble_product_lay_out(product) <=
               (engine->max_bytes ? engine->max_bytes : MAX_FOLDED_BYTES) &&
           jumble_product_error(product, norms) <=
               (engine->max_error > 0 ? engine->max_error : MAX_FOLDED_ERROR);
}

static jumble_status run_folded(struct round *round, jumble_product *product)
{
    size_t half = round->half;
    uint8_t *sums = round->sums;
    if (!jumble_product_prepare(product, 0))
        return JUMBLE_RESOURCE_EXHAUSTED;
    JUMBLE_TRY(jumble_product_run(product));
    for (size_t i = 0; i < half; i++) {
        unsigned bits = sums[i] | (unsigned)sums[half + i] << 1;
        for (size_t part = 0; part < 4; part++)
            sums[part * half + i] = bits >> part & 1;
    }
    return round->inexact ? JUMBLE_INTERNAL : JUMBLE_OK;
}

static jumble_status run_unfolded(struct round *round)
{
    jumble_mark *marks = jumble_allocate(round->counts[0] + round->counts[1], sizeof *marks);
    if (!marks)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_transform transform = {.a.items = marks,
                                  .b.items = marks + round->counts[0],
                                  .modulus = 2,
                                  .depth = 1,
                                  .count = 2 * (size_t)round->modulus,
                                  .drop = round->sums};
    for (size_t side = 0; side < 2; side++) {
        jumble_marks *own = side ? &transform.b : &transform.a;
        for (uint32_t position = 0; position < round->modulus; position++)
            if (round->hashed[side][position])
                own->items[own->count++] = (jumble_mark){position, 0};
    }
    memset(round->sums, JUMBLE_NO_SUM, transform.count);
    jumble_status status = jumble_transform_run(round->engine, &transform);
    for (size_t i = 0; i < transform.count; i++)
        round->sums[i] = round->sums[i] == 0;
    free(marks);
    return status;
}

static jumble_status run_round(struct round *round, const jumble_keys sides[2])
{
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < sides[side].count; i++) {
            uint8_t *seen = &round->hashed[side][sides[side].items[i] % round->modulus];
            round->counts[side] += !*seen;
            *seen = 1;
        }
    }
    if (round->counts[0] == 0 || round->counts[1] == 0)
        return JUMBLE_OK;
    jumble_product product;
    return plan_folded(round, &product) ? run_folded(round, &product) : run_unfolded(round);
}

jumble_status jumble_fft_lemma(jumble_engine *engine, jumble_keys a, jumble_keys b,
                               jumble_keys wanted, const jumble_family *family, bool *found)
{
    jumble_status status = JUMBLE_OK;
    for (size_t function = 0; function < family->count && status == JUMBLE_OK; function++) {
        uint32_t modulus = family->moduli[function];
        size_t size = (size_t)modulus + 1;
        uint8_t *room = jumble_allocate(4, size);
        if (!room)
            return JUMBLE_RESOURCE_EXHAUSTED;
        struct round round = {.engine = engine,
                              .modulus = modulus,
                              .hashed = {room, room + size},
                              .sums = room + 2 * size};
        status = run_round(&round, (jumble_keys[]){a, b});
        for (size_t i = 0; status == JUMBLE_OK && i < wanted.count; i++) {
            if (family->function_of[i] != function)
                continue;
            size_t hash = wanted.items[i] % modulus;
            found[i] = round.sums[hash] || round.sums[hash + modulus];
        }
        free(room);
    }
    return status;
}
