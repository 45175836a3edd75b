/* 3SUM+ (paper §3.1, §4): from the caller's points to those of the routes, and back. */
#include <string.h>

#include "additive/threesum/frame.h"
#include "additive/threesum/routes.h"

static jumble_status solve(jumble_hunt *hunt, const jumble_set given[3], jumble_result *result)
{
    unsigned dimension = hunt->dimension;
    jumble_points sets[3];
    for (size_t set = 0; set < 3; set++) {
        sets[set] = (jumble_points){given[set].coordinates, given[set].count};
        if (sets[set].count == 0)
            return JUMBLE_OK;
        if (sets[set].count > JUMBLE_MAX_THREESUM_POINTS)
            return JUMBLE_FAIL(&hunt->call->error, JUMBLE_OUT_OF_RANGE,
                               "a set has at most 2^31 points, not %zu", sets[set].count);
    }
    jumble_frame frame;
    jumble_frame_fit(&frame, sets[0], sets[1], dimension);
    hunt->is_levelled = frame.is_levelled;
    for (size_t set = 0; set < 3; set++)
        if (!(hunt->sets[set].points =
                  jumble_frame_enter(&frame, set, sets[set], &hunt->sets[set].count)))
            return JUMBLE_RESOURCE_EXHAUSTED;
    size_t targets = hunt->sets[JUMBLE_TARGETS].count;
    hunt->call->pairs = (double)hunt->sets[0].count * (double)hunt->sets[1].count;
    if (targets == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_hunt_init(hunt) ? jumble_hunt_solve(hunt) : JUMBLE_RESOURCE_EXHAUSTED);

    size_t found = 0;
    for (size_t i = 0; i < targets; i++)
        found += hunt->states[i] == JUMBLE_FOUND;
    JUMBLE_TRY(jumble_result_make(result, found, dimension));
    int64_t *row = result->values;
    for (size_t i = 0; i < targets; i++) {
        if (hunt->states[i] != JUMBLE_FOUND)
            continue;
        jumble_frame_leave(&frame,
                           memcpy(row, jumble_hunt_target(hunt, i), dimension * sizeof *row));
        row += dimension;
    }
    jumble_points_sort(result->values, found, dimension);
    return JUMBLE_OK;
}

jumble_status jumble_sums_threesum(jumble_set a, jumble_set b, jumble_set s,
                                   const jumble_sums_options *options, jumble_result *result,
                                   jumble_sums_stats *stats, jumble_error *error)
{
    const jumble_set sets[] = {a, b, s};
    jumble_sums_call call;
    jumble_hunt hunt = {.call = &call, .dimension = 1};
    jumble_status status = jumble_sums_call_begin(&call, options);
    if (status == JUMBLE_OK)
        status = jumble_sums_call_dimension(&call, sets, JUMBLE_COUNT_OF(sets), &hunt.dimension);
    *result = (jumble_result){.width = hunt.dimension};
    if (status == JUMBLE_OK)
        status = solve(&hunt, sets, result);
    jumble_hunt_free(&hunt);
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}
