/* jumble_universe_threesum: from the caller's sets to subsets, and back to sorted points. */
#include <stdlib.h>
#include <string.h>

#include "additive/prepared/universe/universe.h"
#include "base/memory.h"

static jumble_status answer(jumble_sums_call *call, const jumble_universe *universe,
                            const jumble_subset subsets[2], jumble_set s, unsigned dimension,
                            jumble_result *result)
{
    call->pairs = (double)subsets[0].count * (double)subsets[1].count;
    if (call->pairs == 0)
        return jumble_result_make(result, 0, dimension);
    jumble_roster distinct;
    bool made = jumble_roster_make(&distinct, (jumble_points){s.coordinates, s.count}, dimension);
    jumble_universe_query query = {.call = call,
                                   .universe = universe,
                                   .subsets = {&subsets[0], &subsets[1]},
                                   .s = {distinct.points, distinct.count},
                                   .eager = jumble_method_is_forced(universe->method),
                                   .found = jumble_allocate(s.count, sizeof(bool))};
    jumble_status status =
        made && query.found ? jumble_universe_solve(&query) : JUMBLE_RESOURCE_EXHAUSTED;
    size_t count = 0; /* of the points found, which take the front of the roster's copy */
    for (size_t i = 0; status == JUMBLE_OK && i < distinct.count; i++)
        if (query.found[i])
            memmove(distinct.copy + count++ * dimension, jumble_roster_point(&distinct, i),
                    dimension * sizeof *distinct.copy);
    if (status == JUMBLE_OK) {
        result->width = dimension;
        result->values = jumble_set_sort((jumble_set){distinct.copy, count, dimension}, dimension,
                                         &result->count);
        status = result->values ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    }
    jumble_roster_free(&distinct);
    free(query.found);
    return status;
}

jumble_status jumble_universe_threesum(const jumble_universe *universe, jumble_set a, jumble_set b,
                                       jumble_set s, const jumble_monitor *monitor,
                                       jumble_result *result, jumble_sums_stats *stats,
                                       jumble_error *error)
{
    *result = (jumble_result){0};
    size_t points = universe->sides[0].count + universe->sides[1].count + universe->targets.count;
    const jumble_set sets[] = {{NULL, points, universe->sides[0].dimension}, a, b, s};
    jumble_subset subsets[2] = {0};
    unsigned dimension = 1;
    jumble_sums_call call;
    jumble_sums_call_begin(&call, &(jumble_sums_options){universe->method, 0, monitor});
    jumble_status status =
        jumble_sums_call_dimension(&call, sets, JUMBLE_COUNT_OF(sets), &dimension);
    for (size_t side = 0; status == JUMBLE_OK && side < 2; side++) {
        jumble_points given = {sets[side + 1].coordinates, sets[side + 1].count};
        status =
            jumble_subset_make(&subsets[side], &universe->sides[side], given, &result->blame[side]);
        if (status == JUMBLE_INVALID_ARGUMENT)
            status =
                JUMBLE_INVALID(&call.error, "the point is not in the universe %c0", "AB"[side]);
    }
    if (status == JUMBLE_OK)
        status = answer(&call, universe, subsets, s, dimension, result);
    jumble_subset_free(&subsets[0]);
    jumble_subset_free(&subsets[1]);
    return jumble_sums_call_end(&call, status, stats, error);
}
