/* A run cut into tiles, and a biclique of them seen as a ribbon: its valleys and its ends each stay
 * near a line of one slope. If those two widths add up to less than R, (length, ones mod R) is an
 * additive hash that is perfect on the biclique's sumset. */
#ifndef JUMBLE_STORED_BOUNDARY_TILES_H
#define JUMBLE_STORED_BOUNDARY_TILES_H

#include "additive/bsg/graph.h"
#include "additive/fft/transform.h"
#include "stored/boundary/tuning.h"
#include "stored/boundary/walk.h"

enum {
    JUMBLE_STARTS,
    JUMBLE_ENDS
};

/* A tile's prefix counts, summed up by their least-squares line. */
typedef struct jumble_tile {
    double size; /* 0 until it is measured */
    double position;
    double ones;
    double slope;
    double low; /* of the counts less the line */
    double high;
    double highest_valley;
} jumble_tile;

typedef struct jumble_tiling {
    const jumble_walk *walk;
    uint64_t longest;
    unsigned tile_bits;
    size_t count;
    jumble_tile *tiles; /* [count] which start as zeros */
    /* A tile is one or more blocks of the top level. */
    unsigned block_bits;
    const uint32_t *kind_of_block; /* as in jumble_kinds */
} jumble_tiling;

typedef struct jumble_tile_range {
    double low;
    double high;
} jumble_tile_range;

typedef struct jumble_ribbon {
    double slope;
    double ceiling; /* no window of length k has more than ceiling + slope * k ones */
    double depth;   /* the ones of one length take at most this many values */
    double last_start;
    jumble_tile_range lengths;
    double cost; /* of its transform, in nanoseconds; infinite if it is empty or too wide */
} jumble_ribbon;

static inline unsigned jumble_ribbon_modulus(const jumble_ribbon *ribbon)
{
    return ((unsigned)ribbon->depth + 1) / 2 * 2;
}

static inline const bool *jumble_members(const jumble_biclique *biclique, unsigned side)
{
    return side == JUMBLE_STARTS ? biclique->in_a : biclique->in_b;
}

/* The positions of a block of level 0 that can be starts, or ends. */
static inline uint64_t jumble_places_in(const jumble_walk *walk, uint64_t block, unsigned side)
{
    return side == JUMBLE_STARTS ? jumble_walk_valleys(walk, block)
                                 : jumble_low_mask(walk->length + 1 - block * 64);
}

/* Fits a slope, and estimates the rest from the tiles' own lines. `*outlier` becomes the entry of
 * the biclique whose tile is farthest from the line, or NULL. */
jumble_ribbon jumble_ribbon_estimate(const jumble_tiling *tiling, const jumble_biclique *biclique,
                                     bool **outlier);
/* The ribbon that a biclique would have if it lay exactly on a line, without gaps. It is only good
 * for a price. */
jumble_ribbon jumble_ribbon_thinnest(const jumble_tiling *tiling, const jumble_biclique *biclique);
/* Exactly, from every position. */
jumble_ribbon jumble_ribbon_measure(const jumble_tiling *tiling, const jumble_biclique *biclique,
                                    double slope);

/* Whether a later tile lies on about the same line as an earlier one. */
bool jumble_tiles_in_line(const jumble_tiling *tiling, size_t earlier, size_t later);

#endif
