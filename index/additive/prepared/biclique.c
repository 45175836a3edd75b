#include "additive/prepared/biclique.h"

#include <stdlib.h>
#include <string.h>

#include "additive/sumset/sparse.h"

static jumble_points gather(const jumble_roster *side, const bool *members, int64_t *room)
{
    jumble_points points = {room, 0};
    for (size_t i = 0; i < side->count; i++)
        if (!members || members[i])
            memcpy(room + points.count++ * side->dimension, jumble_roster_point(side, i),
                   side->dimension * sizeof *room);
    points.count = jumble_points_sort(room, points.count, side->dimension);
    return points;
}

static jumble_status list_sums(jumble_sums_call *call, const jumble_points points[2],
                               const jumble_sum_limits *limits, jumble_biclique_sums *sums)
{
    jumble_sum_rows rows = {0};
    jumble_sparse_attempt attempt = {.most_sums = limits->sums, .allowance = *limits->allowance};
    jumble_status status =
        jumble_sparse_pack_and_solve(call, &sums->packing, points, &attempt, &rows);
    *limits->allowance -= attempt.spent;
    if (attempt.transformed)
        call->engine.pairs_fft += (double)points[0].count * (double)points[1].count;
    if (status == JUMBLE_OK && attempt.solved && (double)rows.count <= limits->sums) {
        sums->keys = rows.items;
        sums->count = rows.count;
    } else {
        free(rows.items);
    }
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
