/* Building a boundary: solve both sides of every run, then unite them. The threads share the bands
 * of each long run, and take short runs whole. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"
#include "boundary/prune.h"
#include "boundary/union.h"

#define LONG_RUN (UINT64_C(1) << 18) /* about 2 ms of work, which repays starting threads */
#define BANDS_PER_TASK 256
#define SHORT_RUN_TASKS 1024

struct worker {
    jumble_pruner pruner;
    jumble_walk walk;
};

struct build {
    const jumble_boundary_plan *plan;
    jumble_run_boundary *runs; /* longest first */
    size_t run_count;
    uint64_t *steps[JUMBLE_SIDES];
    struct worker *workers;

    jumble_monitor pause;
    atomic_uint_fast64_t bands_done;
    uint64_t bands_total;

    /* What the tasks in progress share. */
    size_t first_run;
    size_t runs_per_task;
    unsigned side;
};

static size_t bands_of(const jumble_run_boundary *run)
{
    return run->longest / 64 + 1;
}

static uint64_t *words_of(const struct build *build, const jumble_run_boundary *run, unsigned side)
{
    return build->steps[side] + run->position / 64;
}

/* Reports the progress of the whole build, whatever part asks. */
static bool proceed(void *context, double done_by_part)
{
    (void)done_by_part;
    struct build *build = context;
    double done = (double)atomic_load(&build->bands_done) / (double)build->bands_total;
    return jumble_proceed(build->plan->monitor, done);
}

static jumble_status report(struct build *build, uint64_t bands)
{
    atomic_fetch_add(&build->bands_done, bands);
    return proceed(build, 0) ? JUMBLE_OK : JUMBLE_CANCELLED;
}

static bool prepare(const struct build *build, jumble_walk *walk, const jumble_run_boundary *run,
                    unsigned side, unsigned threads)
{
    return jumble_walk_prepare(walk, build->plan->ones, run->run->offset, run->run->length,
                               side == JUMBLE_FEWEST, threads);
}

/* The fewest ones rise exactly where the most zeros do not. */
static void parity_to_steps(const struct build *build, const jumble_run_boundary *run,
                            unsigned side)
{
    uint64_t *words = words_of(build, run, side);
    uint64_t flip = side == JUMBLE_FEWEST ? UINT64_MAX : 0;
    uint64_t before = 0;
    for (size_t i = 0, bands = bands_of(run); i < bands; i++) {
        uint64_t parity = words[i];
        words[i] = parity ^ (parity << 1 | before) ^ flip;
        before = parity >> 63;
    }
}

static jumble_status solve_bands(void *context, size_t task, unsigned worker)
{
    struct build *build = context;
    const jumble_run_boundary *run = &build->runs[build->first_run];
    size_t first = task * BANDS_PER_TASK;
    size_t end = JUMBLE_MIN(first + BANDS_PER_TASK, bands_of(run));
    jumble_status status = jumble_prune(&build->workers[worker].pruner, &build->workers[0].walk,
                                        first, end, words_of(build, run, build->side));
    return status == JUMBLE_OK ? report(build, end - first) : status;
}

static jumble_status solve_long_run(struct build *build)
{
    const jumble_run_boundary *run = &build->runs[build->first_run];
    unsigned threads = build->plan->threads;
    for (build->side = 0; build->side < JUMBLE_SIDES; build->side++) {
        if (!prepare(build, &build->workers[0].walk, run, build->side, threads))
            return JUMBLE_RESOURCE_EXHAUSTED;
        jumble_status status =
            jumble_parallel(threads, (bands_of(run) - 1) / BANDS_PER_TASK + 1, solve_bands, build);
        if (status != JUMBLE_OK)
            return status;
        parity_to_steps(build, run, build->side);
    }
    return JUMBLE_OK;
}

static jumble_status solve_short_runs(void *context, size_t task, unsigned worker_number)
{
    struct build *build = context;
    struct worker *worker = &build->workers[worker_number];
    size_t first = build->first_run + task * build->runs_per_task;
    size_t end = JUMBLE_MIN(first + build->runs_per_task, build->run_count);
    uint64_t bands = 0;
    for (const jumble_run_boundary *run = build->runs + first; run < build->runs + end; run++) {
        for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
            if (!prepare(build, &worker->walk, run, side, 1))
                return JUMBLE_RESOURCE_EXHAUSTED;
            jumble_status status = jumble_prune(&worker->pruner, &worker->walk, 0, bands_of(run),
                                                words_of(build, run, side));
            if (status != JUMBLE_OK)
                return status;
            parity_to_steps(build, run, side);
            bands += bands_of(run);
        }
    }
    return report(build, bands);
}

