/* The parts that additive/sumset/solve.c chooses among. */
#ifndef JUMBLE_ADDITIVE_SUMSET_PARTS_H
#define JUMBLE_ADDITIVE_SUMSET_PARTS_H

#include "additive/sumset/sparse.h"

/* ---- rows.c ---- */

/* Adds `count` rows, which the caller fills. NULL if memory is short. */
uint64_t *jumble_sum_rows_extend(jumble_sum_rows *rows, unsigned width, size_t count);
/* Sorts the rows from `first` on, and adds up those of one key. */
void jumble_sum_rows_settle(const jumble_sparse *problem, jumble_sum_rows *rows, size_t first);

/* value += term * 2^shift, modulo the value's size. The shift is below 128. */
void jumble_value_add(uint64_t *value, unsigned words, jumble_signed_wide term, unsigned shift);
/* value += other, or value -= other. */
void jumble_value_merge(uint64_t *value, const uint64_t *other, unsigned words, bool subtract);

/* The greatest value of a word of one side's keys. Word 0 counts from the first key's. */
uint64_t jumble_sparse_range(const jumble_sparse *problem, size_t side, unsigned word);

static inline double jumble_sparse_pairs(const jumble_sparse *problem)
{
    return (double)problem->count[0] * (double)problem->count[1];
}

/* From the least sum to the greatest, or INFINITY for keys of several words. */
double jumble_sparse_span(const jumble_sparse *problem);

/* ---- size.c ---- */

/* About how many sums there are, or an upper bound once they surely pass the attempt's limits. It
 * adds to what that has spent. */
double jumble_sparse_size(const jumble_sparse *problem, jumble_sparse_attempt *attempt);
void jumble_sparse_draw(const jumble_sparse *problem, uint64_t *sum);

/* ---- direct.c: every pair, by the best simple method for about `size` sums ---- */

double jumble_sparse_direct_cost(const jumble_sparse *problem, double size);
jumble_status jumble_sparse_direct(const jumble_sparse *problem, double size,
                                   jumble_sum_rows *rows);

/* ---- round.c: the sums that one hash function isolates ---- */

typedef struct jumble_peeling {
    const jumble_sparse *problem;
    jumble_sum_rows *rows; /* those from `first` on are the sums found so far */
    size_t first;
    jumble_sum_rows pairs; /* of each such sum: how many make it */
    uint64_t *likely;      /* those of the problem that may still be missing */
    size_t likely_count;

    /* Of the last round: the buckets that held one missing sum, and more. */
    size_t pure;
    size_t mixed;
    bool too_coarse; /* rounding would hide the answers, so it found none */
    double cost;     /* the expected nanoseconds of the rounds so far */
} jumble_peeling;

/* A modulus above every sum, less the least, makes it a plain convolution that finds them all.
 * The factors are those of jumble_hashed. */
jumble_status jumble_peel(jumble_peeling *peeling, uint32_t modulus, const uint32_t *factors);
/* The expected nanoseconds, with this many sums found before. */
double jumble_peel_cost(const jumble_sparse *problem, double modulus, double found);

#endif
