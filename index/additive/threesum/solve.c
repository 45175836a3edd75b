/* The choice of a route. Planning one takes time too, which is lost on sets without structure. So
 * `auto` goes through ever dearer stages, and begins each only if the cheapest way that it knows
 * would take many times as long as that stage's planning:
 *
 *   naive    starts on the targets, and so learns what it costs           naive.c
 *   slabs    for sets along a curve, as monotone ones are                 slabs.c
 *   a tube   one transform, for dense sets along a straight line          bicliques.c
 *   a core   transforms for progressions, whatever strays lie among them   core.c
 *   cells    for clustered sets                                           cells.c
 *   cover    transforms bicliques in place of the best route's tries      bicliques.c
 *
 * The cheapest way then settles the targets that are still open. Every stage marks only true sums,
 * so what one has found stays found, and a wrong price costs only time.
 *
 * `prune` has only slabs and cells. The forced methods take the recursion of Theorem 3.1 for dense
 * monotone sets, and for any others cells and a cover, whatever those cost. */
#include "additive/threesum/solve.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/monotone/monotone.h"
#include "additive/threesum/core.h"
#include "additive/threesum/naive.h"
#include "additive/threesum/route.h"

/* A stage begins only if the work that is left would take as long as so many sorts of all points.
 */
#define SORTS_FOR_SLABS 7.5
#define SORTS_FOR_CELLS 25
#define SORTS_FOR_CELLS_PER_AXIS 15 /* ordering points by cell is slow in many dimensions */
#define SORTS_FOR_COVER 40

#define CLEAR_GAIN 0.6 /* samples are noisy, and the naive method's price is the surest */
#define DENSE_DIAGONALS_PER_POINT 16 /* at most, in sets that count as lying in [O(n)]^d */
#define LARGE_SET 65536              /* from which on a few naive targets cost as much as slabs */
#define MONOTONE_BASE_CASE 1024

struct plan {
    jumble_hunt *hunt;
    jumble_targets open;
    double naive;               /* what the naive method has left; INFINITY if it is not a choice */
    jumble_pruned_route *slabs; /* each NULL until it is planned */
    jumble_pruned_route *cells;
    jumble_core core;
};

static double cost_of_sorts(const jumble_hunt *hunt, double sorts)
{
    size_t points = hunt->sets[0].count + hunt->sets[1].count + hunt->sets[JUMBLE_TARGETS].count;
    return sorts * JUMBLE_NS_SORT * (double)points;
}

static double worth_cells(const jumble_hunt *hunt)
{
    return cost_of_sorts(hunt, SORTS_FOR_CELLS + SORTS_FOR_CELLS_PER_AXIS * hunt->dimension);
}

static bool is_dense(const jumble_hunt *hunt)
{
    const jumble_roster *sets = hunt->sets;
    size_t most = DENSE_DIAGONALS_PER_POINT * JUMBLE_MAX(sets[0].count, sets[1].count);
    return hunt->has_diagonals && jumble_diagonal(&sets[0], sets[0].count - 1) <= most &&
           jumble_diagonal(&sets[1], sets[1].count - 1) <= most;
}

static void list_open(struct plan *plan)
{
    plan->open.count = 0;
    for (size_t i = 0; i < plan->hunt->sets[JUMBLE_TARGETS].count; i++)
        if (plan->hunt->states[i] == JUMBLE_TARGET_OPEN)
            plan->open.items[plan->open.count++] = i;
}

/* NULL if neither is planned. */
static jumble_pruned_route *best_route(const struct plan *plan)
{
    if (plan->slabs && plan->cells)
        return plan->slabs->cost < plan->cells->cost ? plan->slabs : plan->cells;
    return plan->slabs ? plan->slabs : plan->cells;
}

static double least_cost(const struct plan *plan)
{
    return fmin(best_route(plan) ? best_route(plan)->cost : INFINITY,
                fmin(plan->naive, plan->core.cost));
}

static jumble_status plan_slabs(struct plan *plan)
{
    if (!plan->hunt->has_diagonals || plan->slabs)
        return JUMBLE_OK;
    return jumble_plan_slabs(plan->hunt, plan->open, &plan->slabs);
}

