/* Sumsets and sparse convolutions of keys (paper §8), in time that goes with the result's size. */
#ifndef JUMBLE_ADDITIVE_SUMSET_SPARSE_H
#define JUMBLE_ADDITIVE_SUMSET_SPARSE_H

#include "additive/call.h"
#include "additive/points/clusters.h"
#include "additive/points/packing.h"
#include "base/memory.h"

#define JUMBLE_WIDE_VALUE_WORDS 3 /* hold any sum of products */

/* A key has `words` words, which add without carries (additive/points/packing.h). */
typedef struct jumble_sparse {
    jumble_sums_call *call;
    unsigned words;
    const uint64_t *keys[2]; /* sorted, distinct, and at least one each */
    size_t count[2];
    const int64_t *weights[2]; /* per key, for a convolution, whose keys have one word */
    /* Of a sum of products, least significant first: 0 for a sumset, else 1 if that holds all. */
    unsigned value_words;
    const uint64_t *likely; /* keys among which the sums are said to be. They only steer the work */
    size_t likely_count;
} jumble_sparse;

/* Rows of a key and its value. All zeros is an empty list. */
typedef struct jumble_sum_rows {
    uint64_t *items;
    size_t count;
    size_t capacity; /* in words */
} jumble_sum_rows;

static inline unsigned jumble_sparse_width(const jumble_sparse *problem)
{
    return problem->words + problem->value_words;
}

/* What a caller will give for the sums, and what came of it. Times are expected nanoseconds. */
typedef struct jumble_sparse_attempt {
    double most_sums; /* by a sample, so a few more may be listed. Both limits may be INFINITY */
    double allowance;
    bool transforms_only; /* else the call's method decides */

    /* These start at 0. */
    bool solved;
    bool transformed;
    double spent;
    size_t sums; /* that jumble_sparse_sums found */
} jumble_sparse_attempt;

/* Lists the sums in order, unless that would pass a limit. A value may be 0. Of the call's pairs,
 * it counts only those that it tries one by one. Free the rows also on failure. */
jumble_status jumble_sparse_solve(const jumble_sparse *problem, jumble_sparse_attempt *attempt,
                                  jumble_sum_rows *rows);

/* The same, with the keys of sorted and distinct points, which the packing was made for. */
jumble_status jumble_sparse_pack_and_solve(jumble_sparse problem, const jumble_key_packing *packing,
                                           const jumble_points sets[2],
                                           jumble_sparse_attempt *attempt, jumble_sum_rows *rows);

/* The sums of such points by transforms alone, if the attempt allows that. The sink gets those that
 * do not overflow. */
jumble_status jumble_sparse_sums(jumble_sums_call *call, const jumble_points sets[2],
                                 unsigned dimension, jumble_sparse_attempt *attempt,
                                 const jumble_sum_sink *sink);
/* About the nanoseconds of that, if there are so many sums. Neither set is empty. */
double jumble_sparse_sums_cost(const jumble_points sets[2], unsigned dimension, double sums);

#endif
