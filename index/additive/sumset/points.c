/* The sums of a biclique of points, for the routes that cover other problems. */
#include <math.h>
#include <stdlib.h>

#include "additive/fft/hashed.h"
#include "additive/sumset/sparse.h"
#include "cost/cover.h"

#define MAX_KEY_WORDS 0x1p27 /* of all the sums */

jumble_status jumble_sparse_pack_and_solve(jumble_sparse problem, const jumble_key_packing *packing,
                                           const jumble_points sets[2],
                                           jumble_sparse_attempt *attempt, jumble_sum_rows *rows)
{
    uint64_t *keys[] = {jumble_pack_set(packing, 0, sets[0]), jumble_pack_set(packing, 1, sets[1])};
    problem.words = packing->words;
    for (size_t side = 0; side < 2; side++) {
        problem.keys[side] = keys[side];
        problem.count[side] = sets[side].count;
    }
    jumble_status status = keys[0] && keys[1] ? jumble_sparse_solve(&problem, attempt, rows)
                                              : JUMBLE_RESOURCE_EXHAUSTED;
    free(keys[0]);
    free(keys[1]);
    return status;
}

jumble_status jumble_sparse_sums(jumble_sums_call *call, const jumble_points sets[2],
                                 unsigned dimension, jumble_sparse_attempt *attempt,
                                 const jumble_sum_sink *sink)
{
    jumble_key_packing packing;
    if (!jumble_packing_make(&packing, sets[0], sets[1], dimension))
        return JUMBLE_OK;
    jumble_sum_rows rows = {0};
    attempt->most_sums = fmin(attempt->most_sums, MAX_KEY_WORDS / packing.words);
    attempt->transforms_only = true;
    jumble_status status =
        jumble_sparse_pack_and_solve((jumble_sparse){.call = call}, &packing, sets, attempt, &rows);
    attempt->sums = rows.count;
    for (size_t i = 0; status == JUMBLE_OK && i < rows.count; i++) {
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        sum[0] = 0;
        if (jumble_unpack_sum(&packing, rows.items + i * packing.words, sum) &&
            sum[0] >= sink->first && sum[0] <= sink->last)
            status = sink->take(sink->context, sum);
    }
    free(rows.items);
    return status;
}

/* Keys that are dense take one plain convolution. */
double jumble_sparse_sums_cost(const jumble_points sets[2], unsigned dimension, double sums)
{
    jumble_key_packing packing;
    if (!jumble_packing_make(&packing, sets[0], sets[1], dimension))
        return INFINITY;
    double span = 1;
    for (const jumble_packed_axis *axis = packing.axes; axis < packing.axes + dimension; axis++)
        span *= (double)axis->range[0] + (double)axis->range[1] + 1;
    double keys = (double)(sets[0].count + sets[1].count);
    return fmin(JUMBLE_NS_HASHED_SUM * sums,
                jumble_hashed_cost(span, keys, 0) + JUMBLE_NS_SORT * (keys + span));
}