static jumble_status plan_cells(struct plan *plan)
{
    if (plan->cells || least_cost(plan) <= worth_cells(plan->hunt))
        return JUMBLE_OK;
    double all_pairs = JUMBLE_NS_FILTER_LOOK_UP * plan->hunt->call->pairs;
    return jumble_plan_cells(plan->hunt, plan->open, fmin(least_cost(plan), all_pairs),
                             &plan->cells);
}

/* Runs the naive method for as long as no other stage is worth beginning. */
static jumble_status start_naively(struct plan *plan)
{
    jumble_hunt *hunt = plan->hunt;
    double limit = hunt->has_diagonals ? cost_of_sorts(hunt, SORTS_FOR_SLABS) : worth_cells(hunt);
    size_t smaller = JUMBLE_MIN(hunt->sets[0].count, hunt->sets[1].count);
    if (JUMBLE_MIN(smaller, plan->open.count) >= LARGE_SET)
        JUMBLE_TRY(plan_slabs(plan));
    if (least_cost(plan) < 2 * limit)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_hunt_naively(hunt, limit, &plan->naive));
    list_open(plan);
    return JUMBLE_OK;
}

static jumble_status finish(struct plan *plan)
{
    jumble_pruned_route *best = best_route(plan);
    if (!best || best->cost > CLEAR_GAIN * plan->naive)
        return jumble_hunt_naively(plan->hunt, INFINITY, &plan->naive);
    plan->hunt->call->route = best->cover.any ? "cover" : best->name;
    list_open(plan);
    return best->run(best, plan->open);
}

/* The pairs that the core leaves are problems of their own, which may have any structure. */
static jumble_status solve_part(void *context, const jumble_points sides[2])
{
    struct plan *plan = context;
    jumble_hunt *hunt = plan->hunt;
    jumble_sums_call *call = hunt->call;
    unsigned dimension = hunt->dimension;
    list_open(plan);
    jumble_targets open = plan->open;
    if (open.count == 0)
        return JUMBLE_OK;
    int64_t *targets = jumble_allocate(open.count, dimension * sizeof *targets);
    bool *found = jumble_allocate(open.count, sizeof *found);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (targets && found) {
        for (size_t i = 0; i < open.count; i++)
            memcpy(targets + i * dimension, jumble_hunt_target(hunt, open.items[i]),
                   dimension * sizeof *targets);
        double pairs = call->pairs;
        jumble_three_sets part = {dimension, {sides[0], sides[1], {targets, open.count}}, false};
        status = jumble_threesum_solve(call, &part, found);
        call->pairs = pairs;
    }
    for (size_t i = 0; status == JUMBLE_OK && i < open.count; i++)
        if (found[i])
            hunt->states[open.items[i]] = JUMBLE_TARGET_FOUND;
    free(targets);
    free(found);
    return status;
}

/* The core is priced before cells are, since planning those takes a share of the best price. */
static jumble_status try_transforms(struct plan *plan, bool *solved)
{
    jumble_hunt *hunt = plan->hunt;
    if (is_dense(hunt) && least_cost(plan) > cost_of_sorts(hunt, SORTS_FOR_SLABS))
        JUMBLE_TRY(jumble_hunt_by_tube(hunt, least_cost(plan), solved));
    if (*solved)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_core_plan(&plan->core, hunt, plan->naive, least_cost(plan)));
    JUMBLE_TRY(plan_cells(plan));
    if (isfinite(plan->core.cost) && plan->core.cost == least_cost(plan))
        JUMBLE_TRY(jumble_core_run(&plan->core, solve_part, plan, solved));
    jumble_core_free(&plan->core);
    return JUMBLE_OK;
}

