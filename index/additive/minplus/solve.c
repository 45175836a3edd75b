/* `auto` goes by the cost of samples, and stops at the first stage that is cheap enough:
 *
 *   1. Prune by bounds, as is enough for irregular sequences.
 *   2. Also prune dominated pairs, under the best of a few shifts.
 *   3. Cover what survives in bulk by bicliques, and transform those that are worth it.
 *
 * If the rest would still cost more than the quadratic loop, it runs that. The forced methods take
 * the paper's reduction, or for sequences too long or too steep for it, stage 3 at any cost. */
#include <math.h>

#include "additive/minplus/routes.h"
#include "base/memory.h"

#define SAMPLED_BANDS 16
/* A stage is tried if the work left is so many passes of planning: several times what it takes. */
#define WORTH_BOUNDS 4
#define WORTH_SHIFTS 20
#define WORTH_COVER 60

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
    double limit = call->method == JUMBLE_METHOD_AUTO ? sweep_cost(terms) : INFINITY;
    size_t bands = JUMBLE_MIN(SAMPLED_BANDS, (terms->end - terms->first) / JUMBLE_BAND / 64 + 2);
    double cost = forced ? 0 : jumble_descent_sample(descent, bands);
    if (fmin(cost, limit) > WORTH_SHIFTS * pass_cost(terms))
        JUMBLE_TRY(jumble_minplus_choose_shift(descent, &cost));
    if (forced ||
        (call->method == JUMBLE_METHOD_AUTO && fmin(cost, limit) > WORTH_COVER * pass_cost(terms)))
        JUMBLE_TRY(jumble_minplus_cover(descent, &cost));
    if (cost > limit)
        return jumble_terms_sweep(terms);
    call->route = descent->cover.any ? "cover" : "prune";
    return jumble_descent_run(descent);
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
