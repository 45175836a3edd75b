/* Whether each open vector occurs, by 3SUM+ (paper §4.2): S is the vectors, and each run
 * gives an A and a B. Its cost hardly depends on S, so it wins for very many lengths on a text that
 * stays near a line, where bounds prune nothing. */
#include <math.h>
#include <stdlib.h>

#include "additive/threesum/solve.h"
#include "cost/stored.h"
#include "query/count/batch.h"
#include "stored/prefixes.h"
#include "text/runs.h"

#define MAX_BYTES (UINT64_C(1) << 30)
/* Each run sorts the targets, and looks each up among its sums. */
#define PER_TARGET (3 * JUMBLE_NS_SORT + 2 * JUMBLE_NS_TABLE_LOOK_UP)

double jumble_batch_threesum_cost(const jumble_workload *workload, double limit)
{
    const jumble_text *text = workload->text;
    double cost = 0;
    if (JUMBLE_NS_TUBE_SYMBOL * (double)text->size.symbols > limit)
        return INFINITY;
    for (size_t i = 0; i < text->run_count && cost < limit; i++)
        if (text->runs[i].length >= workload->open[0].length)
            cost += PER_TARGET * (double)workload->open_count +
                    jumble_stretch_tube_cost(text, text->runs[i].offset, text->runs[i].length,
                                             MAX_BYTES);
    return cost < limit ? cost : INFINITY;
}

/* A length is the sum of a vector's counts, so the points have diagonals
 * (additive/threesum/solve.h) as soon as none is negative. For that, B and the targets are moved
 * until B starts at 0. */
static jumble_status solve_prefixes(jumble_workload *workload, jumble_sums_call *call,
                                    const jumble_prefixes *prefixes, size_t count, int64_t *targets,
                                    bool *found)
{
    unsigned dimension = prefixes->dimension;
    int64_t *b = (int64_t *)prefixes->b.items;
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (workload->open[i].original != i)
            continue;
        int64_t *target = targets + distinct++ * dimension;
        jumble_point_of(workload->text, jumble_open_counts(workload, i), workload->open[i].length,
                        target);
        for (unsigned axis = 0; axis < dimension; axis++)
            target[axis] -= b[axis];
    }
    for (size_t i = prefixes->b.count; i-- > 0;)
        for (unsigned axis = 0; axis < dimension; axis++)
            b[i * dimension + axis] -= b[axis];
    jumble_three_sets problem = {.dimension = dimension,
                                 .sets = {prefixes->a, prefixes->b, {targets, distinct}},
                                 .has_diagonals = dimension > 1};
    JUMBLE_TRY(jumble_threesum_solve(call, &problem, found));
    for (size_t i = 0, target = 0; i < count; i++)
        if (workload->open[i].original == i)
            workload->open[i].windows |= found[target++];
    return JUMBLE_OK;
}

static jumble_status solve_run(jumble_workload *workload, jumble_sums_call *call,
                               const jumble_run *run, int64_t *targets, bool *found)
{
    size_t count = workload->open_count;
    while (count > 0 && workload->open[count - 1].length > jumble_run_longest(workload->text, run))
        count--;
    if (count == 0)
        return JUMBLE_OK;
    jumble_prefixes prefixes;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_prefixes_make(&prefixes, workload->text, run->offset, run->length, run->length))
        status = solve_prefixes(workload, call, &prefixes, count, targets, found);
    jumble_prefixes_free(&prefixes);
    return status;
}

jumble_status jumble_batch_threesum(jumble_workload *workload, const jumble_monitor *monitor)
{
    const jumble_text *text = workload->text;
    jumble_sums_options options = {JUMBLE_METHOD_AUTO, workload->index ? workload->index->seed : 0,
                                   monitor};
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin(&call, &options);
    call.engine.kernels = text->kernels;
    int64_t *targets = jumble_allocate(workload->open_count, text->used_count * sizeof *targets);
    bool *found = jumble_allocate(workload->open_count, sizeof *found);
    if (!targets || !found)
        status = JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < text->run_count; i++)
        status = solve_run(workload, &call, &text->runs[i], targets, found);
    free(targets);
    free(found);
    return jumble_sums_call_end(&call, status, NULL, NULL);
}
