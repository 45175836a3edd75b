#include "boundary/strip.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define MARGIN 1e-4 /* far more than the rounding of a double, on runs below 2^32 */

enum {
    STARTS,
    ENDS
};

struct range {
    double low;
    double high;
};

static const struct range empty = {INFINITY, -INFINITY};

static void widen(struct range *range, double low, double high)
{
    range->low = JUMBLE_MIN(range->low, low);
    range->high = JUMBLE_MAX(range->high, high);
}

static uint64_t tile_end(const jumble_tiling *tiling, size_t tile)
{
    return JUMBLE_MIN((uint64_t)(tile + 1) << tiling->tile_bits, tiling->walk->length + 1);
}

static const bool *members(const jumble_biclique *biclique, unsigned side)
{
    return side == STARTS ? biclique->in_a : biclique->in_b;
}

/* The positions of a block that can be starts, or ends. */
static uint64_t places_in(const jumble_walk *walk, uint64_t block, unsigned side)
{
    return side == STARTS ? jumble_walk_valleys(walk, block)
                          : jumble_low_mask(walk->length + 1 - block * 64);
}

/* Of ones less slope times position. */
static struct range heights_in(const jumble_tiling *tiling, size_t tile, unsigned side,
                               double slope)
{
    struct range range = empty;
    for (uint64_t at = (uint64_t)tile << tiling->tile_bits; at < tile_end(tiling, tile); at += 64) {
        for (uint64_t rest = places_in(tiling->walk, at / 64, side); rest; rest &= rest - 1) {
            int64_t position = (int64_t)(at + jumble_lowest_one(rest));
            double height = (double)(int64_t)jumble_walk_ones(tiling->walk, (uint64_t)position) -
                            slope * (double)position;
            widen(&range, height, height);
        }
    }
    return range;
}

static const jumble_tile *measured(const jumble_tiling *tiling, size_t number)
{
    jumble_tile *tile = &tiling->tiles[number];
    if (tile->size > 0)
        return tile;
    uint64_t first = (uint64_t)number << tiling->tile_bits;
    uint64_t base = jumble_walk_ones(tiling->walk, first);
    int64_t size = (int64_t)(tile_end(tiling, number) - first);
    double sum = 0;
    double moment = 0;
    for (int64_t i = 0; i < size; i++) {
        int64_t ones = (int64_t)(jumble_walk_ones(tiling->walk, first + (uint64_t)i) - base);
        sum += (double)ones;
        moment += (double)(ones * (2 * i + 1 - size));
    }
    tile->size = (double)size;
    tile->position = (double)first + (tile->size - 1) / 2;
    tile->ones = (double)base + sum / tile->size;
    tile->slope = size > 1 ? 6 * moment / (tile->size * (tile->size * tile->size - 1)) : 0;
    double line = tile->ones - tile->slope * tile->position;
    struct range all = heights_in(tiling, number, ENDS, tile->slope);
    tile->low = all.low - line;
    tile->high = all.high - line;
    tile->highest_valley =
        fmax(heights_in(tiling, number, STARTS, tile->slope).high - line, tile->low);
    return tile;
}

bool jumble_tiles_in_line(const jumble_tiling *tiling, size_t earlier, size_t later)
{
    const jumble_tile *a = measured(tiling, earlier);
    const jumble_tile *b = measured(tiling, later);
    double jump = fabs(b->ones - a->ones - (a->slope + b->slope) / 2 * (b->position - a->position));
    double bend = fabs(a->slope - b->slope) * a->size / 2;
    return jump + bend <= fmin(a->high - a->low, b->high - b->low) + 1;
}

/* One side of a biclique. */
struct side {
    double size;
    double position; /* means */
    double ones;
    struct range positions;
};

