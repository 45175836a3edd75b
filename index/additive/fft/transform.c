/* The frequencies are done one after another, each by one convolution (product.h). Only the wanted
 * positions are kept, in 32-bit fixed point.
 *
 * Rounding. For transforms of N doubles, a convolution's error is below 16 log2(N) 2^-53 times the
 * product of the operands' Euclidean norms, here sqrt(|A||B|). No value exceeds min(|A|, |B|), so
 * fixed point adds less than 2^-28 of that. A product whose bound or memory would pass its limit is
 * split in two, and every count that is read is checked to lie near an integer. */
#include "additive/fft/transform.h"

#include <math.h>
#include <string.h>

#include "additive/fft/product.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/transform.h"

#define FIXED_ONE 1073741824.0 /* 2^30 stands for min(|A|, |B|) */

#define CHUNK JUMBLE_CHUNK
#define DECODES_PER_TASK 65536

struct fixed {
    int32_t re;
    int32_t im;
};

struct operand {
    jumble_marks marks;
    uint64_t first;
    uint64_t span;
};

struct product {
    jumble_engine *engine;
    const jumble_transform *transform;
    struct operand side[2];
    uint64_t first; /* the wanted positions that this product can reach */
    size_t count;
    jumble_product convolution;
    size_t convolution_bytes;

    struct fixed *values; /* [modulus / 2 * count] */
    double unit;          /* of `values` */
    jumble_complex roots[2 * JUMBLE_MAX_MODULUS];
    unsigned frequency; /* 2 * frequency + 1 */
};

