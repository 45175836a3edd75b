/* Spreading runs over threads, and adding up their progress and their work. The threads share the
 * lengths of each long run, and take short runs whole. */
#include "stored/boundary/steps.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "additive/fft/product.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "stored/boundary/boundary.h"
#include "stored/boundary/solve.h"

#define LEAST_SHARED_RUN_BY_SUMSET 4096
#define SHORT_RUN_TASKS 1024
#define LEAST_RESIDUE_BYTES 64 /* per symbol, as is the next */
#define VIEW_BYTES 10

struct team {
    const jumble_steps_plan *plan;
    const jumble_run_boundary *runs;
    size_t run_count;
    uint64_t *const *steps;
    jumble_solver *solvers; /* one per thread, as are the pruners */
    jumble_pruner *pruners;

    jumble_monitor pause;
    atomic_uint_fast64_t bands_done;
    uint64_t bands_total;

    size_t first_short_run;
    size_t runs_per_task;
};

uint64_t jumble_boundary_least_bytes(jumble_method method, uint64_t symbols)
{
    return method == JUMBLE_METHOD_RESIDUE
               ? JUMBLE_LEAST_TRANSFORM_BYTES + LEAST_RESIDUE_BYTES * symbols
               : 0;
}

uint64_t jumble_boundary_useful_bytes(jumble_method method, uint64_t symbols)
{
    uint64_t each = method == JUMBLE_METHOD_RESIDUE ? JUMBLE_RESIDUE_BYTES
                                                    : JUMBLE_TRANSFORM_BYTES + VIEW_BYTES;
    uint64_t once =
        jumble_method_is_forced(method) ? JUMBLE_MAX_PRODUCT_BYTES : JUMBLE_LEAST_TRANSFORM_BYTES;
    return method == JUMBLE_METHOD_PRUNE ? 0 : once + (JUMBLE_SECOND_PASS_BYTES + each) * symbols;
}

/* Reports the progress of all the runs, whatever part asks. */
static bool proceed(void *context, double done_by_part)
{
    (void)done_by_part;
    struct team *team = context;
    double done = (double)atomic_load(&team->bands_done) / (double)team->bands_total;
    return jumble_proceed(team->plan->monitor, done);
}

static void advance(void *context, uint64_t bands)
{
    atomic_fetch_add_explicit(&((struct team *)context)->bands_done, bands, memory_order_relaxed);
}

static jumble_status solve(const struct team *team, jumble_solver *solver,
                           const jumble_run_boundary *run)
{
    uint64_t *const steps[] = {team->steps[JUMBLE_FEWEST] + run->position / 64,
                               team->steps[JUMBLE_MOST] + run->position / 64};
    return jumble_solve_run(solver, run->run, run->longest, steps);
}

static jumble_status solve_short_runs(void *context, size_t task, unsigned worker)
{
    struct team *team = context;
    size_t first = team->first_short_run + task * team->runs_per_task;
    size_t end = JUMBLE_MIN(first + team->runs_per_task, team->run_count);
    jumble_status status = jumble_go_on(&team->pause, 0);
    for (size_t i = first; i < end && status == JUMBLE_OK; i++)
        status = solve(team, &team->solvers[worker], &team->runs[i]);
    return status;
}

