/* The (min,+) or (max,+) convolution of any two sequences (paper §3.2). */
#ifndef JUMBLE_ADDITIVE_MINPLUS_MINPLUS_H
#define JUMBLE_ADDITIVE_MINPLUS_MINPLUS_H

#include "additive/call.h"

typedef struct jumble_minplus {
    jumble_sequence terms[2]; /* neither is empty */
    bool greatest;
    size_t first; /* the wanted sums: at least one, and all within the convolution */
    size_t count;
    int64_t *sums; /* sum first + i goes to sums[i * stride] */
    size_t stride;
} jumble_minplus;

/* By the call's method. A sum that overflows is JUMBLE_OUT_OF_RANGE, and blames its terms. */
jumble_status jumble_minplus_solve(jumble_sums_call *call, const jumble_minplus *problem,
                                   size_t blame[2]);

#endif
