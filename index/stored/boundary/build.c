/* Building a boundary: find the steps of every run, then unite them. */
#include <stdlib.h>

#include "base/parallel.h"
#include "stored/boundary/steps.h"
#include "text/area.h"

struct build {
    const jumble_boundary_plan *plan;
    jumble_run_boundary *runs; /* longest first */
    size_t run_count;
    uint64_t *steps[JUMBLE_SIDES];
};

static int longest_first(const void *a, const void *b)
{
    const jumble_run_boundary *left = a;
    const jumble_run_boundary *right = b;
    if (left->longest != right->longest)
        return left->longest < right->longest ? 1 : -1;
    return (left->run->length < right->run->length) - (left->run->length > right->run->length);
}

/* Gives each run its place in the arrays of steps. */
static bool lay_out(struct build *build)
{
    const jumble_boundary_plan *plan = build->plan;
    build->run_count = plan->text->run_count;
    build->runs = jumble_allocate(build->run_count, sizeof *build->runs);
    if (!build->runs)
        return false;
    for (size_t i = 0; i < build->run_count; i++) {
        const jumble_run *run = build->runs[i].run = &plan->text->runs[i];
        build->runs[i].longest = JUMBLE_MIN(jumble_run_longest(plan->text, run), plan->max_length);
    }
    qsort(build->runs, build->run_count, sizeof *build->runs, longest_first);
    size_t words = 0;
    for (size_t i = 0; i < build->run_count; i++) {
        jumble_run_boundary *run = &build->runs[i];
        run->position = words * 64;
        words += jumble_bands_of(run->longest);
    }
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        build->steps[side] = jumble_allocate(words + 2, sizeof(uint64_t));
    return build->steps[JUMBLE_FEWEST] && build->steps[JUMBLE_MOST];
}

/* Shares the text's windows out among the routes. The work may count some of them twice. */
static void count_pairs(const struct build *build, const jumble_steps_work *work,
                        jumble_build_stats *stats)
{
    jumble_wide windows = 0;
    for (size_t i = 0; i < build->run_count; i++) {
        const jumble_run_boundary *run = &build->runs[i];
        jumble_area all = {0, UINT64_MAX, 1, run->longest, UINT64_MAX};
        windows += jumble_area_windows(build->plan->text, all, run->run);
    }
    uint64_t pairs = (uint64_t)JUMBLE_MIN(windows, UINT64_MAX);
    stats->pairs_direct = work->pairs_direct < (double)pairs ? (uint64_t)work->pairs_direct : pairs;
    pairs -= stats->pairs_direct;
    stats->pairs_fft = work->pairs_fft < (double)pairs ? (uint64_t)work->pairs_fft : pairs;
    stats->pairs_pruned = pairs - stats->pairs_fft;
    stats->bicliques += work->bicliques;
}

jumble_status jumble_boundary_build(const jumble_boundary_plan *plan, jumble_boundary *boundary,
                                    jumble_build_stats *stats, jumble_error *error)
{
    struct build build = {.plan = plan};
    const jumble_steps_plan steps_plan = {.ones = plan->ones,
                                          .kernels = plan->text->kernels,
                                          .method = plan->options.method,
                                          .seed = plan->options.seed,
                                          .threads = plan->options.threads,
                                          .memory = plan->options.memory,
                                          .monitor = plan->monitor,
                                          .tuning = JUMBLE_USUAL_TUNING};
    jumble_steps_work work;
    *boundary = (jumble_boundary){0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (lay_out(&build))
        status = jumble_steps_of_runs(&steps_plan, build.runs, build.run_count, build.steps, &work);
    if (status == JUMBLE_OK) {
        jumble_stage at_the_end = {plan->monitor, 1, 1};
        const jumble_monitor pause = jumble_stage_monitor(&at_the_end);
        count_pairs(&build, &work, stats);
        status = jumble_boundary_unite(build.runs, build.run_count, build.steps, &pause, boundary);
    }
    free(build.runs);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        free(build.steps[side]);
    return jumble_task_outcome(status, error);
}