static struct side sum_side(const jumble_tiling *tiling, const bool *chosen)
{
    struct side side = {.positions = empty};
    for (size_t i = 0; i < tiling->count; i++) {
        if (!chosen[i])
            continue;
        const jumble_tile *tile = measured(tiling, i);
        side.size += tile->size;
        side.position += tile->size * tile->position;
        side.ones += tile->size * tile->ones;
        widen(&side.positions, (double)((uint64_t)i << tiling->tile_bits),
              (double)(tile_end(tiling, i) - 1));
    }
    side.position /= fmax(side.size, 1);
    side.ones /= fmax(side.size, 1);
    return side;
}

/* Least squares, with a line of its own for each side. */
static double common_slope(const jumble_tiling *tiling, const jumble_biclique *biclique,
                           const struct side *sides)
{
    double covariance = 0;
    double variance = 1e-9;
    for (unsigned side = 0; side < 2; side++) {
        for (size_t i = 0; i < tiling->count; i++) {
            const jumble_tile *tile = &tiling->tiles[i];
            double weight = members(biclique, side)[i] ? tile->size : 0;
            double within = (tile->size * tile->size - 1) / 12;
            double apart = tile->position - sides[side].position;
            covariance += weight * (within * tile->slope + apart * (tile->ones - sides[side].ones));
            variance += weight * (within + apart * apart);
        }
    }
    return covariance / variance;
}

static struct range lengths_of(const jumble_tiling *tiling, const struct side *sides)
{
    return (struct range){
        fmax(1, sides[ENDS].positions.low - sides[STARTS].positions.high),
        fmin((double)tiling->longest, sides[ENDS].positions.high - sides[STARTS].positions.low)};
}

/* A length's counts of ones take at most this many values. */
static double depth_of(const struct range *heights)
{
    return floor(heights[STARTS].high - heights[STARTS].low + heights[ENDS].high -
                 heights[ENDS].low + 2 * MARGIN) +
           1;
}

static double cost_of(const jumble_tiling *tiling, const struct side *sides, double depth)
{
    struct range lengths = lengths_of(tiling, sides);
    if (!(depth >= 1 && depth <= JUMBLE_MAX_MODULUS && lengths.low <= lengths.high))
        return INFINITY;
    return jumble_transform_cost(sides[STARTS].positions.high - sides[STARTS].positions.low + 1,
                                 sides[ENDS].positions.high - sides[ENDS].positions.low + 1,
                                 lengths.high - lengths.low + 1, ((unsigned)depth + 1) / 2 * 2);
}

jumble_strip_fit jumble_strip_estimate(const jumble_tiling *tiling, const jumble_biclique *biclique)
{
    const struct side sides[] = {sum_side(tiling, biclique->in_a),
                                 sum_side(tiling, biclique->in_b)};
    jumble_strip_fit fit = {.slope = common_slope(tiling, biclique, sides)};
    struct range heights[] = {empty, empty};
    double farthest = -1;
    for (unsigned side = 0; side < 2; side++) {
        for (size_t i = 0; i < tiling->count; i++) {
            const jumble_tile *tile = &tiling->tiles[i];
            if (!members(biclique, side)[i])
                continue;
            double middle =
                tile->ones - sides[side].ones - fit.slope * (tile->position - sides[side].position);
            double tilt = fabs(tile->slope - fit.slope) * tile->size / 2;
            double low = middle + tile->low - tilt;
            double high = middle + (side == STARTS ? tile->highest_valley : tile->high) + tilt;
            widen(&heights[side], low, high);
            if (fmax(-low, high) > farthest) {
                farthest = fmax(-low, high);
                fit.outlier = (side == STARTS ? biclique->in_a : biclique->in_b) + i;
            }
        }
    }
    struct range lengths = lengths_of(tiling, sides);
    fit.lengths = fmax(0, lengths.high - lengths.low + 1);
    fit.cost = cost_of(tiling, sides, depth_of(heights));
    return fit;
}

/* No window of length first + i has more ones. A strip's windows have none below 0. */
static uint64_t top_at(double ceiling, double slope, double first, size_t i)
{
    double top = ceiling + slope * (first + (double)(int64_t)i);
    return top > 0 ? (uint64_t)(int64_t)top : 0;
}

