/* The costs of the prepared structures, on a universe of random numbers. */
#include <stdlib.h>

#include "additive/prepared/universe/universe.h"
#include "base/random.h"
#include "cost/prepared.h"
#include "costs.h"

#define POINTS ((size_t)1 << 17)
#define SIDE ((size_t)1 << 11) /* the first points are both sides of the universe */

struct problem {
    int64_t points[POINTS];
    bool found[POINTS];
    jumble_sums_call call;
    jumble_universe *universe;
    jumble_subset subset;
    const jumble_roster *only;
};

static void make_roster(void *points)
{
    jumble_roster roster;
    require(jumble_roster_make(&roster, (jumble_points){points, POINTS}, 1), "out of memory");
    jumble_roster_free(&roster);
}

static void fill_buckets(void *context)
{
    struct problem *problem = context;
    const jumble_roster *side = &problem->universe->sides[0];
    jumble_roster_pairs pairs = {
        .rows = side, .partners = &(jumble_keys){side->keys, side->count}, .only = problem->only};
    jumble_buckets_free(&problem->universe->buckets);
    require(jumble_roster_pairs_store(&pairs, &problem->universe->buckets, UINT64_MAX) == JUMBLE_OK,
            "out of memory");
}

static void visit_buckets(void *context)
{
    struct problem *problem = context;
    jumble_universe_query query = {&problem->call,
                                   problem->universe,
                                   {&problem->subset, &problem->subset},
                                   {problem->points, POINTS},
                                   true,
                                   problem->found,
                                   NULL};
    require(jumble_universe_solve(&query) == JUMBLE_OK, "out of memory");
}

void measure_prepared_costs(void)
{
    struct problem *problem = allocate(1, sizeof *problem);
    problem->universe = allocate(1, sizeof *problem->universe);
    jumble_roster *sides = problem->universe->sides;
    require(jumble_sums_call_begin(&problem->call, NULL) == JUMBLE_OK, "no call");
    for (size_t i = 0; i < POINTS; i++)
        problem->points[i] = (int64_t)(jumble_random(&problem->call.random) >> 8);
    REPORT_COST(JUMBLE_NS_ROSTER_POINT, least_seconds(make_roster, problem->points), POINTS);

    for (size_t side = 0; side < 2; side++)
        require(jumble_roster_make(&sides[side], (jumble_points){problem->points, SIDE}, 1),
                "out of memory");
    problem->only = &sides[0];
    REPORT_COST(JUMBLE_NS_PAIR_LOOK_UP, least_seconds(fill_buckets, problem), SIDE * SIDE);
    problem->only = NULL;
    REPORT_COST(JUMBLE_NS_BUCKET_PAIR, least_seconds(fill_buckets, problem), SIDE * SIDE);

    jumble_points half = {problem->points, SIDE / 2};
    require(jumble_subset_make(&problem->subset, &sides[0], half, &(size_t){0}) == JUMBLE_OK,
            "out of memory");
    REPORT_COST(JUMBLE_NS_BUCKET_VISIT, least_seconds(visit_buckets, problem), POINTS);
    jumble_subset_free(&problem->subset);
    jumble_universe_free(problem->universe);
    free(problem);
}
