#include "stored/boundary/tiles.h"

#include <math.h>

#include "base/memory.h"
#include "cost/stored.h"

#define MARGIN 1e-4 /* far more than the rounding of a double, on runs below 2^32 */

static const jumble_tile_range empty = {INFINITY, -INFINITY};

static void widen(jumble_tile_range *range, double low, double high)
{
    range->low = JUMBLE_MIN(range->low, low);
    range->high = JUMBLE_MAX(range->high, high);
}

static uint64_t tile_end(const jumble_tiling *tiling, size_t tile)
{
    return JUMBLE_MIN((uint64_t)(tile + 1) << tiling->tile_bits, tiling->walk->length + 1);
}

/* The first tile that is known to have the same content, so that equal tiles are measured once. The
 * last tile may be cut short, so it is its own. */
static size_t original_of(const jumble_tiling *tiling, size_t tile)
{
    bool is_block = tiling->tile_bits == tiling->block_bits && tile + 1 < tiling->count;
    return is_block ? tiling->kind_of_block[tile] - 1 : tile;
}

static double ones_before(const jumble_tiling *tiling, size_t tile)
{
    return (double)jumble_walk_ones(tiling->walk, (uint64_t)tile << tiling->tile_bits);
}

/* Of ones less slope times position. */
static jumble_tile_range heights_in(const jumble_tiling *tiling, size_t tile, unsigned side,
                                    double slope)
{
    jumble_tile_range range = empty;
    for (uint64_t at = (uint64_t)tile << tiling->tile_bits; at < tile_end(tiling, tile); at += 64) {
        for (uint64_t rest = jumble_places_in(tiling->walk, at / 64, side); rest;
             rest &= rest - 1) {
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
    size_t original = original_of(tiling, number);
    if (original != number) {
        *tile = *measured(tiling, original);
        tile->position += (double)((uint64_t)(number - original) << tiling->tile_bits);
        tile->ones += ones_before(tiling, number) - ones_before(tiling, original);
        return tile;
    }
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
    jumble_tile_range all = heights_in(tiling, number, JUMBLE_ENDS, tile->slope);
    tile->low = all.low - line;
    tile->high = all.high - line;
    tile->highest_valley =
        fmax(heights_in(tiling, number, JUMBLE_STARTS, tile->slope).high - line, tile->low);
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
};

static struct side sum_side(const jumble_tiling *tiling, const bool *chosen)
{
    struct side side = {0};
    for (size_t i = 0; i < tiling->count; i++) {
        if (!chosen[i])
            continue;
        const jumble_tile *tile = measured(tiling, i);
        side.size += tile->size;
        side.position += tile->size * tile->position;
        side.ones += tile->size * tile->ones;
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
            double weight = jumble_members(biclique, side)[i] ? tile->size : 0;
            double within = (tile->size * tile->size - 1) / 12;
            double apart = tile->position - sides[side].position;
            covariance += weight * (within * tile->slope + apart * (tile->ones - sides[side].ones));
            variance += weight * (within + apart * apart);
        }
    }
    return covariance / variance;
}

static jumble_tile_range positions_of(const jumble_tiling *tiling, const bool *chosen)
{
    jumble_tile_range positions = empty;
    for (size_t i = 0; i < tiling->count; i++)
        if (chosen[i])
            widen(&positions, (double)((uint64_t)i << tiling->tile_bits),
                  (double)(tile_end(tiling, i) - 1));
    return positions;
}

static double cost_of(const jumble_ribbon *ribbon, double start_span, double end_span)
{
    double lengths = ribbon->lengths.high - ribbon->lengths.low + 1;
    return jumble_transform_cost(start_span, end_span, lengths, jumble_ribbon_modulus(ribbon)) +
           JUMBLE_NS_RIBBON_POSITION * (start_span + end_span + lengths);
}

static jumble_ribbon ribbon_of(const jumble_tiling *tiling, const jumble_biclique *biclique,
                               double slope, const jumble_tile_range *heights)
{
    jumble_tile_range starts = positions_of(tiling, biclique->in_a);
    jumble_tile_range ends = positions_of(tiling, biclique->in_b);
    jumble_ribbon ribbon = {
        .slope = slope,
        .ceiling = heights[JUMBLE_ENDS].high - heights[JUMBLE_STARTS].low + MARGIN,
        .last_start = starts.high,
        .lengths = {fmax(1, ends.low - starts.high),
                    fmin((double)tiling->longest, ends.high - starts.low)},
        .cost = INFINITY,
    };
    ribbon.depth =
        floor(ribbon.ceiling - (heights[JUMBLE_ENDS].low - heights[JUMBLE_STARTS].high) + MARGIN) +
        1;
    if (ribbon.depth >= 1 && ribbon.depth <= JUMBLE_MAX_MODULUS &&
        ribbon.lengths.low <= ribbon.lengths.high)
        ribbon.cost = cost_of(&ribbon, starts.high - starts.low + 1, ends.high - ends.low + 1);
    return ribbon;
}

jumble_ribbon jumble_ribbon_thinnest(const jumble_tiling *tiling, const jumble_biclique *biclique)
{
    double size[2] = {0};
    for (unsigned side = 0; side < 2; side++)
        for (size_t i = 0; i < tiling->count; i++)
            size[side] += jumble_members(biclique, side)[i] * exp2(tiling->tile_bits);
    double lengths = fmin((double)tiling->longest, fmax(size[0], size[1]));
    jumble_ribbon ribbon = {.depth = 1, .lengths = {1, lengths}};
    ribbon.cost = cost_of(&ribbon, size[0], size[1]);
    return ribbon;
}

jumble_ribbon jumble_ribbon_estimate(const jumble_tiling *tiling, const jumble_biclique *biclique,
                                     bool **outlier)
{
    const struct side sides[] = {sum_side(tiling, biclique->in_a),
                                 sum_side(tiling, biclique->in_b)};
    double slope = common_slope(tiling, biclique, sides);
    *outlier = NULL;
    jumble_tile_range heights[] = {empty, empty};
    double farthest = -1;
    for (unsigned side = 0; side < 2; side++) {
        for (size_t i = 0; i < tiling->count; i++) {
            const jumble_tile *tile = &tiling->tiles[i];
            if (!jumble_members(biclique, side)[i])
                continue;
            double middle =
                tile->ones - sides[side].ones - slope * (tile->position - sides[side].position);
            double tilt = fabs(tile->slope - slope) * tile->size / 2;
            double low = middle + tile->low - tilt;
            double high =
                middle + (side == JUMBLE_STARTS ? tile->highest_valley : tile->high) + tilt;
            widen(&heights[side], low, high);
            if (fmax(-low, high) > farthest) {
                farthest = fmax(-low, high);
                *outlier = (side == JUMBLE_STARTS ? biclique->in_a : biclique->in_b) + i;
            }
        }
    }
    return ribbon_of(tiling, biclique, slope, heights);
}

jumble_ribbon jumble_ribbon_measure(const jumble_tiling *tiling, const jumble_biclique *biclique,
                                    double slope)
{
    jumble_tile_range heights[] = {empty, empty};
    for (unsigned side = 0; side < 2; side++) {
        jumble_tile_range of_original[JUMBLE_MAX_TILES] = {{0}};
        bool known[JUMBLE_MAX_TILES] = {false};
        for (size_t i = 0; i < tiling->count; i++) {
            if (!jumble_members(biclique, side)[i])
                continue;
            size_t original = original_of(tiling, i);
            if (!known[original])
                of_original[original] = heights_in(tiling, original, side, slope);
            known[original] = true;
            double shift = ones_before(tiling, i) - ones_before(tiling, original) -
                           slope * (double)((uint64_t)(i - original) << tiling->tile_bits);
            widen(&heights[side], of_original[original].low + shift,
                  of_original[original].high + shift);
        }
    }
    return ribbon_of(tiling, biclique, slope, heights);
}