/* How many marks come before a position. */
static size_t marks_before(jumble_marks marks, uint64_t position)
{
    size_t low = 0;
    for (size_t high = marks.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (marks.items[middle].position < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool fill(void *context, size_t second, uint64_t offset, size_t size,
                 jumble_complex *numbers)
{
    const struct product *product = context;
    const struct operand *side = &product->side[second];
    uint64_t from = side->first + offset;
    size_t first = marks_before(side->marks, from);
    size_t end = marks_before(side->marks, from + size);
    if (first == end)
        return false;
    unsigned turn = 2 * product->transform->modulus;
    jumble_complex weights[2 * JUMBLE_MAX_MODULUS];
    for (unsigned residue = 0; residue < turn; residue++)
        weights[residue] = product->roots[residue * (2 * product->frequency + 1) % turn];
    memset(numbers, 0, size * sizeof *numbers);
    for (const jumble_mark *mark = side->marks.items + first; mark < side->marks.items + end;
         mark++)
        numbers[mark->position - from] = weights[mark->residue];
    return true;
}

static void add(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                double scale)
{
    const struct product *product = context;
    struct fixed *values =
        product->values + product->frequency * product->count + (from - product->convolution.first);
    scale /= product->unit;
    for (size_t i = 0; i < size; i++) {
        values[i].re += (int32_t)(numbers[i].re * scale);
        values[i].im += (int32_t)(numbers[i].im * scale);
    }
}

static jumble_status decode_first(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const struct product *product = context;
    const jumble_transform *transform = product->transform;
    unsigned turn = 2 * transform->modulus;
    double scale = 2 * product->unit / transform->modulus;
    for (size_t i = task * DECODES_PER_TASK;
         i < JUMBLE_MIN((task + 1) * DECODES_PER_TASK, product->count); i++) {
        size_t place = product->first + i - transform->first;
        unsigned residue = transform->top ? transform->top[place] : 0;
        unsigned limit = JUMBLE_MIN(transform->depth, transform->drop[place]);
        for (unsigned drop = 0; drop < limit; drop++, residue = (residue ? residue : turn) - 1) {
            unsigned step = 2 * residue - (2 * residue >= turn ? turn : 0);
            double pairs = 0;
            for (unsigned f = 0, phase = residue; f < transform->modulus / 2; f++) {
                struct fixed value = product->values[f * product->count + i];
                pairs += value.re * product->roots[phase].re + value.im * product->roots[phase].im;
                phase += step - (phase + step >= turn ? turn : 0);
            }
            pairs *= scale;
            if (fabs(pairs - (double)(int64_t)(pairs + 0.5)) > 2 * JUMBLE_MAX_ERROR)
                return JUMBLE_INTERNAL;
            if (pairs > 0.5) {
                transform->drop[place] = (uint8_t)drop;
                break;
            }
        }
    }
    return jumble_go_on(product->engine->monitor, 0);
}

/* Residue r + R counts as the negative of residue r. */
static bool decode_chunk(const struct product *product, size_t first, size_t count)
{
    unsigned modulus = product->transform->modulus;
    double scale = 2 * product->unit / modulus;
    jumble_chunk in[JUMBLE_MAX_MODULUS / 2];
    for (unsigned f = 0; f < modulus / 2; f++) {
        for (size_t i = 0; i < CHUNK; i++) {
            struct fixed value = product->values[f * product->count + first + (i < count ? i : 0)];
            in[f].re[i] = value.re * scale;
            in[f].im[i] = value.im * scale;
        }
    }
    size_t place = product->first + first - product->transform->first;
    bool exact = true;
    for (unsigned residue = 0; residue < modulus; residue++) {
        double pairs[CHUNK] = {0};
        for (unsigned f = 0; f < modulus / 2; f++) {
            jumble_complex root = product->roots[residue * (2 * f + 1) % (2 * modulus)];
            for (size_t i = 0; i < CHUNK; i++)
                pairs[i] += in[f].re[i] * root.re + in[f].im[i] * root.im;
        }
        for (size_t i = 0; i < count; i++) {
            double size = fabs(pairs[i]);
            exact &= fabs(size - (double)(int64_t)(size + 0.5)) <= 2 * JUMBLE_MAX_ERROR;
            product->transform->present[place + i][residue / 64] |= (uint64_t)(size > 0.5)
                                                                    << residue % 64;
        }
    }
    return exact;
}

static jumble_status decode_all(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const struct product *product = context;
    size_t end = JUMBLE_MIN((task + 1) * DECODES_PER_TASK, product->count);
    for (size_t first = task * DECODES_PER_TASK; first < end; first += CHUNK)
        if (!decode_chunk(product, first, JUMBLE_MIN(end - first, CHUNK)))
            return JUMBLE_INTERNAL;
    return jumble_go_on(product->engine->monitor, 0);
}

static size_t value_bytes(const struct product *product)
{
    return product->transform->modulus / 2 * product->count * sizeof(struct fixed);
}

static jumble_status compute(struct product *product, double done, double share)
{
    jumble_engine *engine = product->engine;
    unsigned modulus = product->transform->modulus;
    product->values = jumble_product_prepare(&product->convolution, value_bytes(product));
    if (!product->values)
        return JUMBLE_RESOURCE_EXHAUSTED;
    memset(product->values, 0, value_bytes(product));
    for (unsigned i = 0; i < 2 * modulus; i++)
        product->roots[i] = (jumble_complex){cos(M_PI * i / modulus), sin(M_PI * i / modulus)};

    for (product->frequency = 0; product->frequency < modulus / 2; product->frequency++) {
        if (!jumble_proceed(engine->monitor, done + share * 2 * product->frequency / modulus))
            return JUMBLE_CANCELLED;
        JUMBLE_TRY(jumble_product_run(&product->convolution));
    }
    return jumble_parallel(product->convolution.threads,
                           (product->count - 1) / DECODES_PER_TASK + 1,
                           product->transform->present ? decode_all : decode_first, product);
}

/* Returns false if the product reaches no wanted position. */
static bool lay_out(struct product *product)
{
    struct operand *side = product->side;
    for (size_t i = 0; i < 2; i++) {
        side[i].first = side[i].marks.items[0].position;
        side[i].span = side[i].marks.items[side[i].marks.count - 1].position - side[i].first + 1;
    }
    uint64_t origin = side[0].first + side[1].first;
    const jumble_transform *transform = product->transform;
    uint64_t end =
        JUMBLE_MIN(transform->first + transform->count, origin + side[0].span + side[1].span - 1);
    product->first = JUMBLE_MAX(transform->first, origin);
    if (product->first >= end)
        return false;
    product->count = end - product->first;
    product->convolution = (jumble_product){.engine = product->engine,
                                            .span = {side[0].span, side[1].span},
                                            .first = product->first - origin,
                                            .end = end - origin,
                                            .fill = fill,
                                            .add = add,
                                            .context = product};
    product->convolution_bytes = jumble_product_lay_out(&product->convolution);
    product->unit = (double)JUMBLE_MIN(side[0].marks.count, side[1].marks.count) / FIXED_ONE;
    return true;
}

static bool is_within_limits(const struct product *product)
{
    double norms =
        sqrt((double)product->side[0].marks.count * (double)product->side[1].marks.count);
    double error = jumble_product_error(&product->convolution, norms) + 4 * product->unit;
    return jumble_product_fits(&product->convolution,
                               product->convolution_bytes + value_bytes(product), error);
}

static jumble_status run_product(jumble_engine *engine, const jumble_transform *transform,
                                 jumble_marks a, jumble_marks b, double done, double share)
{
    struct product product = {
        .engine = engine, .transform = transform, .side = {{.marks = a}, {.marks = b}}};
    if (a.count == 0 || b.count == 0 || !lay_out(&product))
        return JUMBLE_OK;
    bool swap = product.side[1].span > product.side[0].span;
    const struct operand *longer = &product.side[swap];
    if (longer->span == 1 || is_within_limits(&product))
        return compute(&product, done, share);
    size_t half = marks_before(longer->marks, longer->first + longer->span / 2);
    jumble_marks front = {longer->marks.items, half};
    jumble_marks back = {longer->marks.items + half, longer->marks.count - half};
    jumble_status status = run_product(engine, transform, front, swap ? a : b, done, share / 2);
    return status == JUMBLE_OK
               ? run_product(engine, transform, back, swap ? a : b, done + share / 2, share / 2)
               : status;
}

jumble_status jumble_transform_run(jumble_engine *engine, const jumble_transform *transform)
{
    return run_product(engine, transform, transform->a, transform->b, 0, 1);
}

static double unsplit_bytes(double a_span, double b_span, double wanted, unsigned modulus)
{
    return 32 * (a_span + b_span) + 4.0 * modulus * wanted;
}

double jumble_transform_bytes(double a_span, double b_span, double wanted, unsigned modulus)
{
    return fmin(unsplit_bytes(a_span, b_span, wanted, modulus), JUMBLE_MAX_PRODUCT_BYTES);
}

double jumble_transform_cost(double a_span, double b_span, double wanted, unsigned modulus)
{
    double bytes = unsplit_bytes(a_span, b_span, wanted, modulus);
    double pieces = fmax(
        1, bytes / JUMBLE_MAX_PRODUCT_BYTES); /* each operand is transformed about this often */
    return JUMBLE_NS_TRANSFORM_POSITION * (a_span + b_span + wanted) * pieces * modulus / 2;
}
