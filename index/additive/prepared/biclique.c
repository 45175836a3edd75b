#include "additive/prepared/biclique.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/sumset/sparse.h"
#include "base/rows.h"

/* Measured, in look-ups. */
#define COST_PER_PAIR 15.0
#define COST_PER_SUM 400.0 /* by transforms */
#define ESTIMATE_COST_PER_PAIR 0.3
#define MOST_ESTIMATE_COST 8e7
#define FEW_PAIRS 65536.0 /* are added up without a bound on their sums */

static jumble_points gather(const jumble_roster *side, const bool *members, int64_t *room)
{
    jumble_points points = {room, 0};
    for (size_t i = 0; i < side->count; i++)
        if (!members || members[i])
            memcpy(room + points.count++ * side->dimension, jumble_roster_point(side, i),
                   side->dimension * sizeof *room);
    return points;
}

/* Transforms take time in proportion to the sums, so a limit on the one bounds the other. */
static jumble_status solve(const jumble_sparse *problem, const jumble_sum_limits *limits,
                           jumble_sum_rows *rows, bool *solved)
{
    jumble_sums_call *call = problem->call;
    double pairs = (double)problem->count[0] * (double)problem->count[1];
    if (isinf(limits->sums) ||
        (pairs <= FEW_PAIRS && COST_PER_PAIR * pairs <= *limits->allowance)) {
        const jumble_sums_call before = *call;
        jumble_status status = jumble_sparse_solve(problem, rows);
        call->pairs = before.pairs;
        call->route = before.route;
        call->engine.bicliques = before.engine.bicliques;
        *limits->allowance -= COST_PER_PAIR * pairs;
        *solved = true;
        return status;
    }
    double worth = fmin(*limits->allowance, 4 * COST_PER_SUM * limits->sums);
    double estimate = fmin(ESTIMATE_COST_PER_PAIR * pairs, MOST_ESTIMATE_COST);
    if (estimate > *limits->allowance)
        return JUMBLE_OK;
    jumble_status status = jumble_sparse_transform(problem, worth, rows, solved);
    call->engine.pairs_fft += *solved ? pairs : 0;
    *limits->allowance -= *solved ? COST_PER_SUM * (double)rows->count : estimate;
    return status;
}

static jumble_status list_sums(jumble_sums_call *call, const jumble_points points[2],
                               const jumble_sum_limits *limits, jumble_biclique_sums *sums)
{
    unsigned words = sums->packing.words;
    uint64_t *keys[2];
    for (size_t side = 0; side < 2; side++)
        if ((keys[side] = jumble_pack_set(&sums->packing, side, points[side])))
            jumble_sort_rows(keys[side], points[side].count, words, words);
    jumble_sparse problem = {.call = call,
                             .words = words,
                             .keys = {keys[0], keys[1]},
                             .count = {points[0].count, points[1].count}};
    jumble_sum_rows rows = {0};
    bool solved = false;
    jumble_status status =
        keys[0] && keys[1] ? solve(&problem, limits, &rows, &solved) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK && solved && (double)rows.count <= limits->sums) {
        sums->keys = rows.items;
        sums->count = rows.count;
    } else {
        free(rows.items);
    }
    free(keys[0]);
    free(keys[1]);
    return status;
}

jumble_status jumble_biclique_sums_make(jumble_sums_call *call, const jumble_roster sides[2],
                                        const jumble_biclique *biclique,
                                        const jumble_sum_limits *limits, jumble_biclique_sums *sums)
{
    unsigned dimension = sides[0].dimension;
    sums->keys = NULL;
    sums->count = 0;
    int64_t *room = jumble_allocate(sides[0].count + sides[1].count, dimension * sizeof *room);
    if (!room)
        return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_points points[] = {
        gather(&sides[0], biclique ? biclique->in_a : NULL, room),
        gather(&sides[1], biclique ? biclique->in_b : NULL, room + sides[0].count * dimension)};
    sums->counts[0] = points[0].count;
    sums->counts[1] = points[1].count;
    sums->packs = jumble_packing_make(&sums->packing, points[0], points[1], dimension);
    jumble_status status = sums->packs && sums->packing.words <= limits->words
                               ? list_sums(call, points, limits, sums)
                               : JUMBLE_OK;
    free(room);
    return status;
}
