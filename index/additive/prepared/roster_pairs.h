/* All the pairs of two rosters, in ranges of the keys of their sums (paper §5 and §6).
 *
 * Keys add, so with B in order of key each a meets a range of sums in a stretch of B. A walk takes
 * the ranges in turn, at O(1) per pair, and each fits the cache. */
#ifndef JUMBLE_ADDITIVE_PREPARED_ROSTER_PAIRS_H
#define JUMBLE_ADDITIVE_PREPARED_ROSTER_PAIRS_H

#include "additive/points/roster.h"
#include "additive/split/buckets.h"

typedef struct jumble_roster_pairs {
    const jumble_roster *rows;
    /* Row i is paired with the keys partners[kinds[i]], which are in order. Without `kinds`, all
     * are of kind 0. */
    const jumble_keys *partners;
    const uint8_t *kinds;
    const jumble_roster *only; /* if given, leaves out the sums whose key it lacks */
    /* If given, it may change each pair, and leaves out those for which it returns false. */
    bool (*keep)(void *context, jumble_pair *pair);
    void *context;
    const jumble_monitor *monitor;

    /* The walk. These start at 0. */
    struct jumble_pair_cursor *cursors;
    unsigned bits; /* of the number of a range */
} jumble_roster_pairs;

/* Before any are left out. */
double jumble_roster_pairs_count(const jumble_roster_pairs *pairs);

/* The result borrows the pairs, and is for one thread. End the walk after it. */
jumble_pairs jumble_roster_pairs_begin(jumble_roster_pairs *pairs);
void jumble_roster_pairs_end(jumble_roster_pairs *pairs);

/* Takes a whole walk for jumble_buckets_make, and fails as that does. */
jumble_status jumble_roster_pairs_store(jumble_roster_pairs *pairs, jumble_buckets *buckets,
                                        uint64_t budget);

#endif