static jumble_status solve_runs(struct team *team)
{
    const jumble_steps_plan *plan = team->plan;
    uint64_t least_shared =
        jumble_method_is_forced(plan->method) || plan->method == JUMBLE_METHOD_RESIDUE
            ? LEAST_SHARED_RUN_BY_SUMSET
            : plan->tuning.least_shared_run;
    team->solvers->engine.threads = plan->threads;
    uint64_t memory = plan->memory ? plan->memory : UINT64_MAX;
    team->solvers->memory = memory;
    for (; team->first_short_run < team->run_count; team->first_short_run++) {
        const jumble_run_boundary *run = &team->runs[team->first_short_run];
        if (run->run->length < least_shared)
            break;
        jumble_status status = solve(team, team->solvers, run);
        if (status != JUMBLE_OK)
            return status;
    }
    team->solvers->engine.threads = 1;
    size_t rest = team->run_count - team->first_short_run;
    if (rest == 0)
        return JUMBLE_OK;
    /* The threads divide the memory, so there are only as many as leave each what it needs. */
    uint64_t needed =
        jumble_boundary_least_bytes(plan->method, team->runs[team->first_short_run].run->length);
    uint64_t fitting = JUMBLE_MAX(memory / JUMBLE_MAX(needed, 1), 1);
    unsigned threads = (unsigned)JUMBLE_MIN(JUMBLE_MIN(plan->threads, rest), fitting);
    for (unsigned thread = 0; thread < threads; thread++)
        team->solvers[thread].memory = memory / threads;
    team->runs_per_task = rest / SHORT_RUN_TASKS + 1;
    return jumble_parallel(threads, (rest + team->runs_per_task - 1) / team->runs_per_task,
                           solve_short_runs, team);
}

static void start_solver(struct team *team, unsigned thread)
{
    const jumble_steps_plan *plan = team->plan;
    team->pruners[thread] = (jumble_pruner){.kernels = plan->kernels, .pause = &team->pause};
    team->solvers[thread] =
        (jumble_solver){.method = plan->method,
                        .seed = plan->seed,
                        .ones = plan->ones,
                        .tuning = &plan->tuning,
                        .engine = {.kernels = plan->kernels, .threads = 1, .monitor = &team->pause},
                        .pruners = &team->pruners[thread],
                        .advance = advance,
                        .context = team};
}

static void finish_solver(jumble_solver *solver, jumble_steps_work *work)
{
    const jumble_engine *engine = &solver->engine;
    const uint64_t *events = solver->pruners->events;
    double passes = jumble_method_is_forced(solver->method) ? 1 : JUMBLE_SIDES;
    work->pairs_direct +=
        (64 * (double)events[JUMBLE_STARTS_TRIED] + engine->pairs_direct) / passes;
    work->pairs_fft += engine->pairs_fft / passes;
    work->bicliques += engine->bicliques;
    work->transforms += engine->transforms;
    work->operations += engine->operations;
    work->nanoseconds += solver->pruners->spent;
    for (unsigned event = 0; event < JUMBLE_BOUNDARY_EVENTS; event++)
        work->events[event] += events[event];
    jumble_pruner_free(solver->pruners);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        jumble_walk_free(&solver->walks[side]);
    jumble_spectra_free(&solver->engine.spectra);
}

jumble_status jumble_steps_of_runs(const jumble_steps_plan *plan, const jumble_run_boundary *runs,
                                   size_t count, uint64_t *const steps[JUMBLE_SIDES],
                                   jumble_steps_work *work)
{
    struct team team = {.plan = plan,
                        .runs = runs,
                        .run_count = count,
                        .steps = steps,
                        .solvers = jumble_allocate(plan->threads, sizeof *team.solvers),
                        .pruners = jumble_allocate(plan->threads, sizeof *team.pruners),
                        .pause = {proceed, &team}};
    for (size_t i = 0; i < count; i++)
        team.bands_total += JUMBLE_SIDES * jumble_bands_of(runs[i].longest);
    *work = (jumble_steps_work){0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (team.solvers && team.pruners) {
        for (unsigned thread = 0; thread < plan->threads; thread++)
            start_solver(&team, thread);
        status = solve_runs(&team);
        for (unsigned thread = 0; thread < plan->threads; thread++)
            finish_solver(&team.solvers[thread], work);
    }
    free(team.solvers);
    free(team.pruners);
    return status;
}

jumble_status jumble_steps_of_string(const jumble_steps_plan *plan,
                                     uint64_t *const steps[JUMBLE_SIDES], jumble_steps_work *work)
{
    const jumble_run whole = {.length = plan->ones->length};
    const jumble_run_boundary run = {.run = &whole, .longest = whole.length};
    return jumble_steps_of_runs(plan, &run, 1, steps, work);
}
