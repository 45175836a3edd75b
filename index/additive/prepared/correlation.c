/* Wildcard matching by transforms, without a check of each match.
 *
 * Each key x of the text belongs to one function, x mod M, that isolates it. For that function a
 * correlation counts, at each shift u, the pairs (x, q) with x = u + q modulo M. If u matches,
 * these are its true pairs, since no other key shares a bucket with x. So u matches exactly if the
 * counts of all the functions add up to the pattern's size, and every pair is true.
 *
 * A pair is true if x = u + q also modulo a few primes K, whose product with M reaches the range.
 * Give key k the weight exp(2 pi i k / K). The weighted correlation, turned back by u, then has the
 * count as its real part if all pairs agree modulo K, and else is less by at least
 * 1 - cos(2 pi / K). K is as large as keeps that gap four times the rounding error of
 * additive/fft/product.h. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/product.h"
#include "additive/points/roster.h"
#include "additive/prepared/correlation.h"
#include "base/parallel.h"
#include "base/rows.h"

#define DENSE_RANGE 8.0 /* times the keys: up to here one plain transform is cheapest */
#define BUCKETS_PER_KEY 1.6

#define FIRST_CANDIDATES 16
#define LEAST_PRIME 64U
#define MAX_PRIME 65536.0
#define PRIME_BITS 13.0 /* what is usual, for costs */

/* Measured at 2^18 keys, in look-ups. */
#define COST_PER_BUCKET 100.0 /* of a correlation */
#define LEAST_CORRELATION_COST 30000.0
#define FAMILY_COST_PER_KEY 200.0

struct shift {
    uint64_t pairs; /* over the functions so far */
    uint64_t own;   /* of this function */
    bool false_pair;
};

struct matcher {
    jumble_engine *engine;
    const jumble_key_text *text;
    jumble_keys pattern;
    jumble_keys shifts;
    struct shift *states;
    jumble_keys own; /* the text's keys that belong to this function */

    uint32_t modulus;
    /* Rows of a position and a key, in order: the text's, and the pattern's backwards from `top`.
     */
    uint64_t *operands[2];
    size_t counts[2];
    uint64_t top;
    jumble_product product;
    jumble_complex *result; /* [modulus] by shift */
    jumble_complex *roots;  /* [prime] */
    uint32_t prime;
};

static bool is_dense(const jumble_key_text *text)
{
    return (double)text->range <= DENSE_RANGE * (double)text->keys.count;
}

double jumble_correlation_size(const jumble_key_text *text)
{
    return is_dense(text) ? (double)text->range : BUCKETS_PER_KEY * (double)text->keys.count;
}

double jumble_correlation_family_cost(const jumble_key_text *text)
{
    return is_dense(text) ? 0 : FAMILY_COST_PER_KEY * (double)text->keys.count;
}

jumble_status jumble_correlation_family(jumble_engine *engine, const jumble_key_text *text,
                                        jumble_family *family)
{
    if (!is_dense(text)) {
        jumble_family_plan plan = {.superset = text->keys,
                                   .wanted = text->keys,
                                   .random = engine->random,
                                   .load = 1 / BUCKETS_PER_KEY,
                                   .monitor = engine->monitor,
                                   .first_candidates = FIRST_CANDIDATES};
        return jumble_family_build(&plan, family);
    }
    *family = (jumble_family){jumble_allocate(1, sizeof(uint32_t)), 1,
                              jumble_allocate(text->keys.count, sizeof(uint32_t))};
    if (!family->moduli || !family->function_of)
        return JUMBLE_RESOURCE_EXHAUSTED;
    family->moduli[0] = (uint32_t)text->range;
    return JUMBLE_OK;
}

static double function_cost(const jumble_key_text *text, double modulus)
{
    double primes = ceil(fmax(0, log2((double)text->range / modulus)) / PRIME_BITS);
    return (1 + primes) * (LEAST_CORRELATION_COST + COST_PER_BUCKET * modulus);
}

/* The last functions have few keys, which are quicker to pair with the pattern's. */
static bool is_paired(const jumble_key_text *text, const jumble_family *family, size_t function,
                      double pairs)
{
    return function > 0 && pairs < function_cost(text, family->moduli[function]);
}

double jumble_correlation_cost(const jumble_key_text *text, const jumble_family *family,
                               size_t pattern_keys)
{
    double size = jumble_correlation_size(text);
    if (family->count == 0)
        return function_cost(text, size);
    double cost = 0;
    for (size_t function = 0; function < family->count; function++) {
        double pairs = 0;
        for (size_t i = 0; function > 0 && i < text->keys.count; i++)
            pairs += family->function_of[i] == function ? (double)pattern_keys : 0;
        cost += is_paired(text, family, function, pairs)
                    ? pairs
                    : function_cost(text, family->moduli[function]);
    }
    return cost;
}

