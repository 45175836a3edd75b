/* `auto` starts as the naive method, on targets from all over S, and so learns what that costs.
 * Only if the rest would take many times as long as planning does it try the routes that prune:
 * slabs, and then cells. The cheaper one's work goes to the BSG cover, and it then does the
 * remainder.
 *
 * The forced methods take the recursion of Theorem 3.1 for dense monotone sets, and else cells,
 * with bicliques at any cost. */
#include <math.h>
#include <stdlib.h>

#include "additive/monotone/monotone.h"
#include "additive/threesum/routes.h"
#include "base/number.h"
#include "base/parallel.h"
#include "base/random.h"

#define RUN 256 /* points of a set that the naive method tries in a row */
/* Nanoseconds per point, above which a stage is tried: several times what its planning takes. */
#define WORTH_SLABS 150.0
#define WORTH_CELLS 800.0
#define WORTH_ORDER 300.0 /* per further axis, since cells then need a sort */
#define WORTH_COVER 800.0
#define WORTH_SAMPLING 2e5   /* nanoseconds in all */
#define HIT_NANOSECONDS 20.0 /* a sum that passes the filter of all targets */
#define SAMPLED_RUNS 64      /* of as many pairs */
#define FIRST_TARGETS 32     /* fewer count only if they are that much slower */
#define CLEAR_GAIN 0.6       /* samples are noisy, and the naive method's cost is the surest */
#define LEVELS_PER_POINT 16  /* in a set that counts as lying in [O(n)]^d */
#define LARGE_SET 65536
#define BASE_SIZE 1024

/* Steps of this size, modulo `count`, reach every place, and are evenly spread at any time. */
static size_t golden_step(size_t count)
{
    size_t step = (size_t)(0.618 * (double)count);
    while (jumble_gcd(step, count) != 1)
        step++;
    return step;
}

static double points_in(const jumble_hunt *hunt)
{
    return (double)(hunt->sets[0].count + hunt->sets[1].count + hunt->sets[JUMBLE_TARGETS].count);
}

static double worth_cells(const jumble_hunt *hunt)
{
    return (WORTH_CELLS + WORTH_ORDER * (hunt->dimension - 1)) * points_in(hunt);
}

static double cost_by_pairs(const jumble_hunt *hunt)
{
    return fmax(hunt->pair_nanoseconds, JUMBLE_PROBE_NANOSECONDS) * (double)hunt->sets[0].count *
           (double)hunt->sets[1].count;
}

/* Pairs cost many times more where a large share of them add up to a target. */
static bool sample_pairs(jumble_hunt *hunt)
{
    size_t side = hunt->sets[1].count < hunt->sets[0].count;
    size_t run = JUMBLE_MIN(hunt->sets[!side].count, SAMPLED_RUNS);
    size_t hits = 0;
    double before = hunt->spent;
    if (!jumble_hunt_index(hunt, JUMBLE_TARGETS))
        return false;
    for (size_t i = 0; i < SAMPLED_RUNS; i++) {
        size_t one = jumble_random(&hunt->call->random) % hunt->sets[side].count;
        size_t first = jumble_random(&hunt->call->random) % (hunt->sets[!side].count - run + 1);
        hits +=
            jumble_hunt_try_pairs(hunt, jumble_printed_part(hunt, hunt->sets[side], one, one + 1),
                                  jumble_printed_part(hunt, hunt->sets[!side], first, first + run));
    }
    hunt->pair_nanoseconds =
        JUMBLE_PROBE_NANOSECONDS + HIT_NANOSECONDS * (double)hits / (double)(SAMPLED_RUNS * run);
    hunt->spent = before;
    return true;
}

