/* Online membership in A + B (paper §5).
 *
 * This is the popularity split (additive/split/) of two sets of points, which are cut into the
 * cells of a grid. The sums of the popular pairs are stored. Every other pair is in a bucket, and a
 * query tries the points of its smaller cell. So B need not be clustered: its cells may be single
 * points.
 *
 * A bucket that is not stored is found again by a look-up per cell of A. That takes no space and no
 * quadratic step, and with few cells it is nearly as quick. The sets are not split into aligned
 * ones, so a query has a bucket for each way in which a sum can carry. */
#ifndef JUMBLE_ADDITIVE_PREPARED_MEMBERSHIP_MEMBERSHIP_H
#define JUMBLE_ADDITIVE_PREPARED_MEMBERSHIP_MEMBERSHIP_H

#include "additive/bsg/graph.h"
#include "additive/call.h"
#include "additive/points/clusters.h"
#include "additive/prepared/roster_pairs.h"
#include "base/table.h"
#include "jumble_prepared.h"

/* With more, the carries are too many, and each point is a cell. */
#define JUMBLE_MAX_CARRY_AXES 8

/* One of the two sets. All zeros can be freed. */
typedef struct jumble_member_side {
    jumble_roster set;
    int64_t *points; /* cell by cell; NULL if there is no grid */
    uint64_t *keys;  /* of those */
    jumble_clusters cells;
    jumble_roster labels; /* its `places` are the cells */
} jumble_member_side;

struct jumble_membership {
    jumble_method method;
    bool has_grid;
    bool is_complete;            /* every sum is stored */
    jumble_member_side sides[2]; /* the first has fewer cells, or without a grid fewer points */
    jumble_buckets buckets;
    jumble_graph solved;  /* the pairs of cells whose sums are stored; it has no rows if none are */
    jumble_table answers; /* a bit for each of 64 sums that differ only in the last coordinate */
};

/* grid.c */
/* Puts the points in the order of cells, and clears `*storable` if a coordinate passes
 * JUMBLE_MAX_COORDINATE. */
jumble_status jumble_member_side_order(jumble_member_side *side, bool *storable);
/* Frees all but the set. */
void jumble_member_side_drop(jumble_member_side *side);
/* Cuts both ordered sides into cells, in place of any that they had. */
jumble_status jumble_membership_lay(jumble_membership *membership, unsigned side_bits);
void jumble_membership_put_first(jumble_membership *membership, bool second);

static inline jumble_points jumble_member_points(const jumble_member_side *side)
{
    return (jumble_points){side->points, side->set.count};
}

/* query.c */
/* What the buckets of a point cost, if they do not hold it. */
typedef struct jumble_bucket_load {
    double cell_pairs;
    double look_ups;
} jumble_bucket_load;
jumble_bucket_load jumble_membership_load(const jumble_membership *membership,
                                          const int64_t *point);

/* answers.c */
typedef struct jumble_answer_plan {
    double popularity;     /* the least of the pairs that the cover is given */
    double enumerated;     /* the least of those that are enumerated if it leaves them */
    double pair_cost;      /* what a transform may cost per pair of points; 0 for no cover */
    double hash_allowance; /* for bicliques that are not thin */
    double allowance;      /* for enumeration */
    uint64_t budget;
} jumble_answer_plan;

/* Steps 1 to 3. The coordinates are within JUMBLE_MAX_COORDINATE. */
jumble_status jumble_membership_store(jumble_engine *engine, jumble_membership *membership,
                                      const jumble_answer_plan *plan);
/* Stores all of A + B as one biclique, without a grid, if that is within the allowance and the
 * budget. */
jumble_status jumble_membership_store_all(jumble_sums_call *call, jumble_membership *membership,
                                          double *allowance, uint64_t budget);
bool jumble_membership_has_answer(const jumble_membership *membership, const int64_t *point);

#endif
