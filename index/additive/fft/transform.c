/* The frequencies are done one after another, each by one convolution (product.h). Its result is
 * added to counters, which the wanted positions keep until the last is done:
 *
 *   all residues  keep each frequency's number, and are worked out from those at the end.
 *   a window      takes its share of each number at once. With w the frequency's root of unity, the
 *                 values from u up to v take (w^-u - w^-v) / (1 - w^-1) of it.
 *
 * Memory. The wanted positions go in as few ranges as leave room for the counters, and each
 * convolution in as few passes as then fit.
 *
 * Rounding. For transforms of N doubles, a convolution's error is below 16 log2(N) 2^-53 times the
 * product of the operands' Euclidean norms, here sqrt(|A||B|), and times its passes. Counters are
 * 32-bit fixed point where the rounding of all their additions stays within JUMBLE_MAX_ERROR, and
 * else doubles. Every count that is read is checked to lie near an integer. */
#include "additive/fft/transform.h"

#include <math.h>
#include <string.h>

#include "additive/fft/product.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/transform.h"

#define MOST_PASS_BITS 6
#define MOST_RANGES 4096

/* One range of the wanted positions. */
struct range {
    const jumble_transform *transform;
    uint64_t first;
    size_t count;
    uint64_t origin[2]; /* the first position of each side that can reach it */
    jumble_product product;
    bool is_wide;
    double unit; /* of a counter: what one pair adds */

    jumble_complex *roots;   /* [2R] of unity */
    jumble_complex *weights; /* [2R + 1] by residue, at the frequency in hand */
    jumble_weights *table;   /* [2R] likewise */
    uint8_t *cuts;           /* [count] the two residues of each window */
    uint8_t *counters;       /* by position, or for all residues by frequency and then position */
    size_t frequency;        /* w is root 2 * frequency + 1 */
    int64_t *counts;         /* of a batch */
};

static size_t lanes_of(const jumble_transform *transform)
{
    return transform->stride ? JUMBLE_LANES : transform->modulus;
}

static size_t counter_bytes(const struct range *range)
{
    return range->is_wide ? sizeof(double) : sizeof(uint32_t);
}

/* A position's two cuts are together as large as a counter. */
static size_t position_bytes(const struct range *range)
{
    return counter_bytes(range) * (lanes_of(range->transform) + (range->transform->stride > 0));
}

static bool fill(void *context, size_t side, uint64_t from, size_t size, jumble_complex *numbers)
{
    const struct range *range = context;
    uint64_t span = range->product.span[side];
    if (from >= span)
        return false;
    const uint32_t *residues = range->transform->residues[side] + range->origin[side] + from;
    size_t count = JUMBLE_MIN(size, span - from);
    for (size_t i = 0; i < count; i++)
        numbers[i] = range->weights[residues[i]];
    memset(numbers + count, 0, (size - count) * sizeof *numbers);
    return true;
}

static void add(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                double scale)
{
    const struct range *range = context;
    size_t at = from - range->product.first;
    if (range->transform->stride) {
        range->product.engine->kernels->sums->tally[range->is_wide](
            &numbers->re, size, range->cuts + at * counter_bytes(range), range->table,
            range->counters + at * JUMBLE_LANES * counter_bytes(range));
        return;
    }
    void *to = range->counters + 2 * (range->frequency * range->count + at) * counter_bytes(range);
    const double *parts = &numbers->re;
    scale *= range->unit;
    for (size_t i = 0; range->is_wide && i < 2 * size; i++)
        ((double *)to)[i] += parts[i] * scale;
    for (size_t i = 0; !range->is_wide && i < 2 * size; i++)
        ((uint32_t *)to)[i] += (uint32_t)(int32_t)(parts[i] * scale);
}

/* Leaves out the positions of each side that reach none of the range, unless they are mirrored. */
static void clip(struct range *range)
{
    const size_t *span = range->transform->span;
    for (size_t side = 0; side < 2; side++) {
        bool whole = range->product.mirrored;
        range->origin[side] = whole ? 0 : range->first - JUMBLE_MIN(range->first, span[!side] - 1);
        uint64_t end = whole ? span[side] : JUMBLE_MIN(span[side], range->first + range->count);
        range->product.span[side] = end - range->origin[side];
    }
    range->product.first = range->first - range->origin[0] - range->origin[1];
    range->product.end = range->product.first + range->count;
}

