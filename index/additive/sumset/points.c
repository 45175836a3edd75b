/* The sums of a biclique of points, for the routes that cover other problems. */
#include <stdlib.h>

#include "additive/points/packing.h"
#include "additive/sumset/sparse.h"

/* Noise hides most sums from a sample, in one biclique after another. So each loss makes the next
 * try need this many times as much in its favour. */
#define CAUTION 10.0

jumble_status jumble_sparse_sums(jumble_sums_call *call, const jumble_points sets[2],
                                 unsigned dimension, double worth, const jumble_sum_sink *sink,
                                 bool *solved)
{
    jumble_key_packing packing;
    *solved = false;
    worth -= jumble_method_is_forced(call->method) ? 0 : CAUTION * call->lost;
    if (worth <= 0 || !jumble_packing_make(&packing, sets[0], sets[1], dimension))
        return JUMBLE_OK;
    uint64_t *keys[] = {jumble_pack_set(&packing, 0, sets[0]),
                        jumble_pack_set(&packing, 1, sets[1])};
    jumble_sparse problem = {.call = call,
                             .words = packing.words,
                             .keys = {keys[0], keys[1]},
                             .count = {sets[0].count, sets[1].count}};
    jumble_sum_rows rows = {0};
    jumble_status status = keys[0] && keys[1]
                               ? jumble_sparse_transform(&problem, worth, &rows, solved)
                               : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < rows.count; i++) {
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        sum[0] = 0;
        if (jumble_unpack_sum(&packing, rows.items + i * packing.words, sum) &&
            sum[0] >= sink->first && sum[0] <= sink->last)
            status = sink->take(sink->context, sum);
    }
    free(keys[0]);
    free(keys[1]);
    free(rows.items);
    return status;
}
