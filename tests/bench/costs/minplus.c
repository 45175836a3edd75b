/* The costs of (min,+) convolution, on random walks. */
#include <stdlib.h>
#include <string.h>

#include "additive/minplus/descent.h"
#include "base/random.h"
#include "costs.h"
#include "number_families.h"

#define TERMS ((size_t)1 << 18)
#define SWEPT_TERMS ((size_t)1 << 14)

struct problem {
    int64_t values[2][TERMS];
    jumble_sums_call call;
    jumble_terms terms;
};

static void make_terms(struct problem *problem, size_t count)
{
    jumble_minplus minplus = {.terms = {{problem->values[0], count}, {problem->values[1], count}},
                              .count = 2 * count - 1};
    jumble_terms_free(&problem->terms);
    require(jumble_terms_make(&problem->terms, &problem->call, &minplus), "out of memory");
}

static void sweep(void *terms)
{
    require(jumble_terms_sweep(terms) == JUMBLE_OK, "the sweep failed");
}

static void bound(void *terms)
{
    jumble_descent descent;
    require(jumble_descent_init(&descent, terms), "out of memory");
    jumble_descent_set_shift(&descent, 1);
    jumble_descent_free(&descent);
}

/* It leaves the best sums behind, so it can be timed only once. */
static void measure_descent(struct problem *problem)
{
    jumble_descent descent;
    require(jumble_descent_init(&descent, &problem->terms), "out of memory");
    problem->call.engine.pairs_direct = 0;
    double started = jumble_now();
    double expected = jumble_descent_sample(&descent, SIZE_MAX);
    double seconds = jumble_now() - started;
    double in_lanes = jumble_terms_cost(&problem->terms, problem->call.engine.pairs_direct);
    REPORT_COST(JUMBLE_NS_DESCENT_STEP, seconds - 1e-9 * in_lanes,
                (expected - in_lanes) / JUMBLE_NS_DESCENT_STEP);
    jumble_descent_free(&descent);
}

static void read_walk(const void *values, size_t side, size_t first, size_t count, int64_t *out)
{
    memcpy(out, (const int64_t *)values + side * TERMS + first, count * sizeof *out);
}

static void bound_curve(void *values)
{
    static jumble_extent heights[TERMS / 64];
    const jumble_curves curves = {.count = {TERMS, TERMS}, .read = read_walk, .context = values};
    jumble_curve_heights(&curves, 0, 0.1, 6, 0, TERMS / 64, heights);
}

static void count_collisions(void *context)
{
    const struct problem *problem = context;
    const uint32_t *values = (const void *)problem->values;
    int32_t counts[JUMBLE_LANES][JUMBLE_BAND] = {{0}};
    for (size_t at = JUMBLE_BAND; at <= TERMS; at += JUMBLE_BAND)
        problem->call.engine.kernels->sums->count_within(
            values + at, values + at, 1, &(jumble_windows){values, values, 1}, 1, counts);
}

static void by_spans(void *points)
{
    jumble_result result;
    MUST(jumble_sums_spans((jumble_sequence){points, TERMS / 4}, NULL, &result, NULL, &error));
    jumble_result_free(&result);
}

static void by_index(void *points)
{
    jumble_result result;
    MUST(jumble_sums_densest((jumble_sequence){points, TERMS / 4}, NULL, &result, NULL, &error));
    jumble_result_free(&result);
}

void measure_minplus_costs(void)
{
    struct problem *problem = allocate(1, sizeof *problem);
    jumble_terms *terms = &problem->terms;
    require(jumble_sums_call_begin(&problem->call, NULL) == JUMBLE_OK, "no call");
    for (size_t side = 0; side < 2; side++)
        sequence_family_write("random", side, 1, problem->values[side], TERMS);
    make_terms(problem, SWEPT_TERMS);
    REPORT_COST(JUMBLE_NS_LANE_BYTE, least_seconds(sweep, terms),
                jumble_terms_pairs(terms) * (2 << terms->lane_kind));
    make_terms(problem, TERMS);
    REPORT_COST(JUMBLE_NS_PLAN_TERM, least_seconds(bound, terms), 2 * TERMS);
    measure_descent(problem);
    REPORT_COST(JUMBLE_NS_CURVE_VALUE, least_seconds(bound_curve, problem->values), TERMS);
    REPORT_COST(JUMBLE_NS_COLLIDING_PAIR, least_seconds(count_collisions, problem),
                TERMS * JUMBLE_BAND);
    jumble_terms_free(terms);

    int64_t *points = problem->values[0];
    for (size_t i = 0; i < TERMS / 4; i++)
        points[i] =
            (i ? points[i - 1] : 0) + 1 + (int64_t)(jumble_random(&problem->call.random) % 7);
    REPORT_COST(JUMBLE_NS_SPANS_POINT, least_seconds(by_spans, points), TERMS / 4.0);
    int64_t lengths = points[TERMS / 4 - 1];
    REPORT_COST(JUMBLE_NS_INDEX_LENGTH, least_seconds(by_index, points), lengths);
    free(problem);
}