/* A window's counters wrap, so only its final count must fit. The others hold signed sums, which
 * are cut off where they could be rounded. */
static void choose_counters(struct range *range, double max_error)
{
    const jumble_transform *transform = range->transform;
    double most = (double)JUMBLE_MIN(range->product.span[0], range->product.span[1]);
    double errors = ldexp(transform->stride ? transform->modulus / 4.0 : M_SQRT2,
                          (int)range->product.pass_bits);
    range->unit = floor((transform->stride ? UINT32_MAX : INT32_MAX) / (most + 1));
    range->is_wide = transform->may_collide || 2 * transform->modulus > UINT16_MAX ||
                     errors > max_error * range->unit;
    range->unit = range->is_wide ? 1 : range->unit;
}

static double limit_of(const jumble_engine *engine, const jumble_transform *transform)
{
    size_t residues = transform->span[1] + (transform->mirrored ? 0 : transform->span[0]);
    return (double)(engine->max_bytes ? engine->max_bytes : JUMBLE_MAX_PRODUCT_BYTES) -
           (double)(residues * sizeof(uint32_t));
}

/* Returns the cost of the fewest passes that fit, or INFINITY. */
static double lay_out(struct range *range, jumble_engine *engine)
{
    const jumble_transform *transform = range->transform;
    jumble_product *product = &range->product;
    double limit = limit_of(engine, transform);
    *product = (jumble_product){.engine = engine, .fill = fill, .add = add, .context = range};
    product->mirrored = transform->mirrored;
    clip(range);
    for (product->pass_bits = 1; product->pass_bits <= MOST_PASS_BITS; product->pass_bits++) {
        double spectra = (double)jumble_product_lay_out(product);
        choose_counters(range, engine->max_error > 0 ? engine->max_error : JUMBLE_MAX_ERROR);
        double counters = (double)range->count * (double)position_bytes(range);
        if (spectra + counters > limit)
            continue;
        double filled = (double)(product->span[1] + (product->mirrored ? 0 : product->span[0]));
        double added = (double)range->count / (transform->stride ? 1 : 2);
        double decoded = transform->stride ? 0 : (double)range->count * transform->modulus;
        return (jumble_product_cost(product) + JUMBLE_NS_TUBE_DECODE * decoded +
                ldexp(JUMBLE_NS_PASS_POSITION * (filled + added), (int)product->pass_bits)) *
                   transform->modulus / 2 +
               (double)range->count * (transform->stride
                                           ? JUMBLE_NS_WINDOW
                                           : JUMBLE_NS_PASS_POSITION * transform->modulus);
    }
    return INFINITY;
}

static double plan_range(struct range *range, jumble_engine *engine,
                         const jumble_transform *transform, size_t number, size_t ranges)
{
    size_t size = (transform->count - 1) / ranges + 1;
    size_t from = JUMBLE_MIN(number * size, transform->count);
    range->transform = transform;
    range->first = transform->first + from;
    range->count = JUMBLE_MIN(size, transform->count - from);
    return range->count ? lay_out(range, engine) : 0;
}

/* More ranges repeat the operands' transforms, but leave room for fewer passes. So it goes on for
 * as long as that gains. */
static double plan(jumble_engine *engine, const jumble_transform *transform, size_t *ranges)
{
    double best = INFINITY;
    for (size_t count = 1; count <= MOST_RANGES; count += 1 + count / 4) {
        struct range range;
        double cost = 0;
        for (size_t i = 0; i < count && cost < best; i++)
            cost += plan_range(&range, engine, transform, i, count);
        if (cost >= best && isfinite(best))
            break;
        best = cost;
        *ranges = count;
    }
    return best;
}

double jumble_transform_cost(const jumble_engine *engine, const jumble_transform *transform)
{
    jumble_engine limits = {.threads = 1};
    if (engine) {
        limits.max_bytes = engine->max_bytes;
        limits.max_error = engine->max_error;
    }
    return JUMBLE_NS_TRANSFORM_START + plan(&limits, transform, &(size_t){0});
}

