/* 3SUM+ (paper §3.1, §4.1): which points of S lie in A + B. */
#ifndef JUMBLE_ADDITIVE_THREESUM_SOLVE_H
#define JUMBLE_ADDITIVE_THREESUM_SOLVE_H

#include "additive/call.h"
#include "additive/points/keys.h"

typedef struct jumble_three_sets {
    unsigned dimension;
    /* A, B and S, each of 1 to 2^31 distinct points. A and B are sorted, and S is in order of its
     * first coordinate. */
    jumble_points sets[3];
    /* A point's diagonal is the sum of its coordinates, which rises along a monotone set. This says
     * that the first of two or more coordinates is the diagonal, in place of one of the others, and
     * that in A, B and S all lie from 0 to 2^62. additive/threesum/frame.h brings sets to that. */
    bool has_diagonals;
} jumble_three_sets;

/* By the call's method. Fills found[i] with whether point i of S is a sum, and names the route. */
jumble_status jumble_threesum_solve(jumble_sums_call *call, const jumble_three_sets *problem,
                                    bool *found);

#endif
