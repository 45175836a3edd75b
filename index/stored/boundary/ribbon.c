#include "stored/boundary/ribbon.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Starts are mirrored at `origin`, so that a window's mark is the sum of its ends' marks. */
static bool mark_side(const jumble_tiling *tiling, const bool *chosen, unsigned side,
                      uint64_t origin, unsigned turn, jumble_marks *marks)
{
    const jumble_walk *walk = tiling->walk;
    size_t per_tile = (size_t)1 << (tiling->tile_bits - 6);
    size_t room = 0;
    for (size_t tile = 0; tile < tiling->count; tile++)
        room += chosen[tile] * per_tile * (side == JUMBLE_STARTS ? 32 : 64);
    *marks = (jumble_marks){jumble_allocate(room, sizeof *marks->items), 0};
    for (size_t tile = 0; marks->items && tile < tiling->count; tile++) {
        size_t end = JUMBLE_MIN((tile + 1) * per_tile, walk->blocks[0]);
        for (size_t block = tile * per_tile; chosen[tile] && block < end; block++) {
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

jumble_status jumble_ribbon_most(jumble_engine *engine, const jumble_tiling *tiling,
                                 const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                 int32_t *most)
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
    if (top &&
        mark_side(tiling, biclique->in_a, JUMBLE_STARTS, origin, (unsigned)turn, &transform.a) &&
        mark_side(tiling, biclique->in_b, JUMBLE_ENDS, origin, (unsigned)turn, &transform.b)) {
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