static bool fill(void *context, size_t side, uint64_t from, size_t size, jumble_complex *numbers)
{
    const struct matcher *matcher = context;
    const uint64_t *rows = matcher->operands[side];
    size_t count = matcher->counts[side];
    size_t first = jumble_rows_below(rows, count, 2, from);
    if (first == count || rows[2 * first] >= from + size)
        return false;
    memset(numbers, 0, size * sizeof *numbers);
    for (size_t i = first; i < count && rows[2 * i] < from + size; i++) {
        jumble_complex weight = matcher->roots[rows[2 * i + 1] % matcher->prime];
        numbers[rows[2 * i] - from].re += weight.re;
        numbers[rows[2 * i] - from].im += side ? -weight.im : weight.im;
    }
    return true;
}

static void add(void *context, uint64_t from, size_t size, const jumble_complex *numbers,
                double scale)
{
    const struct matcher *matcher = context;
    size_t at = (from + matcher->modulus - matcher->top) % matcher->modulus;
    for (size_t i = 0; i < size; i++, at = at + 1 < matcher->modulus ? at + 1 : 0) {
        matcher->result[at].re += numbers[i].re * scale;
        matcher->result[at].im += numbers[i].im * scale;
    }
}

/* Lists an operand, and returns its Euclidean norm at most. */
static double list_operand(struct matcher *matcher, size_t side)
{
    jumble_keys keys = side ? matcher->pattern : matcher->own;
    uint64_t *rows = matcher->operands[side];
    uint64_t top = 0;
    for (size_t i = 0; i < keys.count; i++) {
        rows[2 * i] = keys.items[i] % matcher->modulus;
        rows[2 * i + 1] = keys.items[i];
        top = JUMBLE_MAX(top, rows[2 * i]);
    }
    for (size_t i = 0; side && i < keys.count; i++)
        rows[2 * i] = top - rows[2 * i];
    jumble_sort_rows(rows, keys.count, 2, 1);
    matcher->top = side ? top : matcher->top;
    matcher->counts[side] = keys.count;
    matcher->product.span[side] = rows[2 * keys.count - 2] + 1;
    double squares = 0;
    for (size_t i = 0, run = 0; i < keys.count; i++) {
        run = i > 0 && rows[2 * i] == rows[2 * i - 2] ? run + 1 : 0;
        squares += 2 * (double)run + 1;
    }
    return sqrt(squares);
}

static jumble_status correlate(struct matcher *matcher, uint32_t prime)
{
    matcher->prime = prime;
    for (uint32_t i = 0; i < prime; i++)
        matcher->roots[i] = (jumble_complex){cos(2 * M_PI * i / prime), sin(2 * M_PI * i / prime)};
    memset(matcher->result, 0, matcher->modulus * sizeof *matcher->result);
    return jumble_product_run(&matcher->product);
}

/* The sum of cos(2 pi (x - u - q) / prime) over a shift's pairs. */
static double agreement(const struct matcher *matcher, uint64_t shift)
{
    jumble_complex sum = matcher->result[shift % matcher->modulus];
    jumble_complex turn = matcher->roots[shift % matcher->prime];
    return sum.re * turn.re + sum.im * turn.im;
}

static jumble_status count_pairs(struct matcher *matcher)
{
    JUMBLE_TRY(correlate(matcher, 1));
    for (size_t i = 0; i < matcher->shifts.count; i++) {
        double pairs = agreement(matcher, matcher->shifts.items[i]);
        if (fabs(pairs - round(pairs)) > 0.25)
            return JUMBLE_INTERNAL;
        matcher->states[i].own = (uint64_t)(pairs + 0.5);
        matcher->states[i].pairs += matcher->states[i].own;
    }
    return JUMBLE_OK;
}

static jumble_status check_pairs(struct matcher *matcher, uint32_t prime)
{
    JUMBLE_TRY(correlate(matcher, prime));
    double gap = 1 - cos(2 * M_PI / prime);
    for (size_t i = 0; i < matcher->shifts.count; i++) {
        double lack = (double)matcher->states[i].own - agreement(matcher, matcher->shifts.items[i]);
        if (fabs(lack) > gap / 4 && lack < gap * 3 / 4)
            return JUMBLE_INTERNAL;
        matcher->states[i].false_pair |= lack > gap / 2;
    }
    return JUMBLE_OK;
}

