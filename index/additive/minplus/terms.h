/* The two sequences of a (min,+) convolution, made small and never negative, and the least sums
 * known so far. Sum k is the least rows[i] + columns[k - i]. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_TERMS_H
#define JUMBLE_ADDITIVE_MINPLUS_TERMS_H

#include "additive/minplus/minplus.h"
#include "cost/minplus.h"
#include "kernel/sums.h"

enum {
    JUMBLE_ROWS, /* the shorter sequence */
    JUMBLE_COLUMNS
};

typedef struct jumble_terms {
    jumble_sums_call *call;
    size_t count[2];
    int64_t *values[2];
    size_t first; /* the wanted sums */
    size_t end;
    int64_t *best; /* by k, in whole wide bands */

    /* The values again, in the narrowest lanes that hold their sums. The columns have a margin at
     * either end, of values that never win. */
    unsigned lane_kind;
    uint8_t *lanes[2];

    /* A term is origin + unit * value, or the complement of that for a greatest sum. */
    int64_t origin[2];
    uint64_t unit;
    int64_t range[2];
} jumble_terms;

/* Free the terms also on failure. */
JUMBLE_MUST_CHECK bool jumble_terms_make(jumble_terms *terms, jumble_sums_call *call,
                                         const jumble_minplus *problem);
void jumble_terms_free(jumble_terms *terms);

/* Tries `count` rows on the band of sums from k on. Each must reach a sum of the band, or lie in
 * one block of JUMBLE_BAND with a row that does. */
static inline bool jumble_terms_lower(const jumble_terms *terms, jumble_lower *const *lower,
                                      size_t row, size_t count, size_t k)
{
    unsigned shift = terms->lane_kind + 1;
    return lower[terms->lane_kind](
        terms->lanes[JUMBLE_ROWS] + (row << shift), count,
        terms->lanes[JUMBLE_COLUMNS] + ((JUMBLE_WIDE_BAND + k - row) << shift), terms->best + k);
}

/* How many pairs have a wanted sum. */
double jumble_terms_pairs(const jumble_terms *terms);
/* The quadratic loop, which is the route "naive". */
jumble_status jumble_terms_sweep(const jumble_terms *terms);

/* The expected nanoseconds of trying so many pairs. */
static inline double jumble_terms_cost(const jumble_terms *terms, double pairs)
{
    return JUMBLE_NS_LANE_BYTE * (double)(2 << terms->lane_kind) * pairs;
}

/* Turns the best sums into the problem's answers. */
jumble_status jumble_terms_report(const jumble_terms *terms, const jumble_minplus *problem,
                                  size_t blame[2]);

#endif
