/* The points of a biclique of two rosters, and their sumset. The keys are packed within the
 * biclique's own bounds, so a far point elsewhere in the sets does no harm. */
#ifndef JUMBLE_ADDITIVE_PREPARED_BICLIQUE_H
#define JUMBLE_ADDITIVE_PREPARED_BICLIQUE_H

#include "additive/bsg/graph.h"
#include "additive/call.h"
#include "additive/points/packing.h"
#include "additive/points/roster.h"

typedef struct jumble_biclique_plan {
    const jumble_roster *sides;      /* [2], and neither is empty */
    const jumble_biclique *biclique; /* NULL for the whole sets */
    bool one_word;                   /* the keys must fit 64 bits */
    double most_sums;
    double *allowance; /* nanoseconds; what is spent is taken off */
} jumble_biclique_plan;

typedef struct jumble_biclique_sums {
    jumble_key_packing packing;
    jumble_keys keys; /* in order, each of the packing's words; no items if a limit was passed */
} jumble_biclique_sums;

/* The caller frees the keys. */
jumble_status jumble_biclique_sums_make(jumble_sums_call *call, const jumble_biclique_plan *plan,
                                        jumble_biclique_sums *sums);

#endif
