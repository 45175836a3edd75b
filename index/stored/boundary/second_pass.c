/* The lengths that the first pass put off, on both sides of a run:
 *
 *   1. Survey each side, and add the views that pay.
 *   2. Cover what survives in bulk by bicliques, and transform those that are worth it.
 *   3. Prune the rest.
 *   4. `residue` takes whatever is then open.
 *
 * The ceiling is the price of `residue`. Planning and transforms may each cost that much at most,
 * and pruning stops once it has, or does not start if it is expected to. So the whole takes a
 * constant times that price, on every string. There is no ceiling if `residue` would not fit the
 * memory. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "stored/boundary/best.h"
#include "stored/boundary/solver.h"
#include "stored/boundary/survey.h"
#include "stored/boundary/windows.h"

#define VIEWS_SHARE 0.25    /* of the memory that is left, at most */
#define SAMPLING_SHARE 0.01 /* of the work that a transform may take away */
#define BULK_PROGRESS 0.7

struct pass {
    jumble_window_curves windows; /* first, since `guess` gets it */
    jumble_solver *solver;
    jumble_ties ties[JUMBLE_SIDES];
    jumble_survey surveys[JUMBLE_SIDES];
    double memory; /* that is left */
    double ceiling;
    const jumble_monitor *monitor;

    /* Of the search in hand. */
    size_t stretch_groups;
    size_t stretches; /* of a side */
    size_t most_seeds;
    double first_progress;
    atomic_uint_fast64_t spent; /* by all searches */
};

static size_t transform_bytes(double memory, const jumble_run *run, double per_symbol)
{
    return (size_t)fmax(
        fmin(memory, fmax(JUMBLE_LEAST_TRANSFORM_BYTES, per_symbol * (double)run->length)), 1);
}

static double spare_memory(const jumble_solver *solver, const jumble_run *run)
{
    return (double)solver->memory - JUMBLE_SECOND_PASS_BYTES * (double)run->length;
}

double jumble_ceiling_of(const jumble_solver *solver, const jumble_run *run, uint64_t longest)
{
    const jumble_engine limits = {
        .max_bytes = transform_bytes(spare_memory(solver, run), run, JUMBLE_RESIDUE_BYTES)};
    const jumble_curves curves = {.count = {run->length + 1, run->length + 1},
                                  .mirrored = true,
                                  .first = run->length - longest,
                                  .end = run->length + longest + 1};
    double price = jumble_residue_cost(&limits, &curves, 1);
    return isinf(price) ? price : solver->tuning->residue_price * price;
}

static bool start_side(struct pass *pass, unsigned side, const jumble_put_off *put_off,
                       size_t bands)
{
    jumble_ties *ties = pass->windows.sides[side] = &pass->ties[side];
    *ties = (jumble_ties){.walk = put_off->walk,
                          .top_level = pass->solver->tuning->top_level,
                          .bands = bands,
                          .bests = jumble_allocate(bands, sizeof *ties->bests),
                          .open = jumble_allocate(jumble_groups_of(bands), sizeof *ties->open),
                          .views = {{.pyramid = put_off->walk->pyramid}},
                          .view_count = 1};
    if (!ties->bests || !ties->open)
        return false;
    for (size_t group = 0; group < jumble_groups_of(bands); group++)
        ties->open[group] = put_off->stretches[group / pass->stretch_groups];
    for (size_t band = 0; band < bands; band++)
        if (ties->open[band / JUMBLE_FANOUT])
            jumble_best_start(&ties->bests[band], ties->walk, band);
    return pass->solver->method != JUMBLE_METHOD_AUTO ||
           jumble_kinds_make(&ties->kinds, ties->walk, ties->top_level);
}

static jumble_status search_stretch(void *context, size_t task, unsigned worker)
{
    struct pass *pass = context;
    jumble_ties *ties = pass->windows.sides[task / pass->stretches];
    size_t first = task % pass->stretches * pass->stretch_groups;
    if (!ties || (double)atomic_load(&pass->spent) > pass->ceiling)
        return JUMBLE_OK;
    size_t groups = JUMBLE_MIN(pass->stretch_groups, jumble_groups_of(ties->bands) - first);
    if (!memchr(ties->open + first, true, groups))
        return JUMBLE_OK;
    jumble_pruner *pruner = &pass->solver->pruners[worker];
    double before = pruner->spent;
    JUMBLE_TRY(jumble_search_ties(
        pruner, &(jumble_tie_search){ties, first, groups, pass->most_seeds, NULL}));
    atomic_fetch_add(&pass->spent, (uint64_t)(pruner->spent - before));
    double done = (double)task / (double)(JUMBLE_SIDES * pass->stretches);
    return jumble_go_on(pass->monitor, pass->most_seeds ? 0
                                                        : pass->first_progress +
                                                              (1 - pass->first_progress) * done);
}

