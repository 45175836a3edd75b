/* With S the sum of a measure's weights and U that of its divisor's, a least value of p / q is:
 *
 *   a sum      q * S >= p * unit
 *   a mean     q * S >= p * unit * len
 *   a ratio    q * S - p * unit * U >= 0, and U >= 1
 *
 * Weights of only two values are a class and a multiple of the length. They are stored as such,
 * because classes have the quickest kernels, and boundaries. */
#include "query/language/terms.h"

#include <stdlib.h>

#include "base/error.h"

/* Times the longest window's length, a line's number then fits 128 bits. */
#define LARGEST_IN_LINE ((jumble_signed_wide)1 << 88)

jumble_members jumble_members_of(const jumble_class *members, const jumble_alphabet *alphabet)
{
    jumble_members bits = {0};
    /* Most of a large alphabet is in no class, and memchr skips that quickly. */
    const bool *end = members->has + alphabet->size;
    for (const bool *at = members->has; (at = memchr(at, true, (size_t)(end - at))); at++)
        jumble_members_put(&bits, (uint32_t)(at - members->has), true);
    return bits;
}

static jumble_line line_of(jumble_signed_wide number, bool per_symbol)
{
    return per_symbol ? (jumble_line){0, number} : (jumble_line){number, 0};
}

static jumble_linear_term term_of(const jumble_limits *limits, uint32_t unit, bool per_symbol)
{
    return (jumble_linear_term){.divisor = limits->divisor,
                                .has_least = limits->has_least,
                                .has_most = limits->has_most,
                                .least = line_of(limits->least * unit, per_symbol),
                                .most = line_of(limits->most * unit, per_symbol)};
}

jumble_linear_term jumble_limit_class(const jumble_members *members, const jumble_limits *limits)
{
    jumble_linear_term term = term_of(limits, 1, limits->per_symbol);
    term.members = *members;
    return term;
}

static bool fits(jumble_signed_wide number, jumble_signed_wide largest)
{
    return number >= -largest && number <= largest;
}

static bool line_fits(const jumble_line *line)
{
    return fits(line->constant, LARGEST_IN_LINE) && fits(line->slope, LARGEST_IN_LINE);
}

static jumble_status too_precise(jumble_error *error)
{
    return JUMBLE_INVALID(error, "its limits have too many digits to be compared exactly");
}

/* Makes the term one of a class, if the weights allow it. With two weights, the sum is
 * low * len + (high - low) * members. */
static bool reduce_to_class(jumble_linear_term *term, const int32_t *weights, uint32_t symbols)
{
    int64_t low = weights[0];
    int64_t high = weights[0];
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        low = JUMBLE_MIN(low, weights[symbol]);
        high = JUMBLE_MAX(high, weights[symbol]);
    }
    jumble_linear_term reduced = *term;
    for (uint32_t symbol = 0; symbol < symbols; symbol++) {
        if (weights[symbol] != low && weights[symbol] != high)
            return false;
        jumble_members_put(&reduced.members, symbol, weights[symbol] != low);
    }
    reduced.least.slope -= (jumble_signed_wide)term->divisor * low;
    reduced.most.slope -= (jumble_signed_wide)term->divisor * low;
    if (__builtin_mul_overflow(term->divisor, JUMBLE_MAX(high - low, 1), &reduced.divisor) ||
        !line_fits(&reduced.least) || !line_fits(&reduced.most))
        return false;
    *term = reduced;
    return true;
}

static jumble_status add_sum(jumble_query_list *list, const int32_t *weights,
                             jumble_linear_term term, jumble_error *error)
{
    uint32_t symbols = list->alphabet->size;
    if (!line_fits(&term.least) || !line_fits(&term.most))
        return too_precise(error);
    if (!reduce_to_class(&term, weights, symbols)) {
        if (!(term.weights = jumble_allocate(symbols, sizeof *weights)))
            return JUMBLE_NO_MEMORY(error);
        memcpy(term.weights, weights, symbols * sizeof *weights);
    }
    return jumble_query_list_add_term(list, term) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

/* One end of a ratio's limits: `number` / `divisor`. */
static jumble_status add_ratio_end(jumble_query_list *list, const jumble_measure *measure,
                                   jumble_signed_wide number, uint64_t divisor, bool is_least,
                                   jumble_error *error)
{
    int32_t weights[JUMBLE_MAX_SYMBOLS] = {0};
    if (!fits(number * measure->unit, INT64_MAX))
        return too_precise(error);
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++) {
        jumble_signed_wide weight = (jumble_signed_wide)divisor * measure->weights[symbol] -
                                    number * measure->unit * measure->under[symbol];
        if (!fits(weight, INT32_MAX))
            return too_precise(error);
        weights[symbol] = (int32_t)weight;
    }
    jumble_linear_term term = {.divisor = 1, .has_least = is_least, .has_most = !is_least};
    return add_sum(list, weights, term, error);
}

/* A share of breaks is only ever compared with 0, so its divisor makes no difference. */
static jumble_status add_test(jumble_query_list *list, const jumble_measure *measure,
                              const jumble_limits *limits, jumble_error *error)
{
    jumble_test test = {.kind = measure->kind,
                        .least = limits->has_least ? (uint64_t)limits->least : 0,
                        .most = limits->has_most ? (uint64_t)limits->most : UINT64_MAX};
    for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++)
        jumble_members_put(&test.members, symbol, measure->weights[symbol] != 0);
    return jumble_query_list_add_test(list, test) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status add_measured_test(jumble_query_list *list, const jumble_measure *measure,
                                       const jumble_limits *limits, jumble_error *error)
{
    jumble_test test = {
        .kind = measure->kind, .measure = malloc(sizeof *measure), .limits = *limits};
    if (!test.measure)
        return JUMBLE_NO_MEMORY(error);
    memcpy(test.measure, measure, jumble_measure_bytes(measure));
    if (limits->per_symbol)
        test.kind = test.measure->kind = JUMBLE_MEASURE_WORD_MEAN;
    test.measure->is_percentage = test.limits.per_symbol = false;
    return jumble_query_list_add_test(list, test) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_limit_measure(jumble_query_list *list, const jumble_measure *measure,
                                   const jumble_limits *limits, jumble_error *error)
{
    if (limits->per_symbol && !measure->is_percentage && measure->kind != JUMBLE_MEASURE_SUM &&
        measure->kind != JUMBLE_MEASURE_WORD_SUM && measure->kind != JUMBLE_MEASURE_BREAKS)
        return JUMBLE_INVALID(error, "only a count or a sum has a percentage: leave out the %%");
    if (measure->kind > JUMBLE_MEASURE_RUN)
        return add_measured_test(list, measure, limits, error);
    if (measure->kind > JUMBLE_MEASURE_RATIO)
        return add_test(list, measure, limits, error);
    if (measure->kind != JUMBLE_MEASURE_RATIO) {
        bool per_symbol = limits->per_symbol || measure->kind == JUMBLE_MEASURE_MEAN;
        return add_sum(list, measure->weights, term_of(limits, measure->unit, per_symbol), error);
    }
    if (limits->has_least)
        JUMBLE_TRY(add_ratio_end(list, measure, limits->least, limits->divisor, true, error));
    if (limits->has_most)
        JUMBLE_TRY(add_ratio_end(list, measure, limits->most, limits->divisor, false, error));
    jumble_linear_term defined = {.divisor = 1, .has_least = true, .least.constant = 1};
    return add_sum(list, measure->under, defined, error);
}
