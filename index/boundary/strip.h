/* A biclique of tiles as a strip: its valleys and its ends each stay near a line of one slope. If
 * those two widths add up to less than R, (length, ones mod R) is an additive hash that is perfect
 * on the sumset, so one transform (paper §8) gives the most ones at every length. */
#ifndef JUMBLE_BOUNDARY_STRIP_H
#define JUMBLE_BOUNDARY_STRIP_H

#include "boundary/walk.h"
#include "sumset/graph.h"
#include "sumset/transform.h"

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
    jumble_tile *tiles; /* [count] */
} jumble_tiling;

/* What a biclique's transform would be like, estimated from its tiles. */
typedef struct jumble_strip_fit {
    double slope;
    double lengths; /* that it reaches */
    double cost;    /* in nanoseconds; infinite if the strip is empty or too wide */
    bool *outlier;  /* the entry of the biclique whose tile is farthest from its line, or NULL */
} jumble_strip_fit;

jumble_strip_fit jumble_strip_estimate(const jumble_tiling *tiling,
                                       const jumble_biclique *biclique);

/* Whether a later tile lies on about the same line as an earlier one. */
bool jumble_tiles_in_line(const jumble_tiling *tiling, size_t earlier, size_t later);

/* Measures the strip exactly. If its cost is at most `max_cost`, raises known[k] to the most ones
 * of its windows of each length k, and sets `*done`. Fails as the engine does. */
jumble_status jumble_strip_transform(jumble_engine *engine, const jumble_tiling *tiling,
                                     const jumble_biclique *biclique, double slope, double max_cost,
                                     uint32_t *known, bool *done);

#endif
