/* A hunt is the search for the points of S, the targets, that lie in A + B. This file has its
 * state, and the tries in which every direct route ends.
 *
 * A route chooses which pairs to try, and only a try or a transform marks a target as found. Tries
 * sift pairs by their fingerprints (additive/points/roster.h), and check the few that pass by their
 * coordinates. So a route is exact as long as it leaves out no pair that could make a target. */
#ifndef JUMBLE_ADDITIVE_THREESUM_HUNT_H
#define JUMBLE_ADDITIVE_THREESUM_HUNT_H

#include "additive/call.h"
#include "additive/points/roster.h"
#include "cost/threesum.h"

#define JUMBLE_TARGETS 2 /* S, after A and B */

/* Up to this many points are compared sooner than looked up. */
#define JUMBLE_FEW_POINTS 96

enum {
    JUMBLE_TARGET_OPEN,
    JUMBLE_TARGET_FOUND,
    JUMBLE_TARGET_ABSENT /* only saves work: one that is open at the end is absent too */
};

typedef struct jumble_hunt {
    jumble_sums_call *call;
    unsigned dimension;
    bool has_diagonals;    /* see additive/threesum/solve.h */
    jumble_roster sets[3]; /* each is indexed when it is first searched */
    uint8_t *states;       /* per target */
    /* The work so far, priced in nanoseconds. A route is priced by reading this before and after
     * it has run on a sample, so no plan depends on the clock. */
    double spent;
} jumble_hunt;

/* Given the first three fields. It borrows the sets. Free the hunt also on failure. */
JUMBLE_MUST_CHECK bool jumble_hunt_init(jumble_hunt *hunt, const jumble_points sets[3]);
void jumble_hunt_free(jumble_hunt *hunt);

static inline const int64_t *jumble_hunt_target(const jumble_hunt *hunt, size_t target)
{
    return jumble_roster_point(&hunt->sets[JUMBLE_TARGETS], target);
}

static inline size_t jumble_diagonal(const jumble_roster *set, size_t number)
{
    return (size_t)jumble_roster_point(set, number)[0];
}

/* Counts one try, of so many pairs at `cost` each. */
static inline void jumble_hunt_count(jumble_hunt *hunt, double pairs, double cost)
{
    hunt->call->engine.pairs_direct += pairs;
    hunt->spent += JUMBLE_NS_TRY + cost * pairs;
}

/* These three say whether a target is a sum, and then mark it as found. The first takes one pair.
 * The second looks the target less each of some points up among the others, which have an index.
 * The third compares every pair. */
bool jumble_hunt_check(jumble_hunt *hunt, size_t target, const int64_t *one, const int64_t *other);
bool jumble_hunt_look_up(jumble_hunt *hunt, size_t target, const jumble_roster *some,
                         const jumble_roster *others);
bool jumble_hunt_compare(jumble_hunt *hunt, size_t target, const jumble_roster *some,
                         const jumble_roster *others);

/* These two mark the targets among some sums. The targets must have their index. */
void jumble_hunt_try_pairs(jumble_hunt *hunt, const jumble_roster *some,
                           const jumble_roster *others);
void jumble_hunt_mark(jumble_hunt *hunt, const int64_t *sum);

#endif
