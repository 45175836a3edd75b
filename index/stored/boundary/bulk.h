/* The cells that survive pruning in bulk, and the bicliques that take them. */
#ifndef JUMBLE_STORED_BOUNDARY_BULK_H
#define JUMBLE_STORED_BOUNDARY_BULK_H

#include "stored/boundary/tiles.h"
#include "stored/boundary/tuning.h"

typedef struct jumble_bulk {
    const jumble_boundary_tuning *tuning;
    uint64_t *events; /* [JUMBLE_BOUNDARY_EVENTS] are added to */

    /* The results, which start as zeros and which the caller frees. */
    jumble_graph open; /* the pairs of tiles that no transform took */
    int32_t *known;    /* NULL if none ran, or per length: the most ones of the other pairs */
} jumble_bulk;

/* `costs` are those of pruning, by start tile and then end tile. Fails as the engine does. */
jumble_status jumble_bulk_cover(jumble_engine *engine, const jumble_tiling *tiling,
                                const double *costs, jumble_bulk *bulk);

#endif