static void cut_windows(const struct range *range)
{
    const jumble_transform *transform = range->transform;
    for (size_t done = 0; done < range->count; done += JUMBLE_BATCH) {
        int64_t windows[JUMBLE_BATCH][2];
        size_t count = JUMBLE_MIN(JUMBLE_BATCH, range->count - done);
        transform->aim(transform->context, range->first + done, count, windows);
        for (size_t i = 0; i < 2 * count; i++) {
            uint32_t cut = jumble_residue(windows[i / 2][i % 2], transform->modulus);
            if (range->is_wide)
                ((uint32_t *)(void *)range->cuts)[2 * done + i] = cut;
            else
                ((uint16_t *)(void *)range->cuts)[2 * done + i] = (uint16_t)cut;
        }
    }
}

static void weigh(const struct range *range)
{
    const jumble_transform *transform = range->transform;
    uint64_t turn = 2 * (uint64_t)transform->modulus;
    for (uint64_t residue = 0; residue < turn; residue++)
        range->weights[residue] = range->roots[residue * (2 * range->frequency + 1) % turn];
    /* 1 / (1 - 1 / w) is 1 / 2 - i cot(angle / 2) / 2, and a count is 2 / R of a real part. */
    double re = range->unit / transform->modulus;
    double im = -re * (1 + range->weights[1].re) / range->weights[1].im;
    for (uint64_t residue = 0; residue < turn; residue++) {
        for (size_t lane = 0; transform->stride && lane < JUMBLE_LANES; lane++) {
            jumble_complex root = range->weights[(residue + lane * transform->stride) % turn];
            jumble_weights *row = range->table + residue;
            row->re[lane] = re * root.re + im * root.im;
            row->im[lane] = re * root.im - im * root.re;
        }
    }
}

/* The windows as they were cut. They are asked for again, since only their residues are kept. */
static void recall_windows(const struct range *range, size_t first, size_t count,
                           int64_t (*windows)[2])
{
    const jumble_transform *transform = range->transform;
    transform->aim(transform->context, range->first + first, count, windows);
    for (size_t i = 0, at = 2 * first; i < count; i++, at += 2) {
        uint32_t cut = range->is_wide ? ((uint32_t *)(void *)range->cuts)[at]
                                      : ((uint16_t *)(void *)range->cuts)[at];
        windows[i][0] -= jumble_residue(windows[i][0] - cut, transform->modulus);
    }
}

static bool read_windows(const struct range *range, size_t first, size_t count,
                         int64_t (*windows)[2])
{
    const jumble_transform *transform = range->transform;
    size_t lanes = lanes_of(transform);
    const void *counters = range->counters + first * lanes * counter_bytes(range);
    recall_windows(range, first, count, windows);
    uint32_t half = (uint32_t)(range->unit / 2); /* so that a count of 0 does not wrap */
    double scale = 1 / range->unit;
    bool exact = true;
    for (size_t i = 0, at = 0; i < count; i++) {
        for (size_t lane = 0; lane < lanes; lane++, at++) {
            double sum = range->is_wide
                             ? ((const double *)counters)[at]
                             : (double)(((const uint32_t *)counters)[at] + half) - (double)half;
            bool is_inside = windows[i][0] + (int64_t)(lane * transform->stride) < windows[i][1];
            range->counts[at] = is_inside ? jumble_nearest(sum * scale, &exact) : 0;
        }
    }
    return exact;
}