/* Starts are mirrored at `origin`, so that a window's mark is the sum of its ends' marks. */
static bool mark_side(const jumble_tiling *tiling, const bool *chosen, unsigned side,
                      uint64_t origin, unsigned turn, jumble_marks *marks)
{
    const jumble_walk *walk = tiling->walk;
    size_t count = 0;
    for (size_t block = 0; block < walk->blocks[0]; block++)
        count += chosen[block * 64 >> tiling->tile_bits]
                     ? jumble_popcount(places_in(walk, block, side))
                     : 0;
    *marks = (jumble_marks){jumble_allocate(count, sizeof *marks->items), count};
    for (size_t block = 0, made = 0; marks->items && block < walk->blocks[0]; block++) {
        uint64_t rest = chosen[block * 64 >> tiling->tile_bits] ? places_in(walk, block, side) : 0;
        for (; rest; rest &= rest - 1, made++) {
            uint64_t at = block * 64 + jumble_lowest_one(rest);
            uint32_t residue = (uint32_t)jumble_walk_ones(walk, at) % turn;
            if (side == STARTS)
                marks->items[count - 1 - made] =
                    (jumble_mark){(uint32_t)(origin - at), residue ? turn - residue : 0};
            else
                marks->items[made] = (jumble_mark){(uint32_t)at, residue};
        }
    }
    return marks->items != NULL;
}

jumble_status jumble_strip_transform(jumble_engine *engine, const jumble_tiling *tiling,
                                     const jumble_biclique *biclique, double slope, double max_cost,
                                     uint32_t *known, bool *done)
{
    const struct side sides[] = {sum_side(tiling, biclique->in_a),
                                 sum_side(tiling, biclique->in_b)};
    struct range heights[] = {empty, empty};
    for (unsigned side = 0; side < 2; side++) {
        for (size_t i = 0; i < tiling->count; i++) {
            struct range own =
                members(biclique, side)[i] ? heights_in(tiling, i, side, slope) : empty;
            widen(&heights[side], own.low, own.high);
        }
    }
    *done = cost_of(tiling, sides, depth_of(heights)) <= max_cost;
    if (!*done)
        return JUMBLE_OK;

    struct range lengths = lengths_of(tiling, sides);
    uint64_t origin = (uint64_t)sides[STARTS].positions.high;
    jumble_transform transform = {.depth = (unsigned)depth_of(heights),
                                  .first = origin + (uint64_t)lengths.low,
                                  .count = (size_t)(lengths.high - lengths.low) + 1};
    transform.modulus = (transform.depth + 1) / 2 * 2;
    unsigned turn = 2 * transform.modulus;
    double ceiling = heights[ENDS].high - heights[STARTS].low + MARGIN;
    uint8_t *top = jumble_allocate(transform.count, 2);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (top && mark_side(tiling, biclique->in_a, STARTS, origin, turn, &transform.a) &&
        mark_side(tiling, biclique->in_b, ENDS, origin, turn, &transform.b)) {
        for (size_t i = 0; i < transform.count; i++)
            top[i] = (uint8_t)(top_at(ceiling, slope, lengths.low, i) % turn);
        transform.top = top;
        transform.drop = memset(top + transform.count, JUMBLE_NO_SUM, transform.count);
        status = jumble_transform_run(engine, &transform);
    }
    for (size_t i = 0; status == JUMBLE_OK && i < transform.count; i++) {
        uint32_t *most = &known[(size_t)lengths.low + i];
        uint64_t highest = top_at(ceiling, slope, lengths.low, i);
        if (transform.drop[i] != JUMBLE_NO_SUM && highest > transform.drop[i] + (uint64_t)*most)
            *most = (uint32_t)(highest - transform.drop[i]);
    }
    free(top);
    free(transform.a.items);
    free(transform.b.items);
    return status;
}
