/* One transform can take a whole biclique. But where its blocks are of only a few kinds, the sumset
 * of two blocks depends on their kinds alone, up to a shift. Then one small transform per pair of
 * kinds is enough, and each result is laid over every distance at which that pair occurs.
 * Distances at which the same pairs occur, at the same relative heights, share one overlay. */
#include "stored/boundary/overlay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "stored/boundary/ribbon.h"

#define KIND_LEVEL (JUMBLE_TWIN_LEVELS - 1)
#define BLOCK_BITS JUMBLE_KIND_BITS
#define BLOCK (INT64_C(1) << BLOCK_BITS)
#define SPAN (2 * BLOCK - 1) /* the lengths between two blocks */
#define LOOK_BACK 32         /* distances, for one that is alike */

static jumble_status transform_whole(jumble_engine *engine, const jumble_tiling *tiling,
                                     const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                     int32_t *known)
{
    size_t count = (size_t)(ribbon->lengths.high - ribbon->lengths.low) + 1;
    int32_t *most = jumble_allocate(count, sizeof *most);
    jumble_status status = most ? jumble_ribbon_most(engine, tiling, biclique, ribbon, most)
                                : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK)
        engine->kernels->sums->raise(known + (size_t)ribbon->lengths.low, most, count, 0);
    free(most);
    return status;
}

/* What the pairs of blocks at one distance have in common. */
struct distance {
    int32_t highest;  /* the most ones between two blocks of the current pair of kinds */
    int32_t base;     /* the same, for the first pair of kinds that occurs here */
    int32_t relative; /* highest - base */
    uint32_t alike;   /* bit k: k + 1 distances back, `relative` is the same for every pair */
    size_t overlay;   /* 1 + the one that it shares, or 0 */
};

/* A biclique's blocks by kind. The first block of each kind stands for it. */
struct by_kind {
    jumble_tiling blocks;
    uint32_t *leader[2]; /* per side and block: 1 + the first of its kind, or 0 if it is left out */
    uint32_t *leaders[2]; /* per side, those blocks */
    size_t kinds[2];
    size_t members[2];
    bool *pair[2]; /* the one pair of blocks being transformed */
    int32_t *most; /* [SPAN] of that pair */
    struct distance *distances;
    int32_t *overlays; /* [SPAN] each, relative to a distance's base */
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
            if (*first == 0) {
                *first = block + 1;
                by->leaders[side][by->kinds[side]++] = block;
            }
            by->members[side]++;
            by->leader[side][block] = *first;
        }
    }
}

static size_t leader_in(const struct by_kind *by, size_t pair, unsigned side)
{
    size_t ends = by->kinds[JUMBLE_ENDS];
    return by->leaders[side][side == JUMBLE_STARTS ? pair / ends : pair % ends];
}

static int32_t ones_between(const jumble_walk *walk, size_t a, size_t b)
{
    return (int32_t)jumble_walk_ones(walk, b << BLOCK_BITS) -
           (int32_t)jumble_walk_ones(walk, a << BLOCK_BITS);
}

static void measure_distances(const struct by_kind *by, size_t pair)
{
    size_t a = leader_in(by, pair, JUMBLE_STARTS);
    size_t b = leader_in(by, pair, JUMBLE_ENDS);
    size_t count = by->blocks.count;
    for (size_t i = 0; i < count; i++)
        by->distances[i].highest = JUMBLE_NO_WINDOW;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; by->leader[JUMBLE_STARTS][i] == a + 1 && j < count; j++) {
            int32_t ones = by->leader[JUMBLE_ENDS][j] == b + 1 ? ones_between(by->blocks.walk, i, j)
                                                               : JUMBLE_NO_WINDOW;
            by->distances[j - i].highest = JUMBLE_MAX(by->distances[j - i].highest, ones);
        }
    }
    for (struct distance *at = by->distances; at < by->distances + count; at++) {
        at->base = at->base == JUMBLE_NO_WINDOW ? at->highest : at->base;
        at->relative = at->highest == JUMBLE_NO_WINDOW ? JUMBLE_NO_WINDOW : at->highest - at->base;
    }
}

static bool share_overlays(struct by_kind *by)
{
    struct distance *distances = by->distances;
    for (size_t i = 0; i < by->blocks.count; i++)
        distances[i] = (struct distance){
            .base = JUMBLE_NO_WINDOW,
            .alike = (uint32_t)jumble_low_mask((unsigned)JUMBLE_MIN(i, LOOK_BACK))};
    for (size_t pair = 0; pair < by->kinds[0] * by->kinds[1]; pair++) {
        measure_distances(by, pair);
        for (size_t i = 0; i < by->blocks.count; i++)
            for (uint32_t rest = distances[i].alike; rest; rest &= rest - 1)
                if (distances[i - 1 - jumble_lowest_one(rest)].relative != distances[i].relative)
                    distances[i].alike ^= rest & -rest;
    }
    size_t overlays = 0;
    for (size_t i = 0; i < by->blocks.count; i++) {
        if (!distances[i].alike)
            continue;
        struct distance *earlier = &distances[i - 1 - jumble_lowest_one(distances[i].alike)];
        distances[i].overlay = earlier->overlay = earlier->overlay ? earlier->overlay : ++overlays;
    }
    by->overlays = jumble_allocate(overlays * SPAN, sizeof *by->overlays);
    for (size_t i = 0; by->overlays && i < overlays * SPAN; i++)
        by->overlays[i] = JUMBLE_NO_WINDOW;
    return by->overlays != NULL;
}

static int32_t *overlay_of(const struct by_kind *by, const struct distance *distance)
{
    return by->overlays + (distance->overlay - 1) * SPAN;
}