static jumble_status try_all_pairs(jumble_hunt *hunt)
{
    size_t side = hunt->sets[1].count < hunt->sets[0].count;
    size_t count = hunt->sets[side].count;
    if (!jumble_hunt_index(hunt, JUMBLE_TARGETS))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < count; i++) {
        if (!jumble_proceed(hunt->call->engine.monitor, (double)i / (double)count))
            return JUMBLE_CANCELLED;
        jumble_hunt_try_pairs(hunt, jumble_printed_part(hunt, hunt->sets[side], i, i + 1),
                              hunt->sets[!side]);
    }
    return JUMBLE_OK;
}

/* The naive method: by targets, or by pairs once that looks cheaper. It stops as soon as the rest
 * looks like costing more than `limit`, and gives that cost, which is 0 if it is done. */
static jumble_status search_naively(jumble_hunt *hunt, double limit, double *rest)
{
    size_t side = hunt->sets[1].count < hunt->sets[0].count;
    jumble_printed all = hunt->sets[side];
    size_t targets = hunt->sets[JUMBLE_TARGETS].count;
    size_t runs = (all.count - 1) / RUN + 1;
    size_t steps[] = {golden_step(targets), golden_step(runs)};
    double before = hunt->spent;
    if (!jumble_hunt_index(hunt, !side))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t done = 0, target = 0; done < targets; done++) {
        *rest = (hunt->spent - before) * (double)(targets - done) / fmax(1, (double)done);
        if (*rest > cost_by_pairs(hunt) && cost_by_pairs(hunt) > WORTH_SAMPLING &&
            hunt->pair_nanoseconds == 0 && !sample_pairs(hunt))
            return JUMBLE_RESOURCE_EXHAUSTED;
        if (fmin(*rest, cost_by_pairs(hunt)) > limit * (done < FIRST_TARGETS ? FIRST_TARGETS : 1)) {
            *rest = fmin(*rest, cost_by_pairs(hunt));
            return JUMBLE_OK;
        }
        if (*rest > cost_by_pairs(hunt) && hunt->spent - before > cost_by_pairs(hunt) / 32) {
            *rest = 0;
            return try_all_pairs(hunt);
        }
        if (done % 16 == 0 &&
            !jumble_proceed(hunt->call->engine.monitor, (double)done / (double)targets))
            return JUMBLE_CANCELLED;
        for (size_t i = 0, run = 0; i < runs && hunt->states[target] == JUMBLE_OPEN; i++) {
            jumble_hunt_try(
                hunt, target,
                jumble_printed_part(hunt, all, run * RUN, JUMBLE_MIN(run * RUN + RUN, all.count)),
                &hunt->lookups[!side]);
            run += steps[1] - (run + steps[1] >= runs ? runs : 0);
        }
        if (hunt->states[target] == JUMBLE_OPEN)
            hunt->states[target] = JUMBLE_ABSENT;
        target += steps[0] - (target + steps[0] >= targets ? targets : 0);
    }
    *rest = 0;
    return JUMBLE_OK;
}

static void list_open(const jumble_hunt *hunt, jumble_targets *open)
{
    open->count = 0;
    for (size_t i = 0; i < hunt->sets[JUMBLE_TARGETS].count; i++)
        if (hunt->states[i] == JUMBLE_OPEN)
            open->items[open->count++] = i;
}

/* `naive` is INFINITY unless the method is auto. */
static jumble_status plan_and_prune(jumble_hunt *hunt, jumble_targets open, double naive,
                                    jumble_pruned_route *routes[2])
{
    jumble_sums_call *call = hunt->call;
    bool forced = jumble_method_is_forced(call->method);
    if (hunt->is_levelled && !forced && !routes[0])
        JUMBLE_TRY(jumble_plan_slabs(hunt, open, &routes[0]));
    jumble_pruned_route *best = routes[0];
    double cost = best ? fmin(best->cost, naive) : naive;
    if (cost > worth_cells(hunt)) {
        JUMBLE_TRY(jumble_plan_cells(hunt, open, fmin(cost, cost_by_pairs(hunt)), &routes[1]));
        best = best && best->cost < routes[1]->cost ? best : routes[1];
    }
    if (best && (forced || (call->method == JUMBLE_METHOD_AUTO &&
                            fmin(best->cost, naive) > WORTH_COVER * points_in(hunt))))
        JUMBLE_TRY(jumble_hunt_cover(best, open, naive));
    if (!best || best->cost > CLEAR_GAIN * naive)
        return search_naively(hunt, INFINITY, &naive);
    call->route = best->cover.any ? "cover" : best->name;
    list_open(hunt, &open);
    return best->run(best, open);
}

