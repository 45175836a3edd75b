/* 3SUM+ in a preprocessed universe (paper §6).
 *
 * The graph joins the pairs whose sum lies in S0, or without S0 those whose sum is popular. Its
 * bicliques are kept as pieces. Every other pair that a query may need is in a bucket: with S0 that
 * is the remainder, and without it the unpopular pairs too. A query scans the bucket of each s, and
 * transforms what each piece holds of its A and B. */
#ifndef JUMBLE_ADDITIVE_PREPARED_UNIVERSE_UNIVERSE_H
#define JUMBLE_ADDITIVE_PREPARED_UNIVERSE_UNIVERSE_H

#include "additive/bsg/sampled_cover.h"
#include "additive/call.h"
#include "additive/prepared/roster_pairs.h"
#include "additive/prepared/universe/piece.h"
#include "jumble_prepared.h"

struct jumble_universe {
    jumble_method method;
    jumble_roster sides[2];
    bool has_targets;
    jumble_roster targets; /* S0 */
    jumble_piece pieces[JUMBLE_MAX_SAMPLED_BICLIQUES];
    unsigned piece_count;
    uint8_t *memberships[2]; /* per point: a bit for each piece that holds it */
    jumble_buckets buckets;
};

/* Of one side. All zeros can be freed. */
typedef struct jumble_subset {
    uint64_t *bits;    /* per point of the side */
    uint32_t *members; /* [count] in order */
    uint64_t *keys;    /* [count] */
    size_t count;
    jumble_key_filter filter;
} jumble_subset;

/* Of some points, in any order and with repeats. If the side lacks one, it is
 * JUMBLE_INVALID_ARGUMENT, and `*stray` is its place from 1. Free the subset also on failure. */
jumble_status jumble_subset_make(jumble_subset *subset, const jumble_roster *side,
                                 jumble_points points, size_t *stray);
void jumble_subset_free(jumble_subset *subset);

/* Free the universe also on failure. */
jumble_status jumble_universe_build(jumble_sums_call *call, const jumble_prepare_options *settings,
                                    jumble_set a0, jumble_set b0, const jumble_set *s0,
                                    jumble_universe **made);

/* The nanoseconds that a query of so many points takes at most, if it makes full use of the
 * universe. INFINITY if some buckets are missing. */
double jumble_universe_cost(const jumble_universe *universe, size_t points);

typedef struct jumble_universe_query {
    jumble_sums_call *call;
    const jumble_universe *universe;
    const jumble_subset *subsets[2];
    jumble_points s; /* best in random order */
    bool eager;      /* use the universe without trying how quick a search is */
    bool *found;     /* [s.count] */
    uint8_t *pieces; /* the solver's own. Per s: those that may still hold a pair for it */
} jumble_universe_query;

jumble_status jumble_universe_solve(jumble_universe_query *query);

#endif
