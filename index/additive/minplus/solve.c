/* `auto` goes by the cost of samples, and stops at the first stage that is cheap enough:
 *
 *   1. Prune by bounds, as is enough for irregular sequences.
 *   2. Also prune dominated pairs, under the best of a few shifts.
 *   3. Cover what survives in bulk by bicliques, and transform those that are worth it.
 *
 * If the rest would still cost more than the quadratic loop or than `residue`, it runs the cheaper
 * of those. It also hands over to `residue` once pruning has really cost as much. The forced
 * methods take the paper's reduction, or for sequences too long or too steep for it, stage 3 at any
 * cost. */
#include <math.h>

#include "additive/minplus/routes.h"
#include "base/memory.h"

#define SAMPLED_BANDS 16
/* A stage is tried if the work left is so many passes of planning: several times what it takes. */
#define WORTH_BOUNDS 4
#define WORTH_SHIFTS 20
#define WORTH_COVER 60
#define WORTH_RESIDUE 5000

static double pass_cost(const jumble_terms *terms)
{
    return JUMBLE_NS_PLAN_TERM * (double)(terms->count[0] + terms->count[1]);
}

static double sweep_cost(const jumble_terms *terms)
{
    return jumble_terms_cost(terms, jumble_terms_pairs(terms));
}

static jumble_status plan_and_prune(jumble_descent *descent)
{
    const jumble_terms *terms = descent->terms;
    jumble_sums_call *call = terms->call;
    bool forced = jumble_method_is_forced(call->method);
    bool by_cost = call->method == JUMBLE_METHOD_AUTO;
    double sweep = by_cost ? sweep_cost(terms) : INFINITY;
    double residue = by_cost && sweep > WORTH_RESIDUE * pass_cost(terms)
                         ? jumble_minplus_residue_cost(terms)
                         : INFINITY;
    double limit = fmin(sweep, residue);
    size_t bands = JUMBLE_MIN(SAMPLED_BANDS, (terms->end - terms->first) / JUMBLE_BAND / 64 + 2);
    double cost = forced ? 0 : jumble_descent_sample(descent, bands);
    if (fmin(cost, limit) > WORTH_SHIFTS * pass_cost(terms))
        JUMBLE_TRY(jumble_minplus_choose_shift(descent, &cost));
    if (forced)
        JUMBLE_TRY(jumble_minplus_force_cover(descent));
    else if (by_cost && fmin(cost, limit) > WORTH_COVER * pass_cost(terms))
        JUMBLE_TRY(jumble_minplus_cover(descent, limit, &cost));
    if (cost > limit)
        return sweep <= residue ? jumble_terms_sweep(terms) : jumble_minplus_by_residue(terms);
    call->route = descent->covered.count ? "cover" : "prune";
    jumble_status status = jumble_descent_run(descent, residue);
    return status == JUMBLE_ABORTED ? jumble_minplus_by_residue(terms) : status;
}

static jumble_status solve(const jumble_terms *terms)
{
    jumble_sums_call *call = terms->call;
    if (call->method == JUMBLE_METHOD_NAIVE ||
        (call->method == JUMBLE_METHOD_AUTO && sweep_cost(terms) < WORTH_BOUNDS * pass_cost(terms)))
        return jumble_terms_sweep(terms);
    if (jumble_method_is_forced(call->method) && jumble_minplus_can_reduce(terms)) {
        call->route = "monotone";
        return jumble_minplus_by_boundary(terms);
    }
    if (call->method == JUMBLE_METHOD_RESIDUE && isfinite(jumble_minplus_residue_cost(terms)))
        return jumble_minplus_by_residue(terms);
    jumble_descent descent;
    jumble_status status =
        jumble_descent_init(&descent, terms) ? plan_and_prune(&descent) : JUMBLE_RESOURCE_EXHAUSTED;
    jumble_descent_free(&descent);
    return status;
}

jumble_status jumble_minplus_solve(jumble_sums_call *call, const jumble_minplus *problem,
                                   size_t blame[2])
{
    jumble_terms terms;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_terms_make(&terms, call, problem)) {
        call->pairs += jumble_terms_pairs(&terms);
        status = solve(&terms);
    }
    if (status == JUMBLE_OK)
        status = jumble_terms_report(&terms, problem, blame);
    jumble_terms_free(&terms);
    return status;
}
