/* The points of a biclique of two rosters, and their sumset. The keys are packed within the
 * biclique's own bounds, so a far point elsewhere in the sets does no harm. */
#ifndef JUMBLE_ADDITIVE_PREPARED_BICLIQUE_H
#define JUMBLE_ADDITIVE_PREPARED_BICLIQUE_H

#include "additive/bsg/graph.h"
#include "additive/call.h"
#include "additive/points/packing.h"
#include "additive/points/roster.h"

typedef struct jumble_biclique_sums {
    size_t counts[2]; /* of the sides */
    bool packs;       /* as jumble_packing_make tells */
    jumble_key_packing packing;
    uint64_t *keys; /* [count * packing.words] in order; NULL if a limit was passed */
    size_t count;
} jumble_biclique_sums;

typedef struct jumble_sum_limits {
    unsigned words;
    double sums;
    double *allowance; /* nanoseconds; what is spent is taken off */
} jumble_sum_limits;

/* Neither side is empty. Without a biclique it takes the whole sets. The caller frees the keys,
 * also on failure. */
jumble_status jumble_biclique_sums_make(jumble_sums_call *call, const jumble_roster sides[2],
                                        const jumble_biclique *biclique,
                                        const jumble_sum_limits *limits,
                                        jumble_biclique_sums *sums);

#endif