static jumble_status transform_function(struct matcher *matcher)
{
    jumble_product *product = &matcher->product;
    *product =
        (jumble_product){.engine = matcher->engine, .fill = fill, .add = add, .context = matcher};
    double norms = list_operand(matcher, 0) * list_operand(matcher, 1);
    product->end = product->span[0] + product->span[1] - 1;
    jumble_product_lay_out(product);
    /* Two positions wrap to each shift, and the weights are rounded too. The gap is more than
     * 16 / K^2. A table of roots costs as much as a transform of its size. */
    double error = 3 * jumble_product_error(product, norms);
    double most = fmin(fmin(2 / sqrt(error), MAX_PRIME), 16.0 * LEAST_PRIME + matcher->modulus);
    matcher->result = jumble_product_prepare(product, (matcher->modulus + (size_t)most + 1) *
                                                          sizeof *matcher->result);
    if (!matcher->result)
        return JUMBLE_RESOURCE_EXHAUSTED;
    matcher->roots = matcher->result + matcher->modulus;
    JUMBLE_TRY(count_pairs(matcher));
    uint32_t prime = (uint32_t)most;
    for (jumble_wide checked = matcher->modulus; checked < matcher->text->range; checked *= prime) {
        do
            prime--;
        while (prime >= LEAST_PRIME && (!jumble_is_prime(prime) || matcher->modulus % prime == 0));
        if (prime < LEAST_PRIME)
            return JUMBLE_INTERNAL;
        JUMBLE_TRY(check_pairs(matcher, prime));
    }
    matcher->engine->pairs_fft += (double)matcher->own.count * (double)matcher->pattern.count;
    return JUMBLE_OK;
}

/* In one dimension a roster's keys are exact. */
static jumble_status pair_function(struct matcher *matcher, jumble_roster rosters[2])
{
    const jumble_keys sets[] = {matcher->shifts, matcher->pattern};
    for (size_t i = 0; i < 2; i++)
        if (!rosters[i].points &&
            !jumble_roster_make(&rosters[i],
                                (jumble_points){(int64_t *)sets[i].items, sets[i].count}, 1))
            return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_roster *shifts = &rosters[0];
    const jumble_roster *pattern = &rosters[1];
    for (size_t i = 0; i < matcher->own.count; i++) {
        uint64_t key = jumble_point_key((const int64_t *)&matcher->own.items[i], 1);
        for (size_t j = 0; (j = jumble_key_filter_next(shifts->filter, key, pattern->keys, j,
                                                       pattern->count)) < pattern->count;
             j++) {
            size_t shift = jumble_roster_with_key(shifts, key - pattern->keys[j]);
            if (shift != JUMBLE_NO_POINT)
                matcher->states[shifts->places[shift]].pairs++;
        }
    }
    matcher->engine->pairs_direct += (double)matcher->own.count * (double)pattern->count;
    return jumble_go_on(matcher->engine->monitor, 0);
}

jumble_status jumble_correlation_match(jumble_engine *engine, const jumble_key_text *text,
                                       const jumble_family *family, jumble_keys pattern,
                                       jumble_keys *shifts)
{
    struct matcher matcher = {.engine = engine,
                              .text = text,
                              .pattern = pattern,
                              .shifts = *shifts,
                              .states = jumble_allocate(shifts->count, sizeof(struct shift)),
                              .own.items = jumble_allocate(text->keys.count, sizeof(uint64_t)),
                              .operands = {jumble_allocate(text->keys.count, 2 * sizeof(uint64_t)),
                                           jumble_allocate(pattern.count, 2 * sizeof(uint64_t))}};
    jumble_roster rosters[2] = {0};
    jumble_status status =
        matcher.states && matcher.own.items && matcher.operands[0] && matcher.operands[1]
            ? JUMBLE_OK
            : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t function = 0; status == JUMBLE_OK && function < family->count; function++) {
        matcher.modulus = family->moduli[function];
        matcher.own.count = 0;
        for (size_t i = 0; i < text->keys.count; i++)
            if (family->function_of[i] == function)
                matcher.own.items[matcher.own.count++] = text->keys.items[i];
        double pairs = (double)matcher.own.count * (double)pattern.count;
        status = is_paired(text, family, function, pairs) ? pair_function(&matcher, rosters)
                                                          : transform_function(&matcher);
    }
    shifts->count = 0;
    for (size_t i = 0; status == JUMBLE_OK && i < matcher.shifts.count; i++)
        if (matcher.states[i].pairs == pattern.count && !matcher.states[i].false_pair)
            shifts->items[shifts->count++] = shifts->items[i];
    jumble_roster_free(&rosters[0]);
    jumble_roster_free(&rosters[1]);
    free(matcher.operands[0]);
    free(matcher.operands[1]);
    free(matcher.states);
    free(matcher.own.items);
    return status;
}