static jumble_status solve_runs(struct build *build)
{
    for (; build->first_run < build->run_count; build->first_run++) {
        if (build->runs[build->first_run].run->length < LONG_RUN)
            break;
        jumble_status status = solve_long_run(build);
        if (status != JUMBLE_OK)
            return status;
    }
    size_t rest = build->run_count - build->first_run;
    build->runs_per_task = rest / SHORT_RUN_TASKS + 1;
    return jumble_parallel(build->plan->threads,
                           (rest + build->runs_per_task - 1) / build->runs_per_task,
                           solve_short_runs, build);
}

static int longest_first(const void *a, const void *b)
{
    uint64_t left = ((const jumble_run_boundary *)a)->run->length;
    uint64_t right = ((const jumble_run_boundary *)b)->run->length;
    return (left < right) - (left > right);
}

static bool set_up(struct build *build)
{
    const jumble_boundary_plan *plan = build->plan;
    build->run_count = plan->text->run_count;
    build->runs = jumble_allocate(build->run_count, sizeof *build->runs);
    build->workers = jumble_allocate(plan->threads, sizeof *build->workers);
    if (!build->runs || !build->workers)
        return false;
    build->pause = (jumble_monitor){proceed, build};
    for (unsigned i = 0; i < plan->threads; i++)
        build->workers[i].pruner =
            (jumble_pruner){.kernels = plan->text->kernels, .pause = &build->pause};

    for (size_t i = 0; i < build->run_count; i++)
        build->runs[i].run = &plan->text->runs[i];
    qsort(build->runs, build->run_count, sizeof *build->runs, longest_first);
    size_t words = 0;
    for (size_t i = 0; i < build->run_count; i++) {
        jumble_run_boundary *run = &build->runs[i];
        run->longest = JUMBLE_MIN(run->run->length, plan->max_length);
        run->position = words * 64;
        words += bands_of(run);
    }
    build->bands_total = words * JUMBLE_SIDES;
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        build->steps[side] = jumble_allocate(words + 2, sizeof(uint64_t));
    return build->steps[JUMBLE_FEWEST] && build->steps[JUMBLE_MOST];
}

static void count_pairs(const struct build *build, jumble_build_stats *stats)
{
    __extension__ typedef unsigned __int128 wide;
    wide windows = 0;
    for (size_t i = 0; i < build->run_count; i++) {
        const jumble_run_boundary *run = &build->runs[i];
        windows += (wide)run->longest * (2 * run->run->length - run->longest + 1) / 2;
    }
    uint64_t pairs = (uint64_t)JUMBLE_MIN(windows, UINT64_MAX);
    uint64_t direct = 0;
    for (unsigned i = 0; i < build->plan->threads; i++)
        direct += build->workers[i].pruner.starts_tried * 64 / JUMBLE_SIDES;
    stats->pairs_direct = JUMBLE_MIN(direct, pairs); /* a leaf may be tried twice */
    stats->pairs_pruned = pairs - stats->pairs_direct;
}

jumble_status jumble_boundary_build(const jumble_boundary_plan *plan, jumble_boundary *boundary,
                                    jumble_build_stats *stats, jumble_error *error)
{
    struct build build = {.plan = plan};
    *boundary = (jumble_boundary){0};
    jumble_status status = set_up(&build) ? solve_runs(&build) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        count_pairs(&build, stats);
    for (unsigned i = 0; build.workers && i < plan->threads; i++) {
        jumble_pruner_free(&build.workers[i].pruner);
        jumble_walk_free(&build.workers[i].walk);
    }
    if (status == JUMBLE_OK)
        status =
            jumble_boundary_unite(build.runs, build.run_count, build.steps, &build.pause, boundary);
    free(build.workers);
    free(build.runs);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        free(build.steps[side]);
    return jumble_task_outcome(status, error);
}
