/* Whether each open vector occurs, by clustered 3SUM+ (paper §4.2): S is the vectors, and each run
 * gives an A and a B. Its cost hardly depends on S, so it wins for very many lengths on a text that
 * stays near a line, where bounds prune nothing. */
#include <math.h>
#include <stdlib.h>

#include "additive/clustered/clustered.h"
#include "query/count/batch.h"
#include "stored/prefixes.h"
#include "text/runs.h"

#define MAX_BYTES (UINT64_C(1) << 30)
#define NANOSECONDS_PER_TARGET 80.0 /* in each run */
#define CELLS 64

double jumble_batch_threesum_cost(const jumble_workload *workload, double limit)
{
    const jumble_text *text = workload->text;
    double cost = 0;
    if (JUMBLE_LEAST_TUBE_NANOSECONDS * (double)text->size.symbols > limit)
        return INFINITY;
    for (size_t i = 0; i < text->run_count && cost < limit; i++)
        if (text->runs[i].length >= workload->open[0].length)
            cost += NANOSECONDS_PER_TARGET * (double)workload->open_count +
                    jumble_stretch_tube_cost(text, text->runs[i].offset, text->runs[i].length,
                                             MAX_BYTES);
    return cost < limit ? cost : INFINITY;
}

static jumble_status solve_run(jumble_workload *workload, jumble_engine *engine,
                               const jumble_run *run, const int64_t *targets, bool *found)
{
    size_t count = workload->open_count;
    while (count > 0 && workload->open[count - 1].length > jumble_run_longest(workload->text, run))
        count--;
    if (count == 0)
        return JUMBLE_OK;
    jumble_prefixes prefixes;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_prefixes_make(&prefixes, workload->text, run->offset, run->length, run->length)) {
        jumble_clustered problem = {prefixes.dimension, prefixes.a, prefixes.b,
                                    {targets, count},   false,      CELLS};
        status = jumble_clustered_threesum(engine, &problem, found);
    }
    jumble_prefixes_free(&prefixes);
    for (size_t i = 0; status == JUMBLE_OK && i < count; i++)
        workload->open[i].windows |= found[i];
    return status;
}

jumble_status jumble_batch_threesum(jumble_workload *workload, const jumble_monitor *monitor)
{
    const jumble_text *text = workload->text;
    uint64_t random = workload->index ? workload->index->seed : 0;
    jumble_engine engine = {
        .kernels = text->kernels, .threads = 1, .monitor = monitor, .random = &random};
    int64_t *targets = jumble_allocate(workload->open_count, text->used_count * sizeof *targets);
    bool *found = jumble_allocate(workload->open_count, sizeof *found);
    jumble_status status = targets && found ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < workload->open_count; i++)
        jumble_point_of(text, jumble_open_counts(workload, i), workload->open[i].length,
                        targets + i * text->used_count);
    for (size_t i = 0; status == JUMBLE_OK && i < text->run_count; i++)
        status = solve_run(workload, &engine, &text->runs[i], targets, found);
    jumble_spectra_free(&engine.spectra);
    free(targets);
    free(found);
    return status;
}