/* Sets `*solved` unless the sets are not monotone, or too sparse or too wide for it. */
static jumble_status solve_monotone(jumble_hunt *hunt, bool *solved)
{
    const jumble_printed *sets = hunt->sets;
    size_t larger = JUMBLE_MAX(sets[0].count, sets[1].count);
    for (size_t side = 0; side < 2; side++)
        if ((size_t)sets[side].points[(sets[side].count - 1) * hunt->dimension] >
            LEVELS_PER_POINT * larger)
            return JUMBLE_OK;
    jumble_threesum problem = {hunt->dimension,
                               {sets[0].points, sets[0].count},
                               {sets[1].points, sets[1].count},
                               {sets[JUMBLE_TARGETS].points, sets[JUMBLE_TARGETS].count},
                               larger > BASE_SIZE ? 0 : larger / 2 + 1};
    bool *found = jumble_allocate(problem.s.count, sizeof *found);
    jumble_status status = found ? jumble_monotone_threesum(&hunt->call->engine, &problem, found)
                                 : JUMBLE_RESOURCE_EXHAUSTED;
    *solved = status != JUMBLE_INVALID_ARGUMENT && status != JUMBLE_OUT_OF_RANGE;
    for (size_t i = 0; status == JUMBLE_OK && i < problem.s.count; i++)
        hunt->states[i] = found[i] ? JUMBLE_FOUND : JUMBLE_ABSENT;
    free(found);
    return *solved ? status : JUMBLE_OK;
}

/* For sets so large that even one target of the naive method would be felt, slabs come first. */
static jumble_status solve(jumble_hunt *hunt, jumble_targets open, jumble_pruned_route *routes[2])
{
    double naive = INFINITY;
    double limit = hunt->is_levelled ? WORTH_SLABS * points_in(hunt) : worth_cells(hunt);
    bool is_auto = hunt->call->method == JUMBLE_METHOD_AUTO;
    list_open(hunt, &open);
    if (is_auto && hunt->is_levelled &&
        JUMBLE_MIN(JUMBLE_MIN(hunt->sets[0].count, hunt->sets[1].count), open.count) >= LARGE_SET)
        JUMBLE_TRY(jumble_plan_slabs(hunt, open, &routes[0]));
    if (is_auto && !(routes[0] && routes[0]->cost < 2 * limit))
        JUMBLE_TRY(search_naively(hunt, limit, &naive));
    list_open(hunt, &open);
    return naive == 0 ? JUMBLE_OK : plan_and_prune(hunt, open, naive, routes);
}

jumble_status jumble_hunt_solve(jumble_hunt *hunt)
{
    jumble_sums_call *call = hunt->call;
    bool solved = false;
    call->route = "monotone";
    if (jumble_method_is_forced(call->method) && hunt->is_levelled)
        JUMBLE_TRY(solve_monotone(hunt, &solved));
    if (solved)
        return JUMBLE_OK;
    call->route = "naive";
    if (call->method == JUMBLE_METHOD_NAIVE)
        return search_naively(hunt, INFINITY, &(double){0});

    jumble_targets open = {jumble_allocate(hunt->sets[JUMBLE_TARGETS].count, sizeof(size_t)), 0, 1};
    jumble_pruned_route *routes[2] = {0};
    jumble_status status = open.items ? solve(hunt, open, routes) : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < 2; i++)
        if (routes[i])
            routes[i]->free(routes[i]);
    free(open.items);
    return status;
}
