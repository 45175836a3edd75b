/* A terrain has the block bounds (stored/filter/bounds.h) of one sum, where those of the text's
 * planes cannot serve: for weights on a large alphabet, and for marks. A position's height is the
 * sum before it, less the mean weight times the position. Making it costs about two scans. */
#ifndef JUMBLE_QUERY_SEARCH_TERRAIN_H
#define JUMBLE_QUERY_SEARCH_TERRAIN_H

#include "stored/filter/bounds.h"

#define JUMBLE_TERRAIN_BYTES 0.29 /* per symbol */

/* All zeros may be freed. */
typedef struct jumble_terrain {
    jumble_heights *heights; /* by level, and then by block. They are open bounds */
    size_t level_start[JUMBLE_BOUND_LEVELS];
    uint64_t symbols;
    /* The least and the most that the marks in a window's overhang weigh. */
    jumble_heights overhanging;
} jumble_terrain;

/* Weights times the text's size stay below this, so that doubles hold the heights closely. */
#define JUMBLE_HIGHEST_TERRAIN 0x1p48

/* `slope` is near the mean of what an offset adds, and the kernels can take the reader. The caller
 * frees the terrain, also on failure. */
jumble_status jumble_terrain_make(jumble_terrain *terrain, const jumble_text *text,
                                  const jumble_sum_reader *reader, double slope,
                                  const jumble_monitor *monitor, jumble_error *error);
void jumble_terrain_free(jumble_terrain *terrain);

/* A block past the last stands for the last. */
static inline jumble_heights jumble_terrain_at(const jumble_terrain *terrain, unsigned level,
                                               uint64_t block)
{
    return terrain->heights[terrain->level_start[level] +
                            JUMBLE_MIN(block, terrain->symbols >> jumble_level_shift(level))];
}

#endif