static jumble_status search_all(struct pass *pass, size_t most_seeds)
{
    pass->most_seeds = most_seeds;
    return jumble_parallel(pass->solver->engine.threads, JUMBLE_SIDES * pass->stretches,
                           search_stretch, pass);
}

/* A seed has 16 leaves in each of 16 bands. */
static jumble_status guess(void *context, double allowance)
{
    struct pass *pass = context;
    double groups = (double)(JUMBLE_SIDES * pass->stretches * pass->stretch_groups);
    return search_all(pass, 1 + (size_t)fmin(allowance / (groups * 256 * JUMBLE_USUAL_LEAF), 1e6));
}

static double view_bytes(const jumble_ties *ties)
{
    return (double)(jumble_pyramid_size(ties->walk) * sizeof(int32_t));
}

static jumble_status survey_side(struct pass *pass, unsigned side, const jumble_curves *curves)
{
    jumble_solver *solver = pass->solver;
    jumble_ties *ties = &pass->ties[side];
    double fitting = 1 + VIEWS_SHARE * pass->memory / view_bytes(ties);
    pass->surveys[side] =
        (jumble_survey){.ties = ties,
                        .pruner = solver->pruners,
                        .curves = curves,
                        .view_worth = solver->tuning->view_worth,
                        .most_cost = pass->ceiling,
                        .most_views = (size_t)fmin(fitting, JUMBLE_MAX_SURVEYED_VIEWS),
                        .sample.random = solver->seed};
    JUMBLE_TRY(jumble_survey_views(&pass->surveys[side]));
    pass->memory -= (double)(ties->view_count - 1) * view_bytes(ties);
    return JUMBLE_OK;
}

/* Lists the survivors of both sides, of a longer sample, but not of one as long as a transform. The
 * caller frees the cells. */
static jumble_status list_cells(struct pass *pass, jumble_bulk *bulk)
{
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        jumble_survey *survey = &pass->surveys[side];
        if (survey->ties)
            JUMBLE_TRY(jumble_survey_sample(survey,
                                            fmin(SAMPLING_SHARE * jumble_survey_cost(survey),
                                                 jumble_bulk_least_worth(pass->windows.size) / 2)));
    }
    bulk->cells = jumble_allocate(pass->surveys[0].sample.count + pass->surveys[1].sample.count,
                                  sizeof *bulk->cells);
    for (unsigned side = 0; bulk->cells && side < JUMBLE_SIDES; side++) {
        const jumble_sample *sample = &pass->surveys[side].sample;
        for (size_t i = 0; i < sample->count; i++) {
            jumble_costly_cell *cell = &bulk->cells[bulk->cell_count++];
            *cell = jumble_cell_of_survivor(&pass->windows, side, &sample->survivors[i]);
            cell->cost *= pass->solver->tuning->bulk_worth;
        }
    }
    return bulk->cells ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Stage 2. `*cost` becomes what is left. The bicliques' views take the transforms' room. */
static jumble_status transform_bulk(struct pass *pass, const jumble_curves *curves, double *cost)
{
    jumble_engine *engine = &pass->solver->engine;
    jumble_bulk bulk = {
        .curves = curves, .block_bits = 6, .allowance = pass->ceiling, .guess = guess};
    jumble_covered covered = {0};
    jumble_stage stage = {pass->monitor, 0, BULK_PROGRESS};
    const jumble_monitor staged = jumble_stage_monitor(&stage);
    jumble_status status = list_cells(pass, &bulk);
    engine->max_bytes = transform_bytes(pass->memory, pass->windows.run, JUMBLE_TRANSFORM_BYTES);
    engine->monitor = &staged;
    if (status == JUMBLE_OK)
        status = jumble_bulk_cover(engine, &bulk, &covered);
    engine->monitor = pass->monitor;
    for (unsigned i = 0; status == JUMBLE_OK && i < JUMBLE_SIDES * covered.count; i++) {
        jumble_ties *ties = pass->windows.sides[i % JUMBLE_SIDES];
        if (ties && !jumble_view_of_biclique(&ties->views[ties->view_count++], &pass->windows,
                                             i % JUMBLE_SIDES, &covered, i / JUMBLE_SIDES))
            status = JUMBLE_RESOURCE_EXHAUSTED;
    }
    pass->first_progress = covered.count ? BULK_PROGRESS : 0;
    *cost =
        jumble_costly_cells_cost(bulk.cells, bulk.cell_count) / pass->solver->tuning->bulk_worth;
    jumble_covered_free(&covered);
    free(bulk.cells);
    return status;
}

