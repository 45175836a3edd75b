/* Values far above the least are clipped, so that any two add up in 64 bits. A least sum below the
 * clip is then exact, and the others are computed again in 128 bits. */
#include "additive/minplus/terms.h"

#include <stdlib.h>

#include "additive/points/packing.h"
#include "base/memory.h"
#include "base/parallel.h"

#define CLIP (INT64_C(1) << 61)
#define SWEEP_ROWS 2048    /* with their columns, they stay in the first-level cache */
#define SWEEP_COLUMNS 4096 /* sums that take those rows in turn */

/* The complement reverses the order, and cannot overflow. */
static int64_t flip_of(const jumble_minplus *problem)
{
    return -(int64_t)problem->greatest;
}

/* The axis tells where the given terms lie, and in what unit. */
static void scale_down(jumble_terms *terms, size_t side, const int64_t *given,
                       const jumble_packed_axis *axis, int64_t flip)
{
    uint64_t unit = terms->unit = axis->unit;
    uint64_t origin = (uint64_t)axis->origin[side];
    origin = flip ? ~(origin + axis->range[side] * unit) : origin;
    terms->origin[side] = (int64_t)origin;
    terms->range[side] = (int64_t)JUMBLE_MIN(axis->range[side], (uint64_t)CLIP);
    for (size_t i = 0, count = terms->count[side]; i < count; i++) {
        uint64_t value = (uint64_t)(given[i] ^ flip) - origin;
        value = unit > 1 ? value / unit : value;
        terms->values[side][i] = (int64_t)JUMBLE_MIN(value, (uint64_t)CLIP);
    }
}

static void fill_lanes(void *lanes, unsigned kind, size_t at, const int64_t *values, size_t count)
{
    for (size_t i = 0; i < count && kind == 0; i++)
        ((uint16_t *)lanes)[at + i] = (uint16_t)values[i];
    for (size_t i = 0; i < count && kind == 1; i++)
        ((uint32_t *)lanes)[at + i] = (uint32_t)values[i];
    for (size_t i = 0; i < count && kind == 2; i++)
        ((int64_t *)lanes)[at + i] = values[i];
}

static bool make_lanes(jumble_terms *terms)
{
    int64_t margin[JUMBLE_WIDE_BAND];
    for (size_t i = 0; i < JUMBLE_WIDE_BAND; i++)
        margin[i] = terms->range[0] + terms->range[1];
    int64_t most = margin[0] + terms->range[JUMBLE_ROWS];
    unsigned kind = terms->lane_kind = most <= UINT16_MAX ? 0 : most <= UINT32_MAX ? 1 : 2;
    size_t columns = terms->count[JUMBLE_COLUMNS];
    uint8_t **lanes = terms->lanes;
    lanes[JUMBLE_ROWS] = jumble_allocate(terms->count[JUMBLE_ROWS], (size_t)2 << kind);
    lanes[JUMBLE_COLUMNS] = jumble_allocate(columns + 2 * JUMBLE_WIDE_BAND, (size_t)2 << kind);
    if (!lanes[JUMBLE_ROWS] || !lanes[JUMBLE_COLUMNS])
        return false;
    fill_lanes(lanes[JUMBLE_ROWS], kind, 0, terms->values[JUMBLE_ROWS], terms->count[JUMBLE_ROWS]);
    fill_lanes(lanes[JUMBLE_COLUMNS], kind, 0, margin, JUMBLE_WIDE_BAND);
    fill_lanes(lanes[JUMBLE_COLUMNS], kind, JUMBLE_WIDE_BAND, terms->values[JUMBLE_COLUMNS],
               columns);
    fill_lanes(lanes[JUMBLE_COLUMNS], kind, JUMBLE_WIDE_BAND + columns, margin, JUMBLE_WIDE_BAND);
    return true;
}

bool jumble_terms_make(jumble_terms *terms, jumble_sums_call *call, const jumble_minplus *problem)
{
    *terms = (jumble_terms){
        .call = call, .first = problem->first, .end = problem->first + problem->count};
    bool swapped = problem->terms[0].count > problem->terms[1].count;
    const jumble_points given[] = {
        {problem->terms[swapped].values, problem->terms[swapped].count},
        {problem->terms[!swapped].values, problem->terms[!swapped].count}};
    jumble_key_packing packing;
    jumble_packing_make(&packing, given[0], given[1], 1);
    for (size_t side = 0; side < 2; side++) {
        terms->count[side] = given[side].count;
        if (!(terms->values[side] = jumble_allocate(given[side].count, sizeof(int64_t))))
            return false;
        scale_down(terms, side, given[side].items, packing.axes, flip_of(problem));
    }
    if (!(terms->best = jumble_allocate(terms->end + JUMBLE_WIDE_BAND, sizeof *terms->best)))
        return false;
    for (size_t k = terms->first; k < terms->end; k++)
        terms->best[k] = terms->range[0] + terms->range[1];
    return make_lanes(terms);
}

