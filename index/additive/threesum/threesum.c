/* 3SUM+ of any sets: from the caller's points to those of the frame, and back. */
#include <stdlib.h>
#include <string.h>

#include "additive/threesum/frame.h"
#include "additive/threesum/solve.h"
#include "base/memory.h"

static jumble_status list_found(const jumble_frame *frame, jumble_points targets, const bool *found,
                                jumble_result *result)
{
    unsigned dimension = frame->packing.dimension;
    size_t count = 0;
    for (size_t i = 0; i < targets.count; i++)
        count += found[i];
    JUMBLE_TRY(jumble_result_make(result, count, dimension));
    int64_t *row = result->values;
    for (size_t i = 0; i < targets.count; i++) {
        if (!found[i])
            continue;
        memcpy(row, targets.items + i * dimension, dimension * sizeof *row);
        jumble_frame_leave(frame, row);
        row += dimension;
    }
    jumble_points_sort(result->values, count, dimension);
    return JUMBLE_OK;
}

static jumble_status solve(jumble_sums_call *call, const jumble_set given[3], unsigned dimension,
                           jumble_result *result)
{
    jumble_points sets[3];
    for (size_t set = 0; set < 3; set++) {
        sets[set] = (jumble_points){given[set].coordinates, given[set].count};
        if (sets[set].count == 0)
            return JUMBLE_OK;
        if (sets[set].count > JUMBLE_MAX_THREESUM_POINTS)
            return JUMBLE_FAIL(&call->error, JUMBLE_OUT_OF_RANGE,
                               "a set has at most 2^31 points, not %zu", sets[set].count);
    }
    jumble_frame frame;
    jumble_frame_fit(&frame, sets[0], sets[1], dimension);
    jumble_three_sets problem = {.dimension = dimension, .has_diagonals = frame.has_diagonals};
    int64_t *moved[3];
    for (size_t set = 0; set < 3; set++)
        problem.sets[set].items = moved[set] =
            jumble_frame_enter(&frame, set, sets[set], &problem.sets[set].count);
    call->pairs = (double)problem.sets[0].count * (double)problem.sets[1].count;
    bool *found = jumble_allocate(problem.sets[2].count, sizeof *found);
    jumble_status status =
        moved[0] && moved[1] && moved[2] && found ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK && problem.sets[2].count > 0) {
        status = jumble_threesum_solve(call, &problem, found);
        if (status == JUMBLE_OK)
            status = list_found(&frame, problem.sets[2], found, result);
    }
    for (size_t set = 0; set < 3; set++)
        free(moved[set]);
    free(found);
    return status;
}

jumble_status jumble_sums_threesum(jumble_set a, jumble_set b, jumble_set s,
                                   const jumble_sums_options *options, jumble_result *result,
                                   jumble_sums_stats *stats, jumble_error *error)
{
    const jumble_set sets[] = {a, b, s};
    unsigned dimension = 1;
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin(&call, options);
    if (status == JUMBLE_OK)
        status = jumble_sums_call_dimension(&call, sets, JUMBLE_COUNT_OF(sets), &dimension);
    *result = (jumble_result){.width = dimension};
    if (status == JUMBLE_OK)
        status = solve(&call, sets, dimension, result);
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}