static jumble_status plan_and_prune(struct pass *pass)
{
    const jumble_boundary_tuning *tuning = pass->solver->tuning;
    pass->windows.size = (pass->windows.run->length + 1) / 64 * 64;
    const jumble_curves curves = jumble_curves_of_windows(&pass->windows);
    double cost = 0;
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        if (pass->windows.sides[side])
            JUMBLE_TRY(survey_side(pass, side, &curves));
        cost += jumble_survey_cost(&pass->surveys[side]);
    }
    if (curves.first < curves.end &&
        tuning->bulk_worth * cost > jumble_bulk_least_worth(curves.count[1]))
        JUMBLE_TRY(transform_bulk(pass, &curves, &cost));
    return tuning->forecast * cost <= pass->ceiling ? search_all(pass, 0) : JUMBLE_OK;
}

static void drop_views(jumble_ties *ties)
{
    while (ties->view_count > 1)
        jumble_view_free(&ties->views[--ties->view_count]);
}

static jumble_status hand_over(struct pass *pass)
{
    jumble_solver *solver = pass->solver;
    const jumble_run *run = pass->windows.run;
    pass->windows.size = run->length + 1;
    const jumble_curves curves = jumble_curves_of_windows(&pass->windows);
    if (curves.first == curves.end)
        return JUMBLE_OK;
    for (jumble_ties *ties = pass->ties; ties < pass->ties + JUMBLE_SIDES; ties++) {
        drop_views(ties);
        for (size_t band = 0; band < ties->bands; band++)
            solver->pruners->events[JUMBLE_BANDS_HANDED_OVER] += ties->open[band / JUMBLE_FANOUT];
    }
    solver->engine.max_bytes =
        transform_bytes(spare_memory(solver, run), run, JUMBLE_RESIDUE_BYTES);
    return jumble_residue_run(&solver->engine, &curves, solver->tuning->residue,
                              &(uint64_t){solver->seed + run->offset});
}

static jumble_status run_stages(struct pass *pass, const jumble_put_off sides[JUMBLE_SIDES],
                                size_t bands)
{
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        if (sides[side].walk && !start_side(pass, side, &sides[side], bands))
            return JUMBLE_RESOURCE_EXHAUSTED;
    if (pass->solver->method == JUMBLE_METHOD_AUTO)
        JUMBLE_TRY(plan_and_prune(pass));
    JUMBLE_TRY(hand_over(pass));
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        for (size_t band = 0; sides[side].walk && band < bands; band++)
            if (sides[side].stretches[band >> pass->solver->tuning->top_level * JUMBLE_FANOUT_BITS])
                sides[side].parity[band] = jumble_best_parity(&pass->ties[side].bests[band]);
    return JUMBLE_OK;
}

jumble_status jumble_second_pass(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                                 const jumble_put_off sides[JUMBLE_SIDES])
{
    struct pass *pass = jumble_allocate(1, sizeof *pass);
    if (!pass)
        return JUMBLE_RESOURCE_EXHAUSTED;
    unsigned top_level = solver->tuning->top_level;
    pass->windows = (jumble_window_curves){.ones = solver->ones, .run = run};
    pass->solver = solver;
    pass->memory = spare_memory(solver, run);
    pass->ceiling = jumble_ceiling_of(solver, run, longest);
    pass->monitor = solver->engine.monitor;
    pass->stretch_groups = (size_t)1 << (top_level - 1) * JUMBLE_FANOUT_BITS;
    pass->stretches = (longest >> jumble_block_bits(top_level)) + 1;
    jumble_status status = run_stages(pass, sides, jumble_bands_of(longest));
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        drop_views(&pass->ties[side]);
        jumble_kinds_free(&pass->ties[side].kinds);
        free(pass->ties[side].bests);
        free(pass->ties[side].open);
        free(pass->surveys[side].sample.survivors);
    }
    free(pass);
    return status;
}
