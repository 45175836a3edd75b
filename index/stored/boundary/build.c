/* Building a boundary: solve both sides of every run, then unite them. The threads share the bands
 * of each long run, and take short runs whole. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"
#include "stored/boundary/solve.h"
#include "stored/boundary/union.h"
#include "text/area.h"

#define LONG_RUN (UINT64_C(1) << 18) /* about 2 ms of work, which repays starting threads */
#define LONG_RUN_BY_SUMSET 4096
#define SHORT_RUN_TASKS 1024

struct build {
    const jumble_boundary_plan *plan;
    jumble_run_boundary *runs; /* longest first */
    size_t run_count;
    uint64_t *steps[JUMBLE_SIDES];
    jumble_solver *solvers; /* one per thread, as are the pruners */
    jumble_pruner *pruners;

    jumble_monitor pause;
    atomic_uint_fast64_t bands_done;
    uint64_t bands_total;

    size_t first_short_run;
    size_t runs_per_task;
};

/* Reports the progress of the whole build, whatever part asks. */
static bool proceed(void *context, double done_by_part)
{
    (void)done_by_part;
    struct build *build = context;
    double done = (double)atomic_load(&build->bands_done) / (double)build->bands_total;
    return jumble_proceed(build->plan->monitor, done);
}

static void advance(void *context, uint64_t bands)
{
    atomic_fetch_add_explicit(&((struct build *)context)->bands_done, bands, memory_order_relaxed);
}

static jumble_status solve(const struct build *build, jumble_solver *solver,
                           const jumble_run_boundary *run)
{
    uint64_t *const steps[] = {build->steps[JUMBLE_FEWEST] + run->position / 64,
                               build->steps[JUMBLE_MOST] + run->position / 64};
    return jumble_solve_run(solver, run->run, run->longest, steps);
}

static jumble_status solve_short_runs(void *context, size_t task, unsigned worker)
{
    struct build *build = context;
    size_t first = build->first_short_run + task * build->runs_per_task;
    size_t end = JUMBLE_MIN(first + build->runs_per_task, build->run_count);
    jumble_status status = proceed(build, 0) ? JUMBLE_OK : JUMBLE_CANCELLED;
    for (size_t i = first; i < end && status == JUMBLE_OK; i++)
        status = solve(build, &build->solvers[worker], &build->runs[i]);
    return status;
}

static jumble_status solve_runs(struct build *build)
{
    bool by_sumset = jumble_method_is_forced(build->plan->options.method);
    unsigned threads = build->plan->options.threads;
    build->solvers->engine.threads = threads;
    for (; build->first_short_run < build->run_count; build->first_short_run++) {
        const jumble_run_boundary *run = &build->runs[build->first_short_run];
        if (run->run->length < (by_sumset ? LONG_RUN_BY_SUMSET : LONG_RUN))
            break;
        jumble_status status = solve(build, build->solvers, run);
        if (status != JUMBLE_OK)
            return status;
    }
    build->solvers->engine.threads = 1;
    size_t rest = build->run_count - build->first_short_run;
    build->runs_per_task = rest / SHORT_RUN_TASKS + 1;
    return jumble_parallel(threads, (rest + build->runs_per_task - 1) / build->runs_per_task,
                           solve_short_runs, build);
}

static int longest_first(const void *a, const void *b)
{
    const jumble_run_boundary *left = a;
    const jumble_run_boundary *right = b;
    if (left->longest != right->longest)
        return left->longest < right->longest ? 1 : -1;
    return (left->run->length < right->run->length) - (left->run->length > right->run->length);
}

static bool set_up(struct build *build)
{
    const jumble_boundary_plan *plan = build->plan;
    build->run_count = plan->text->run_count;
    build->runs = jumble_allocate(build->run_count, sizeof *build->runs);
    build->solvers = jumble_allocate(plan->options.threads, sizeof *build->solvers);
    build->pruners = jumble_allocate(plan->options.threads, sizeof *build->pruners);
    if (!build->runs || !build->solvers || !build->pruners)
        return false;
    build->pause = (jumble_monitor){proceed, build};
    for (unsigned i = 0; i < plan->options.threads; i++) {
        build->pruners[i] = (jumble_pruner){.kernels = plan->text->kernels, .pause = &build->pause};
        build->solvers[i] = (jumble_solver){
            .method = plan->options.method,
            .seed = plan->options.seed,
            .ones = plan->ones,
            .engine = {.kernels = plan->text->kernels, .threads = 1, .monitor = &build->pause},
            .pruners = &build->pruners[i],
            .advance = advance,
            .context = build,
        };
    }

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
    build->bands_total = words * JUMBLE_SIDES;
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        build->steps[side] = jumble_allocate(words + 2, sizeof(uint64_t));
    return build->steps[JUMBLE_FEWEST] && build->steps[JUMBLE_MOST];
}

static void count_pairs(const struct build *build, jumble_build_stats *stats)
{
    jumble_wide windows = 0;
    for (size_t i = 0; i < build->run_count; i++) {
        const jumble_run_boundary *run = &build->runs[i];
        jumble_area all = {0, UINT64_MAX, 1, run->longest};
        windows += jumble_area_windows(build->plan->text, all, run->run);
    }
    uint64_t pairs = (uint64_t)JUMBLE_MIN(windows, UINT64_MAX);
    double direct = 0;
    double fft = 0;
    for (unsigned i = 0; i < build->plan->options.threads; i++) {
        const jumble_solver *solver = &build->solvers[i];
        /* `auto` takes the sides one at a time, and the paper's route both at once. */
        double sides = solver->method == JUMBLE_METHOD_AUTO ? JUMBLE_SIDES : 1;
        direct += (double)build->pruners[i].starts_tried * 64 / JUMBLE_SIDES +
                  solver->engine.pairs_direct;
        fft += solver->engine.pairs_fft / sides;
        stats->bicliques += solver->engine.bicliques;
    }
    /* Cells may overlap, and be tried twice. */
    stats->pairs_direct = direct < (double)pairs ? (uint64_t)direct : pairs;
    pairs -= stats->pairs_direct;
    stats->pairs_fft = fft < (double)pairs ? (uint64_t)fft : pairs;
    stats->pairs_pruned = pairs - stats->pairs_fft;
}

jumble_status jumble_boundary_build(const jumble_boundary_plan *plan, jumble_boundary *boundary,
                                    jumble_build_stats *stats, jumble_error *error)
{
    struct build build = {.plan = plan};
    *boundary = (jumble_boundary){0};
    jumble_status status = set_up(&build) ? solve_runs(&build) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        count_pairs(&build, stats);
    for (unsigned i = 0; build.solvers && build.pruners && i < plan->options.threads; i++) {
        jumble_pruner_free(&build.pruners[i]);
        jumble_walk_free(&build.solvers[i].walk);
        jumble_spectra_free(&build.solvers[i].engine.spectra);
    }
    if (status == JUMBLE_OK)
        status =
            jumble_boundary_unite(build.runs, build.run_count, build.steps, &build.pause, boundary);
    free(build.solvers);
    free(build.pruners);
    free(build.runs);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        free(build.steps[side]);
    return jumble_task_outcome(status, error);
}