void jumble_terms_free(jumble_terms *terms)
{
    for (size_t side = 0; side < 2; side++) {
        free(terms->values[side]);
        free(terms->lanes[side]);
    }
    free(terms->best);
}

static double triangle(size_t side, size_t less)
{
    double rest = (double)(side - JUMBLE_MIN(side, less));
    return rest * (rest + 1) / 2;
}

static double pairs_below(const size_t count[2], size_t k)
{
    return triangle(k, 0) - triangle(k, count[0]) - triangle(k, count[1]);
}

double jumble_terms_pairs(const jumble_terms *terms)
{
    return pairs_below(terms->count, terms->end) - pairs_below(terms->count, terms->first);
}

jumble_status jumble_terms_sweep(const jumble_terms *terms)
{
    jumble_engine *engine = &terms->call->engine;
    terms->call->route = "naive";
    size_t rows = terms->count[JUMBLE_ROWS];
    size_t columns = terms->count[JUMBLE_COLUMNS];
    for (size_t from = terms->first; from < terms->end; from += SWEEP_COLUMNS) {
        if (!jumble_proceed(engine->monitor,
                            (double)(from - terms->first) / (double)(terms->end - terms->first)))
            return JUMBLE_CANCELLED;
        size_t to = JUMBLE_MIN(from + SWEEP_COLUMNS, terms->end);
        for (size_t row = 0; row < JUMBLE_MIN(rows, to); row += SWEEP_ROWS) {
            for (size_t k = from; k < to; k += JUMBLE_WIDE_BAND) {
                size_t first = JUMBLE_MAX(row, k + 1 - JUMBLE_MIN(k + 1, columns));
                size_t end = JUMBLE_MIN(JUMBLE_MIN(row + SWEEP_ROWS, rows), k + JUMBLE_WIDE_BAND);
                if (first < end)
                    jumble_terms_lower(terms, engine->kernels->sums->lower_wide, first, end - first,
                                       k);
            }
        }
    }
    engine->pairs_direct += jumble_terms_pairs(terms);
    return JUMBLE_OK;
}

/* Sum k from the given terms, and in `at` the term of the first sequence that makes it. */
static jumble_signed_wide sum_exactly(const jumble_minplus *problem, size_t k, size_t *at)
{
    const jumble_sequence *terms = problem->terms;
    int64_t flip = flip_of(problem);
    jumble_signed_wide least = (jumble_signed_wide)1 << 65;
    for (size_t i = k + 1 - JUMBLE_MIN(k + 1, terms[1].count); i <= k && i < terms[0].count; i++) {
        jumble_signed_wide sum =
            (jumble_signed_wide)(terms[0].values[i] ^ flip) + (terms[1].values[k - i] ^ flip);
        *at = sum < least ? i : *at;
        least = JUMBLE_MIN(least, sum);
    }
    return least;
}

jumble_status jumble_terms_report(const jumble_terms *terms, const jumble_minplus *problem,
                                  size_t blame[2])
{
    jumble_signed_wide origin = (jumble_signed_wide)terms->origin[0] + terms->origin[1];
    for (size_t k = terms->first; k < terms->end; k++) {
        size_t at = 0;
        jumble_signed_wide sum = origin + (jumble_signed_wide)terms->unit * terms->best[k];
        if (terms->best[k] >= CLIP) {
            if (!jumble_proceed(terms->call->engine.monitor, 0))
                return JUMBLE_CANCELLED;
            sum = sum_exactly(problem, k, &at);
        }
        sum = problem->greatest ? -sum - 2 : sum;
        problem->sums[(k - terms->first) * problem->stride] = (int64_t)sum;
        if (sum == (int64_t)sum)
            continue;
        sum_exactly(problem, k, &at);
        blame[0] = at + 1;
        blame[1] = k - at + 1;
        return jumble_sums_call_overflow(terms->call, problem->terms[0].values[at],
                                         problem->terms[1].values[k - at]);
    }
    return JUMBLE_OK;
}
