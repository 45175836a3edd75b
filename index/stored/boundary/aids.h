/* What lets a second pass of pruning skip cells that their bounds cannot rule out: those whose
 * windows a transform has taken, and those that have a higher twin. */
#ifndef JUMBLE_STORED_BOUNDARY_AIDS_H
#define JUMBLE_STORED_BOUNDARY_AIDS_H

#include "additive/bsg/graph.h"
#include "stored/boundary/twins.h"

/* Where the cells of one band of 64 lengths survive their bounds. A cell that is dropped as a twin
 * counts with all the leaves under it, since any of the twins could have been the one to stay. */
typedef struct jumble_tally {
    uint64_t length; /* the band's first */
    /* By start tile. The ends lie `length` further on, which is in one of two tiles. */
    int64_t leaves[JUMBLE_MAX_TILES][2];
    uint64_t leaves_sifted; /* that passed their bounds */
    uint64_t leaves_kept;   /* and had no higher twin */
    double nanoseconds;     /* that the band took, with its share of the level above */
} jumble_tally;

typedef struct jumble_aids {
    const jumble_boundary_tuning *tuning;
    jumble_kinds kinds;
    bool leaves_lack_twins; /* so it does not pay to look */
    unsigned tile_bits;     /* a tile has 2^tile_bits positions: whole blocks of the top level */
    /* NULL, or per length of the bands: the most ones of the windows whose start and end lie in a
     * pair of tiles that is not open. */
    const int32_t *known;
    const jumble_graph *open;
    jumble_tally *tally; /* NULL, unless a single band is pruned as a sample */
} jumble_aids;

/* Both take the start blocks of some cells of one band, and return how many are left. */

/* For cells of the top level. */
size_t jumble_drop_covered(const jumble_aids *aids, size_t band, uint32_t *cells, size_t count);
/* For cells of the level and band that `twins` was started on. */
size_t jumble_drop_twins(const jumble_aids *aids, jumble_twins *twins, unsigned level,
                         uint32_t *cells, size_t count);

#endif
