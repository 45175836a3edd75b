/* The pairs of blocks that hold the windows of a band of lengths, as the split's cover takes them
 * (paper §5, Step 2). A row is a block of ends, and its columns are the blocks of starts from the
 * least distance on. The points of a whole text would take 16 d bytes per symbol, so they are made
 * for one tile at a time. */
#ifndef JUMBLE_STORED_POPULARITY_TILES_H
#define JUMBLE_STORED_POPULARITY_TILES_H

#include "additive/split/split.h"
#include "stored/census.h"
#include "stored/prefixes.h"

/* Set the first two, and zero the rest. */
typedef struct jumble_text_tiles {
    const jumble_text *text;
    jumble_length_range lengths;

    size_t run; /* at or before the next tile */
    jumble_prefixes prefixes;
    jumble_clusters ends;   /* A. The cover needs no boxes, so these two have none */
    jumble_clusters starts; /* B, the last start first */
} jumble_text_tiles;

/* Makes pairs of which none is set. Free their graph also on failure. */
JUMBLE_MUST_CHECK bool jumble_text_tiles_pairs(const jumble_text_tiles *tiles,
                                               jumble_block_pairs *pairs);

/* Gives the tile that starts at a row, for rows that rise. Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_text_tiles_lay(jumble_text_tiles *tiles, size_t row,
                                             jumble_split_tile *tile);
void jumble_text_tiles_free(jumble_text_tiles *tiles);

#endif