static void lay_at(const jumble_engine *engine, const struct by_kind *by, size_t distance,
                   const int32_t *most, int32_t shift, int32_t *known)
{
    int64_t first = ((int64_t)distance - 1) * BLOCK + 1; /* the length of most[0] */
    int64_t from = JUMBLE_MAX(first, 1);
    int64_t end = JUMBLE_MIN(first + SPAN, (int64_t)by->blocks.longest + 1);
    if (shift != JUMBLE_NO_WINDOW && from < end)
        engine->kernels->sums->raise(known + from, most + (from - first), (size_t)(end - from),
                                     shift);
}

/* Fills by->most, less the ones between the two blocks. The whole ribbon's line and depth hold for
 * any pair of its blocks, even in the wrong order. */
static jumble_status transform_pair(jumble_engine *engine, const struct by_kind *by, size_t pair,
                                    const jumble_ribbon *whole)
{
    size_t a = leader_in(by, pair, JUMBLE_STARTS);
    size_t b = leader_in(by, pair, JUMBLE_ENDS);
    jumble_ribbon ribbon = *whole;
    double apart = (double)(((int64_t)b - (int64_t)a) * BLOCK);
    ribbon.last_start = (double)(((int64_t)a + 1) * BLOCK - 1);
    ribbon.lengths = (jumble_tile_range){apart - (BLOCK - 1), apart + (BLOCK - 1)};
    by->pair[JUMBLE_STARTS][a] = by->pair[JUMBLE_ENDS][b] = true;
    jumble_status status = jumble_ribbon_most(
        engine, &by->blocks, &(jumble_biclique){by->pair[JUMBLE_STARTS], by->pair[JUMBLE_ENDS]},
        &ribbon, by->most);
    by->pair[JUMBLE_STARTS][a] = by->pair[JUMBLE_ENDS][b] = false;
    int32_t own = ones_between(by->blocks.walk, a, b);
    for (int64_t i = 0; status == JUMBLE_OK && i < SPAN; i++)
        by->most[i] -= by->most[i] == JUMBLE_NO_WINDOW ? 0 : own;
    return status;
}

static void lay_pair(const jumble_engine *engine, const struct by_kind *by, size_t pair,
                     int32_t *known)
{
    measure_distances(by, pair);
    for (size_t i = 0; i < by->blocks.count; i++) {
        const struct distance *at = &by->distances[i];
        if (!at->overlay)
            lay_at(engine, by, i, by->most, at->highest, known);
        else if (!at->alike && at->highest != JUMBLE_NO_WINDOW)
            engine->kernels->sums->raise(overlay_of(by, at), by->most, SPAN, at->relative);
    }
}

static jumble_status transform_by_kind(jumble_engine *engine, struct by_kind *by,
                                       const jumble_ribbon *whole, int32_t *known)
{
    const jumble_monitor *monitor = engine->monitor;
    jumble_status status = share_overlays(by) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    size_t pairs = by->kinds[0] * by->kinds[1];
    engine->monitor = NULL; /* each transform is brief */
    for (size_t pair = 0; status == JUMBLE_OK && pair < pairs; pair++) {
        status = jumble_proceed(monitor, (double)pair / (double)pairs)
                     ? transform_pair(engine, by, pair, whole)
                     : JUMBLE_CANCELLED;
        if (status == JUMBLE_OK)
            lay_pair(engine, by, pair, known);
    }
    for (size_t i = 0; status == JUMBLE_OK && i < by->blocks.count; i++)
        if (by->distances[i].overlay)
            lay_at(engine, by, i, overlay_of(by, &by->distances[i]), by->distances[i].base, known);
    engine->monitor = monitor;
    free(by->overlays);
    return status;
}

/* Laying a result over a length, and looking at a pair of blocks, each take about a nanosecond. */
static double cost_by_kind(const struct by_kind *by, const jumble_ribbon *ribbon)
{
    double each = jumble_transform_cost(BLOCK, BLOCK, 2 * BLOCK, jumble_ribbon_modulus(ribbon));
    double pairs = (double)(by->kinds[0] * by->kinds[1]);
    return pairs * each + 2 * sqrt(pairs) * (ribbon->lengths.high - ribbon->lengths.low) +
           2 * (double)(by->members[JUMBLE_STARTS] * by->kinds[JUMBLE_ENDS] * by->blocks.count);
}

jumble_status jumble_overlay_ribbon(jumble_engine *engine, const jumble_tiling *tiling,
                                    const jumble_kinds *kinds, const jumble_biclique *biclique,
                                    const jumble_ribbon *ribbon, int32_t *known)
{
    size_t count = tiling->walk->blocks[KIND_LEVEL];
    uint32_t *leaders = jumble_allocate(5 * count + 1, sizeof *leaders);
    int32_t *most = jumble_allocate(SPAN, sizeof *most);
    bool *pair = jumble_allocate(2 * count, sizeof *pair);
    struct distance *distances = jumble_allocate(count, sizeof *distances);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (leaders && most && pair && distances) {
        struct by_kind by = {
            .blocks = {tiling->walk, tiling->longest, BLOCK_BITS, count, NULL, NULL},
            .leader = {leaders, leaders + count},
            .leaders = {leaders + 2 * count, leaders + 3 * count},
            .pair = {pair, pair + count},
            .most = most,
            .distances = distances};
        find_leaders(&by, tiling, kinds->of_block[KIND_LEVEL], biclique, leaders + 4 * count);
        status = cost_by_kind(&by, ribbon) < ribbon->cost
                     ? transform_by_kind(engine, &by, ribbon, known)
                     : transform_whole(engine, tiling, biclique, ribbon, known);
    }
    free(leaders);
    free(most);
    free(pair);
    free(distances);
    return status;
}
