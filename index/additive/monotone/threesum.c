/* The algorithm of paper §3.1, in the time that parameters.h gives, if S is monotone too.
 *
 *   Step 0  Cut the sets into grid cells. Join two cells if their sum can fall in a cell of S
 *           (targets.h), and cover that graph by the BSG Corollary.
 *   Step 2  Solve each biclique by the FFT Lemma (bicliques.h).
 *   Step 1  Solve each pair of cells of the remainder by recursion, for the targets in its box. */
#include <math.h>
#include <stdlib.h>

#include "additive/monotone/bicliques.h"
#include "base/memory.h"
#include "base/parallel.h"

/* Sets up to this size are solved directly. Cells are, up to a size at which that takes about as
 * long as setting up a cover. */
#define BASE_SIZE 1024
#define CELL_BASE_SIZE 8192

/* What one thread keeps from one pair of cells to the next. */
struct worker {
    jumble_engine engine;
    jumble_target_list targets;
    size_t capacity;
};

struct remainder {
    const jumble_subproblem *problem;
    unsigned depth; /* of its pairs */
    uint64_t seed;
    struct worker *workers;
};

static jumble_status solve(jumble_engine *engine, const jumble_recursion *recursion, unsigned depth,
                           const jumble_keys sets[2], jumble_target_list s);

static void count_work(const jumble_recursion *recursion, unsigned depth, jumble_monotone_work own)
{
    jumble_monotone_work *all = recursion->tuning->work;
    if (!all)
        return;
    all += JUMBLE_MIN(depth, JUMBLE_COUNTED_LEVELS - 1);
    __atomic_fetch_add(&all->calls, own.calls, __ATOMIC_RELAXED);
    __atomic_fetch_add(&all->cover_steps, own.cover_steps, __ATOMIC_RELAXED);
    __atomic_fetch_add(&all->remainder, own.remainder, __ATOMIC_RELAXED);
    __atomic_fetch_add(&all->transform_steps, own.transform_steps, __ATOMIC_RELAXED);
    __atomic_fetch_add(&all->bicliques, own.bicliques, __ATOMIC_RELAXED);
    __atomic_fetch_add(&all->direct_steps, own.direct_steps, __ATOMIC_RELAXED);
}

static jumble_status solve_row(void *context, size_t row, unsigned number)
{
    const struct remainder *remainder = context;
    const jumble_subproblem *problem = remainder->problem;
    struct worker *worker = &remainder->workers[number];
    uint64_t random = remainder->seed + row;
    worker->engine.random = problem->engine->random ? &random : NULL;
    jumble_status status =
        jumble_go_on(worker->engine.monitor, (double)row / (double)problem->a.count);
    for (size_t column = 0; column < problem->b.count && status == JUMBLE_OK; column++) {
        if (!jumble_graph_has(&problem->graph, row, column))
            continue;
        const jumble_keys pair[] = {jumble_cell_points(&problem->a, row),
                                    jumble_cell_points(&problem->b, column)};
        status = jumble_target_cells_gather(
                     &problem->s, problem->a.labels[row] + problem->b.labels[column], pair,
                     problem->recursion->found, &worker->targets, &worker->capacity)
                     ? solve(&worker->engine, problem->recursion, remainder->depth, pair,
                             worker->targets)
                     : JUMBLE_RESOURCE_EXHAUSTED;
    }
    worker->engine.random = NULL;
    return status;
}

/* The first worker borrows the engine's plans, or every call would make them again. */
static jumble_status solve_remainder(const jumble_subproblem *problem, unsigned depth)
{
    jumble_engine *engine = problem->engine;
    struct remainder remainder = {problem, depth + 1, engine->random ? *engine->random : 0,
                                  jumble_allocate(engine->threads, sizeof *remainder.workers)};
    if (!remainder.workers)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (unsigned i = 0; i < engine->threads; i++)
        remainder.workers[i].engine = (jumble_engine){.kernels = engine->kernels,
                                                      .threads = 1,
                                                      .monitor = engine->monitor,
                                                      .max_bytes = engine->max_bytes,
                                                      .max_error = engine->max_error};
    remainder.workers[0].engine.spectra = engine->spectra;
    jumble_status status =
        jumble_parallel(engine->threads, problem->a.count, solve_row, &remainder);
    engine->spectra = remainder.workers[0].engine.spectra;
    for (unsigned i = 0; i < engine->threads; i++) {
        jumble_engine *own = &remainder.workers[i].engine;
        engine->transforms += own->transforms;
        engine->bicliques += own->bicliques;
        engine->pairs_fft += own->pairs_fft;
        engine->pairs_direct += own->pairs_direct;
        if (i > 0)
            jumble_spectra_free(&own->spectra);
        free(remainder.workers[i].targets.items);
    }
    free(remainder.workers);
    return status;
}

