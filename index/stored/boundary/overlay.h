/* The transform of a biclique whose blocks are of only a few kinds. */
#ifndef JUMBLE_STORED_BOUNDARY_OVERLAY_H
#define JUMBLE_STORED_BOUNDARY_OVERLAY_H

#include "stored/boundary/tiles.h"

/* One side of a biclique, as blocks of the top level. Its kinds are numbered from 0. */
typedef struct jumble_side_kinds {
    size_t count;
    size_t blocks;      /* that are in the biclique */
    uint32_t *example;  /* [count] the first block of each kind */
    uint32_t *of_block; /* per block of the run: its kind, or JUMBLE_LEFT_OUT */
} jumble_side_kinds;

#define JUMBLE_LEFT_OUT UINT32_MAX

/* It serves any number of bicliques of one tiling, one at a time. */
typedef struct jumble_overlay {
    const jumble_tiling *tiling;
    size_t blocks; /* of the run */
    jumble_side_kinds sides[2];
    uint32_t *renumbered; /* [blocks + 1] scratch: a kind of the run as a kind of one side */
} jumble_overlay;

/* Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_overlay_init(jumble_overlay *overlay, const jumble_tiling *tiling);
void jumble_overlay_free(jumble_overlay *overlay);

/* Sorts a biclique's blocks by kind, and returns the nanoseconds that its transform would take. The
 * ribbon has a finite cost. */
double jumble_overlay_plan(jumble_overlay *overlay, const jumble_biclique *biclique,
                           const jumble_ribbon *ribbon);

/* Raises known[k] to the most ones of the windows of length k of the biclique last planned, whose
 * ribbon is measured. Counts the overlays that it reuses. Fails as the engine does. */
jumble_status jumble_overlay_raise(jumble_engine *engine, const jumble_overlay *overlay,
                                   const jumble_ribbon *ribbon, int32_t *known, uint64_t *reused);

#endif
