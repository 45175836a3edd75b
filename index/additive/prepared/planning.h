/* What the prepared structures share in reading their input and choosing a route. Costs are in
 * nanoseconds. */
#ifndef JUMBLE_ADDITIVE_PREPARED_PLANNING_H
#define JUMBLE_ADDITIVE_PREPARED_PLANNING_H

#include <math.h>

#include "additive/call.h"
#include "additive/points/roster.h"
#include "cost/prepared.h"
#include "jumble_prepared.h"

#define JUMBLE_DEFAULT_PREPARED_BYTES (UINT64_C(1) << 30)

/* The options with their default budget. */
static inline jumble_prepare_options jumble_prepare_settings(const jumble_prepare_options *options)
{
    jumble_prepare_options settings = options ? *options : (jumble_prepare_options){0};
    if (settings.budget == 0)
        settings.budget = JUMBLE_DEFAULT_PREPARED_BYTES;
    return settings;
}

/* Makes a roster of each set, if all have one dimension. The first two give the call its pairs. */
static inline jumble_status jumble_prepare_rosters(jumble_sums_call *call, const jumble_set *sets,
                                                   jumble_roster *const *rosters, size_t count)
{
    unsigned dimension;
    JUMBLE_TRY(jumble_sums_call_dimension(call, sets, count, &dimension));
    for (size_t i = 0; i < count; i++)
        if (!jumble_roster_make(rosters[i], (jumble_points){sets[i].coordinates, sets[i].count},
                                dimension))
            return JUMBLE_RESOURCE_EXHAUSTED;
    call->pairs = (double)rosters[0]->count * (double)rosters[1]->count;
    return JUMBLE_OK;
}

/* What preprocessing may cost. Even if it all goes to waste, the work takes little longer than by
 * the naive method. */
static inline double jumble_prepare_allowance(const jumble_prepare_options *settings)
{
    if (settings->sums.method == JUMBLE_METHOD_NAIVE)
        return 0;
    bool asked =
        jumble_method_is_forced(settings->sums.method) || settings->popularity || settings->side;
    return asked || settings->workload == 0
               ? INFINITY
               : JUMBLE_NS_FILTER_LOOK_UP * (double)settings->workload / 6;
}

/* Searches end at their first witness, so their cost shows only as they run. After `done` of them,
 * in random order, whether to settle the `left` others at a fixed price. */
static inline bool jumble_price_is_better(double spent, size_t done, size_t left, double price)
{
    return spent > price / 16 && spent * (double)left > 1.25 * price * (double)done;
}

#endif
