#include "stored/boundary/ribbon.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* One side of a transform: some of `count` pieces of the run, of 2^bits positions each. */
struct pieces {
    unsigned bits;
    size_t first;
    size_t count;
    const bool *chosen; /* [count] */
};

/* Starts are mirrored at `origin`, so that a window's mark is the sum of its ends' marks. */
static bool mark_side(const jumble_walk *walk, struct pieces pieces, unsigned side, uint64_t origin,
                      unsigned turn, jumble_marks *marks)
{
    size_t per_piece = (size_t)1 << (pieces.bits - jumble_block_bits(0));
    size_t room = 0;
    for (size_t i = 0; i < pieces.count; i++)
        room += pieces.chosen[i] * per_piece * (side == JUMBLE_STARTS ? 32 : 64);
    *marks = (jumble_marks){jumble_allocate(room, sizeof *marks->items), 0};
    for (size_t i = 0; marks->items && i < pieces.count; i++) {
        size_t first = (pieces.first + i) * per_piece;
        size_t end = JUMBLE_MIN(first + per_piece, walk->blocks[0]);
        for (size_t block = first; pieces.chosen[i] && block < end; block++) {
            for (uint64_t rest = jumble_places_in(walk, block, side); rest; rest &= rest - 1) {
                uint64_t at = block * 64 + jumble_lowest_one(rest);
                marks->items[marks->count++] =
                    (jumble_mark){(uint32_t)at, (uint32_t)jumble_walk_ones(walk, at) % turn};
            }
        }
    }
    for (size_t i = 0; side == JUMBLE_STARTS && 2 * i < marks->count; i++) {
        jumble_mark pair[] = {marks->items[marks->count - 1 - i], marks->items[i]};
        for (size_t j = 0; j < 2; j++)
            pair[j] =
                (jumble_mark){(uint32_t)origin - pair[j].position, (turn - pair[j].residue) % turn};
        marks->items[i] = pair[0];
        marks->items[marks->count - 1 - i] = pair[1];
    }
    return marks->items != NULL;
}

/* Fills most[i] for length ribbon->lengths.low + i. The transform says how far below the ribbon's
 * ceiling the highest window of each length lies. */
static jumble_status find_most(jumble_engine *engine, const jumble_walk *walk, struct pieces starts,
                               struct pieces ends, const jumble_ribbon *ribbon, int32_t *most)
{
    jumble_transform transform = {.modulus = jumble_ribbon_modulus(ribbon),
                                  .depth = (unsigned)ribbon->depth,
                                  .first = (uint64_t)(ribbon->last_start + ribbon->lengths.low),
                                  .count =
                                      (size_t)(ribbon->lengths.high - ribbon->lengths.low) + 1};
    int32_t turn = 2 * (int32_t)transform.modulus;
    uint64_t origin = (uint64_t)ribbon->last_start;
    uint8_t *top = jumble_allocate(transform.count, 2);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (top && mark_side(walk, starts, JUMBLE_STARTS, origin, (unsigned)turn, &transform.a) &&
        mark_side(walk, ends, JUMBLE_ENDS, origin, (unsigned)turn, &transform.b)) {
        for (size_t i = 0; i < transform.count; i++) {
            double bound =
                ribbon->ceiling + ribbon->slope * (ribbon->lengths.low + (double)(int64_t)i);
            most[i] = (int32_t)bound - ((int32_t)bound > bound);
            int32_t residue = most[i] % turn;
            top[i] = (uint8_t)(residue < 0 ? residue + turn : residue);
        }
        transform.top = top;
        transform.drop = memset(top + transform.count, JUMBLE_NO_SUM, transform.count);
        status = jumble_transform_run(engine, &transform);
    }
    for (size_t i = 0; status == JUMBLE_OK && i < transform.count; i++)
        most[i] =
            transform.drop[i] == JUMBLE_NO_SUM ? JUMBLE_NO_WINDOW : most[i] - transform.drop[i];
    free(top);
    free(transform.a.items);
    free(transform.b.items);
    return status;
}

jumble_status jumble_ribbon_raise(jumble_engine *engine, const jumble_tiling *tiling,
                                  const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                  int32_t *known)
{
    const struct pieces starts = {tiling->tile_bits, 0, tiling->count, biclique->in_a};
    const struct pieces ends = {tiling->tile_bits, 0, tiling->count, biclique->in_b};
    size_t count = (size_t)(ribbon->lengths.high - ribbon->lengths.low) + 1;
    int32_t *most = jumble_allocate(count, sizeof *most);
    jumble_status status = most ? find_most(engine, tiling->walk, starts, ends, ribbon, most)
                                : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        engine->kernels->sums->raise(known + (size_t)ribbon->lengths.low, most, count, 0);
    free(most);
    return status;
}

/* The line and the depth of a ribbon hold for any of its starts with any of its ends. */
jumble_status jumble_ribbon_most_of_blocks(jumble_engine *engine, const jumble_tiling *tiling,
                                           size_t start_block, size_t end_block,
                                           const jumble_ribbon *ribbon, int32_t *most)
{
    const bool chosen = true;
    const struct pieces starts = {tiling->block_bits, start_block, 1, &chosen};
    const struct pieces ends = {tiling->block_bits, end_block, 1, &chosen};
    double size = (double)(UINT64_C(1) << tiling->block_bits);
    double apart = ((double)end_block - (double)start_block) * size;
    jumble_ribbon part = *ribbon;
    part.last_start = ((double)start_block + 1) * size - 1;
    part.lengths = (jumble_tile_range){apart - (size - 1), apart + (size - 1)};
    return find_most(engine, tiling->walk, starts, ends, &part, most);
}
