/* 3SUM+ for monotone sets (paper §3.1), and the boundary of their sumset (§3.2). */
#ifndef JUMBLE_ADDITIVE_MONOTONE_MONOTONE_H
#define JUMBLE_ADDITIVE_MONOTONE_MONOTONE_H

#include "additive/fft/transform.h"
#include "additive/monotone/parameters.h"
#include "additive/monotone/targets.h"

typedef struct jumble_threesum {
    unsigned dimension;
    jumble_points a;  /* distinct, and in an order in which no coordinate falls */
    jumble_points b;  /* likewise */
    jumble_points s;  /* any */
    size_t base_size; /* sets this small are solved directly; 0 for the default. Tests lower it */
    const jumble_monotone_tuning *tuning; /* NULL for the default */
} jumble_threesum;

/* Fills found[i] with whether point i of S lies in A + B. Sets that are not monotone are
 * JUMBLE_INVALID_ARGUMENT. If the ranges of the sums need more than 63 bits in all, or more than 40
 * along one axis, it is JUMBLE_OUT_OF_RANGE. */
jumble_status jumble_monotone_threesum(jumble_engine *engine, const jumble_threesum *problem,
                                       bool *found);

/* What all the calls of one recursion share. */
typedef struct jumble_recursion {
    jumble_grid grid;
    size_t base_size;
    const jumble_monotone_tuning *tuning;
    bool *found; /* by the targets' numbers. Threads share it, and only ever set its entries */
} jumble_recursion;

/* The same on keys whose first coordinates rise strictly in A and in B. The targets lie in the box
 * of A + B, and it reorders them. */
jumble_status jumble_threesum_keys(jumble_engine *engine, const jumble_recursion *recursion,
                                   jumble_keys a, jumble_keys b, jumble_target_list s);

/* A and B are plane sets, in order, whose steps are (1, 0), (0, 1) or (1, 1). Then A + B has an
 * interval of y at each x. */
typedef struct jumble_sum_boundary {
    jumble_points a;
    jumble_points b;
    int64_t first; /* the wanted x, all of which A + B has */
    size_t count;
    int64_t *least;    /* [count] */
    int64_t *greatest; /* [count], or NULL */
    size_t base_size;  /* these two are as in jumble_threesum */
    const jumble_monotone_tuning *tuning;
} jumble_sum_boundary;

/* Fills least[i] and greatest[i] with the ends at x = first + i. */
jumble_status jumble_sumset_boundary(jumble_engine *engine, const jumble_sum_boundary *problem);

#endif
