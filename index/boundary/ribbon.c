/* One transform can take a whole biclique. But where its blocks are of only a few kinds, the sumset
 * of two blocks depends on their kinds alone, up to a shift. Then one small transform per pair of
 * kinds is enough, and each result is laid over every distance at which that pair occurs. */
#include "boundary/ribbon.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"

#define KIND_LEVEL (JUMBLE_TWIN_LEVELS - 1)
#define BLOCK_BITS JUMBLE_KIND_BITS
#define BLOCK (INT64_C(1) << BLOCK_BITS)
#define NO_WINDOW (-(1 << 30)) /* stays negative when the ones of any window are added */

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

/* Fills most[i] for length ribbon->lengths.low + i, which may be negative, with its windows' most
 * ones or NO_WINDOW. */
static jumble_status transform_ribbon(jumble_engine *engine, const jumble_tiling *tiling,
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
        most[i] = transform.drop[i] == JUMBLE_NO_SUM ? NO_WINDOW : most[i] - transform.drop[i];
    free(top);
    free(transform.a.items);
    free(transform.b.items);
    return status;
}

static jumble_status transform_whole(jumble_engine *engine, const jumble_tiling *tiling,
                                     const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                     uint32_t *known)
{
    int64_t count = (int64_t)(ribbon->lengths.high - ribbon->lengths.low) + 1;
    int32_t *most = jumble_allocate((size_t)count, sizeof *most);
    jumble_status status =
        most ? transform_ribbon(engine, tiling, biclique, ribbon, most) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        engine->kernels->sums->raise(known + (size_t)ribbon->lengths.low, most, (size_t)count, 0);
    free(most);
    return status;
}

/* A biclique's blocks by kind. The first block of each kind stands for it. */
struct by_kind {
    jumble_tiling blocks;
    uint32_t *leader[2]; /* per side and block: 1 + the first of its kind, or 0 if it is left out */
    size_t kinds[2];
    size_t members[2];
    bool *pair[2];    /* the one pair of blocks being transformed */
    int32_t *most;    /* [2 * BLOCK] of that pair */
    int32_t *highest; /* per distance: the most ones between two such blocks */
};

static void find_leaders(struct by_kind *by, const jumble_tiling *tiling, const uint32_t *kind_of,
                         const jumble_biclique *biclique, uint32_t *first_of_kind)
{
    for (unsigned side = 0; side < 2; side++) {
        memset(first_of_kind, 0, (by->blocks.count + 1) * sizeof *first_of_kind);
        for (uint32_t block = 0; block < by->blocks.count; block++) {
            if (!jumble_members(biclique, side)[block >> (tiling->tile_bits - BLOCK_BITS)])
                continue;
            uint32_t *first = &first_of_kind[kind_of[block]];
            by->kinds[side] += *first == 0;
            by->members[side]++;
            by->leader[side][block] = *first = *first ? *first : block + 1;
        }
    }
}

static int32_t ones_between(const jumble_walk *walk, size_t a, size_t b)
{
    return (int32_t)jumble_walk_ones(walk, b << BLOCK_BITS) -
           (int32_t)jumble_walk_ones(walk, a << BLOCK_BITS);
}

static void lay_over_distances(const jumble_engine *engine, const struct by_kind *by, size_t a,
                               size_t b, uint32_t *known)
{
    int32_t own = ones_between(by->blocks.walk, a, b);
    for (int64_t i = 0; i < 2 * BLOCK - 1; i++)
        by->most[i] -= by->most[i] == NO_WINDOW ? 0 : own;
    size_t count = by->blocks.count;
    for (size_t distance = 0; distance < count; distance++)
        by->highest[distance] = NO_WINDOW;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; by->leader[JUMBLE_STARTS][i] == a + 1 && j < count; j++) {
            int32_t ones = by->leader[JUMBLE_ENDS][j] == b + 1 ? ones_between(by->blocks.walk, i, j)
                                                               : NO_WINDOW;
            by->highest[j - i] = JUMBLE_MAX(by->highest[j - i], ones);
        }
    }
    for (size_t distance = 0; distance < count; distance++) {
        int64_t first = ((int64_t)distance - 1) * BLOCK + 1; /* the length of by->most[0] */
        int64_t from = JUMBLE_MAX(first, 1);
        int64_t end = JUMBLE_MIN(first + 2 * BLOCK - 1, (int64_t)by->blocks.longest + 1);
        if (by->highest[distance] != NO_WINDOW && from < end)
            engine->kernels->sums->raise(known + from, by->most + (from - first),
                                         (size_t)(end - from), by->highest[distance]);
    }
}