/* `weights` has a row for each residue, of what it takes of each frequency's two parts. */
static bool read_residues(const struct range *range, const double *weights, size_t first,
                          size_t count)
{
    size_t modulus = range->transform->modulus;
    bool exact = true;
    for (size_t done = 0; done < count; done += JUMBLE_UNMIXED) {
        size_t size = JUMBLE_MIN(JUMBLE_UNMIXED, count - done);
        double rows[JUMBLE_MAX_MODULUS][JUMBLE_UNMIXED];
        for (size_t part = 0; part < modulus; part++) {
            for (size_t i = 0; i < JUMBLE_UNMIXED; i++) {
                size_t at =
                    2 * (part / 2 * range->count + first + done + (i < size ? i : 0)) + part % 2;
                rows[part][i] = range->is_wide ? ((const double *)(void *)range->counters)[at]
                                               : ((const int32_t *)(void *)range->counters)[at];
            }
        }
        for (size_t residue = 0; residue < modulus; residue++) {
            double sums[JUMBLE_UNMIXED];
            range->product.engine->kernels->sums->unmix(rows, weights + residue * modulus, modulus,
                                                        sums);
            for (size_t i = 0; i < size; i++)
                range->counts[(done + i) * modulus + residue] = jumble_nearest(sums[i], &exact);
        }
    }
    return exact;
}

static jumble_status read_all(const struct range *range, double *weights)
{
    const jumble_transform *transform = range->transform;
    size_t modulus = transform->modulus;
    for (size_t i = 0; !transform->stride && i < modulus * modulus; i++) {
        jumble_complex root = range->roots[i / modulus * (i % modulus | 1) % (2 * modulus)];
        weights[i] = (i % 2 ? root.im : root.re) * 2 / (double)modulus / range->unit;
    }
    for (size_t done = 0; done < range->count; done += JUMBLE_BATCH) {
        size_t count = JUMBLE_MIN(JUMBLE_BATCH, range->count - done);
        int64_t windows[JUMBLE_BATCH][2];
        if (!(transform->stride ? read_windows(range, done, count, windows)
                                : read_residues(range, weights, done, count)))
            return JUMBLE_INTERNAL;
        JUMBLE_TRY(transform->take(transform->context, range->first + done, count,
                                   transform->stride ? windows : NULL, range->counts));
        JUMBLE_TRY(jumble_go_on(range->product.engine->monitor, 0));
    }
    return JUMBLE_OK;
}

static jumble_status run_range(struct range *range, double done, double share)
{
    const jumble_transform *transform = range->transform;
    size_t modulus = transform->modulus;
    size_t lanes = lanes_of(transform);
    size_t roots = (4 * modulus + 1) * sizeof(jumble_complex);
    size_t table = (transform->stride ? 4 * modulus : modulus) * lanes * sizeof(double);
    size_t batch = JUMBLE_MIN(JUMBLE_BATCH, range->count) * lanes * sizeof(int64_t);
    size_t bytes = roots + table + batch + range->count * position_bytes(range);
    uint8_t *room = jumble_product_prepare(&range->product, bytes);
    if (!room)
        return JUMBLE_RESOURCE_EXHAUSTED;
    range->roots = memset(room, 0, bytes);
    range->weights = range->roots + 2 * modulus;
    range->table = (void *)(room + roots);
    range->counts = (void *)(room + roots + table);
    range->counters = room + roots + table + batch;
    range->cuts = range->counters + range->count * lanes * counter_bytes(range);
    for (size_t i = 0; i < 2 * modulus; i++) {
        double angle = M_PI * (double)i / (double)modulus;
        range->roots[i] = (jumble_complex){cos(angle), sin(angle)};
    }
    if (transform->stride)
        cut_windows(range);
    for (range->frequency = 0; range->frequency < modulus / 2; range->frequency++) {
        JUMBLE_TRY(jumble_go_on(range->product.engine->monitor,
                                done + share * 2 * (double)range->frequency / (double)modulus));
        weigh(range);
        JUMBLE_TRY(jumble_product_run(&range->product));
        range->product.engine->operations +=
            (double)(range->product.span[0] + range->product.span[1]);
    }
    return read_all(range, (double *)(void *)range->table);
}

jumble_status jumble_transform_run(jumble_engine *engine, const jumble_transform *transform)
{
    size_t ranges = 1;
    if (isinf(plan(engine, transform, &ranges)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < ranges; i++) {
        struct range range;
        plan_range(&range, engine, transform, i, ranges);
        if (range.count > 0)
            JUMBLE_TRY(run_range(&range, (double)i / (double)ranges, 1 / (double)ranges));
    }
    return JUMBLE_OK;
}
