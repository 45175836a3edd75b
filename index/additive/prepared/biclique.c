#include "additive/prepared/biclique.h"

#include <stdlib.h>
#include <string.h>

#include "additive/sumset/sparse.h"

static jumble_points gather(const jumble_biclique_plan *plan, size_t side, int64_t *room)
{
    const jumble_roster *all = &plan->sides[side];
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++)
        if (!plan->biclique || jumble_biclique_side(plan->biclique, side)[i])
            memcpy(room + count++ * all->dimension, jumble_roster_point(all, i),
                   all->dimension * sizeof *room);
    return (jumble_points){room, jumble_points_sort(room, count, all->dimension)};
}

jumble_status jumble_biclique_sums_make(jumble_sums_call *call, const jumble_biclique_plan *plan,
                                        jumble_biclique_sums *sums)
{
    const jumble_roster *sides = plan->sides;
    unsigned dimension = sides[0].dimension;
    *sums = (jumble_biclique_sums){0};
    int64_t *room = jumble_allocate(sides[0].count + sides[1].count, dimension * sizeof *room);
    if (!room)
        return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_points sets[] = {gather(plan, 0, room),
                                  gather(plan, 1, room + sides[0].count * dimension)};
    jumble_sum_rows rows = {0};
    jumble_sparse_attempt attempt = {.most_sums = plan->most_sums, .allowance = *plan->allowance};
    jumble_status status = JUMBLE_OK;
    if (jumble_packing_make(&sums->packing, sets[0], sets[1], dimension) &&
        (!plan->one_word || sums->packing.words == 1))
        status = jumble_sparse_pack_and_solve((jumble_sparse){.call = call}, &sums->packing, sets,
                                              &attempt, &rows);
    *plan->allowance -= attempt.spent;
    if (attempt.transformed)
        call->engine.pairs_fft += (double)sets[0].count * (double)sets[1].count;
    if (status == JUMBLE_OK && attempt.solved && (double)rows.count <= plan->most_sums)
        sums->keys = (jumble_keys){rows.items, rows.count};
    else
        free(rows.items);
    free(room);
    return status;
}