static jumble_status transform_pair(jumble_engine *engine, const struct by_kind *by, size_t a,
                                    size_t b, const jumble_ribbon *whole, uint32_t *known)
{
    /* The whole ribbon's line and depth hold for any pair of its blocks, even in the wrong order.
     */
    jumble_ribbon ribbon = *whole;
    double apart = (double)(((int64_t)b - (int64_t)a) * BLOCK);
    ribbon.last_start = (double)(((int64_t)a + 1) * BLOCK - 1);
    ribbon.lengths = (jumble_tile_range){apart - (BLOCK - 1), apart + (BLOCK - 1)};
    by->pair[JUMBLE_STARTS][a] = by->pair[JUMBLE_ENDS][b] = true;
    jumble_status status = transform_ribbon(
        engine, &by->blocks, &(jumble_biclique){by->pair[JUMBLE_STARTS], by->pair[JUMBLE_ENDS]},
        &ribbon, by->most);
    by->pair[JUMBLE_STARTS][a] = by->pair[JUMBLE_ENDS][b] = false;
    if (status == JUMBLE_OK)
        lay_over_distances(engine, by, a, b, known);
    return status;
}

static jumble_status transform_by_kind(jumble_engine *engine, const struct by_kind *by,
                                       const jumble_ribbon *whole, uint32_t *known)
{
    const jumble_monitor *monitor = engine->monitor;
    jumble_status status = JUMBLE_OK;
    size_t done = 0;
    engine->monitor = NULL; /* each transform is brief */
    for (size_t a = 0; a < by->blocks.count; a++) {
        for (size_t b = 0; by->leader[JUMBLE_STARTS][a] == a + 1 && b < by->blocks.count; b++) {
            if (status != JUMBLE_OK || by->leader[JUMBLE_ENDS][b] != b + 1)
                continue;
            status = jumble_proceed(monitor, (double)done++ / (double)(by->kinds[0] * by->kinds[1]))
                         ? transform_pair(engine, by, a, b, whole, known)
                         : JUMBLE_CANCELLED;
        }
    }
    engine->monitor = monitor;
    return status;
}

/* Laying a result over a length, and looking at a pair of blocks, each take about a nanosecond. */
static double cost_by_kind(const struct by_kind *by, const jumble_ribbon *ribbon)
{
    double each = jumble_transform_cost(BLOCK, BLOCK, 2 * BLOCK, jumble_ribbon_modulus(ribbon));
    double pairs = (double)(by->kinds[0] * by->kinds[1]);
    return pairs * each + 2 * sqrt(pairs) * (ribbon->lengths.high - ribbon->lengths.low) +
           (double)(by->members[JUMBLE_STARTS] * by->kinds[JUMBLE_ENDS] * by->blocks.count);
}

jumble_status jumble_ribbon_transform(jumble_engine *engine, const jumble_tiling *tiling,
                                      const jumble_kinds *kinds, const jumble_biclique *biclique,
                                      const jumble_ribbon *ribbon, uint32_t *known)
{
    size_t count = tiling->walk->blocks[KIND_LEVEL];
    uint32_t *leaders = jumble_allocate(3 * count + 1, sizeof *leaders);
    int32_t *most = jumble_allocate(2 * BLOCK + count, sizeof *most);
    bool *pair = jumble_allocate(2 * count, sizeof *pair);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (leaders && most && pair) {
        struct by_kind by = {
            .blocks = {tiling->walk, tiling->longest, BLOCK_BITS, count, NULL, NULL},
            .leader = {leaders, leaders + count},
            .pair = {pair, pair + count},
            .most = most,
            .highest = most + 2 * BLOCK};
        find_leaders(&by, tiling, kinds->of_block[KIND_LEVEL], biclique, leaders + 2 * count);
        status = cost_by_kind(&by, ribbon) < ribbon->cost
                     ? transform_by_kind(engine, &by, ribbon, known)
                     : transform_whole(engine, tiling, biclique, ribbon, known);
    }
    free(leaders);
    free(most);
    free(pair);
    return status;
}