static jumble_status solve_by_cells(jumble_subproblem *problem, unsigned depth,
                                    const jumble_keys sets[2], jumble_target_list s)
{
    const jumble_grid *grid = &problem->recursion->grid;
    unsigned side_bits = problem->parameters.side_bits;
    uint64_t mask = jumble_grid_mask(grid, side_bits);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_cell_list_make(&problem->a, sets[0], mask) &&
        jumble_cell_list_make(&problem->b, sets[1], mask) &&
        jumble_target_cells_make(&problem->s, grid, s, side_bits) &&
        jumble_target_cells_join(&problem->s, &problem->a, &problem->b, &problem->graph)) {
        problem->work =
            (jumble_monotone_work){.calls = 1, .cover_steps = problem->a.count * problem->b.count};
        status = jumble_subproblem_cover(problem);
    }
    if (status == JUMBLE_OK) {
        problem->work.remainder = jumble_graph_edges(&problem->graph);
        count_work(problem->recursion, depth, problem->work);
        status = solve_remainder(problem, depth);
    }
    jumble_cell_list_free(&problem->a);
    jumble_cell_list_free(&problem->b);
    jumble_target_cells_free(&problem->s);
    jumble_graph_free(&problem->graph);
    return status;
}

static uint64_t widest_span(const jumble_grid *grid, const jumble_keys sets[2])
{
    uint64_t widest = 0;
    for (size_t side = 0; side < 2; side++) {
        uint64_t span = sets[side].items[sets[side].count - 1] - sets[side].items[0];
        for (unsigned axis = 0; axis < grid->dimension; axis++)
            widest = JUMBLE_MAX(widest, jumble_coordinate(grid, span, axis));
    }
    return widest;
}

static jumble_status solve(jumble_engine *engine, const jumble_recursion *recursion, unsigned depth,
                           const jumble_keys sets[2], jumble_target_list s)
{
    if (s.count == 0)
        return JUMBLE_OK;
    size_t size = JUMBLE_MAX(sets[0].count, sets[1].count);
    size_t base_size = depth > 0 ? CELL_BASE_SIZE : BASE_SIZE;
    if (size > JUMBLE_MAX(recursion->base_size ? recursion->base_size : base_size,
                          1U << JUMBLE_LEAST_SIDE_BITS)) {
        uint64_t n = widest_span(&recursion->grid, sets);
        jumble_subproblem problem = {
            .engine = engine,
            .recursion = recursion,
            .parameters = jumble_monotone_parameters_for(
                recursion->tuning, n, recursion->grid.dimension, engine->random != NULL)};
        /* Cells with so few targets are quicker than the theorem without a cover. */
        double few = recursion->tuning->direct_steps * pow((double)n, problem.parameters.z);
        if (depth == 0 || (double)s.count * (double)size > few)
            return solve_by_cells(&problem, depth, sets, s);
    }
    jumble_targets_try(&recursion->grid, sets[0], sets[1], s, recursion->found);
    engine->pairs_direct += (double)(sets[0].count * sets[1].count);
    count_work(recursion, depth, (jumble_monotone_work){.direct_steps = s.count * size});
    return JUMBLE_OK;
}

jumble_status jumble_threesum_keys(jumble_engine *engine, const jumble_recursion *recursion,
                                   jumble_keys a, jumble_keys b, jumble_target_list s)
{
    return solve(engine, recursion, 0, (jumble_keys[]){a, b}, s);
}