static jumble_status solve_by_cost(struct plan *plan)
{
    jumble_hunt *hunt = plan->hunt;
    JUMBLE_TRY(start_naively(plan));
    if (plan->naive == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(plan_slabs(plan));
    bool solved = false;
    JUMBLE_TRY(try_transforms(plan, &solved));
    if (solved) {
        hunt->call->route = "cover";
        return JUMBLE_OK;
    }
    JUMBLE_TRY(plan_cells(plan));
    if (best_route(plan) && least_cost(plan) > cost_of_sorts(hunt, SORTS_FOR_COVER))
        JUMBLE_TRY(jumble_route_cover(best_route(plan), plan->open, plan->naive));
    return finish(plan);
}

static jumble_status solve_by_pruning(struct plan *plan)
{
    JUMBLE_TRY(plan_slabs(plan));
    JUMBLE_TRY(plan_cells(plan));
    return finish(plan);
}

/* Sets `*solved` unless the sets are not monotone, or too wide for the recursion's keys. */
static jumble_status solve_monotone(jumble_hunt *hunt, bool *solved)
{
    const jumble_roster *sets = hunt->sets;
    size_t larger = JUMBLE_MAX(sets[0].count, sets[1].count);
    /* Even small sets get one step of recursion, since the method was asked for. */
    jumble_threesum problem = {hunt->dimension,
                               {sets[0].points, sets[0].count},
                               {sets[1].points, sets[1].count},
                               {sets[JUMBLE_TARGETS].points, sets[JUMBLE_TARGETS].count},
                               larger > MONOTONE_BASE_CASE ? 0 : larger / 2 + 1,
                               NULL};
    bool *found = jumble_allocate(problem.s.count, sizeof *found);
    jumble_status status = found ? jumble_monotone_threesum(&hunt->call->engine, &problem, found)
                                 : JUMBLE_RESOURCE_EXHAUSTED;
    *solved = status != JUMBLE_INVALID_ARGUMENT && status != JUMBLE_OUT_OF_RANGE;
    for (size_t i = 0; status == JUMBLE_OK && i < problem.s.count; i++)
        hunt->states[i] = found[i] ? JUMBLE_TARGET_FOUND : JUMBLE_TARGET_ABSENT;
    free(found);
    return *solved ? status : JUMBLE_OK;
}

static jumble_status solve_as_the_paper(struct plan *plan)
{
    bool solved = false;
    if (is_dense(plan->hunt))
        JUMBLE_TRY(solve_monotone(plan->hunt, &solved));
    if (solved) {
        plan->hunt->call->route = "monotone";
        return JUMBLE_OK;
    }
    JUMBLE_TRY(plan_cells(plan));
    JUMBLE_TRY(jumble_route_cover(plan->cells, plan->open, INFINITY));
    return finish(plan);
}

static jumble_status solve(struct plan *plan)
{
    jumble_method method = plan->hunt->call->method;
    if (method == JUMBLE_METHOD_NAIVE)
        return finish(plan);
    list_open(plan);
    if (jumble_method_is_forced(method))
        return solve_as_the_paper(plan);
    return method == JUMBLE_METHOD_AUTO ? solve_by_cost(plan) : solve_by_pruning(plan);
}

jumble_status jumble_threesum_solve(jumble_sums_call *call, const jumble_three_sets *problem,
                                    bool *found)
{
    size_t targets = problem->sets[JUMBLE_TARGETS].count;
    jumble_hunt hunt = {
        .call = call, .dimension = problem->dimension, .has_diagonals = problem->has_diagonals};
    struct plan plan = {.hunt = &hunt,
                        .open = {jumble_allocate(targets, sizeof(size_t)), 0, 1},
                        .naive = INFINITY,
                        .core.cost = INFINITY};
    call->pairs = (double)problem->sets[0].count * (double)problem->sets[1].count;
    call->route = "naive";
    jumble_status status = plan.open.items && jumble_hunt_init(&hunt, problem->sets)
                               ? solve(&plan)
                               : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < targets; i++)
        found[i] = hunt.states[i] == JUMBLE_TARGET_FOUND;
    if (plan.slabs)
        plan.slabs->free(plan.slabs);
    if (plan.cells)
        plan.cells->free(plan.cells);
    jumble_core_free(&plan.core);
    free(plan.open.items);
    jumble_hunt_free(&hunt);
    return status;
}
