/* The BSG cover of the work that a direct route has left (paper §3.1, Steps 0 and 2).
 *
 * Each set is cut into tiles. Two tiles are joined if the direct route would spend much on their
 * pairs: these are the cells with a* + b* in S*. The cover proposes bicliques of that graph, and
 * each is transformed if that costs less than the work it takes away. */
#ifndef JUMBLE_ADDITIVE_BSG_TILING_H
#define JUMBLE_ADDITIVE_BSG_TILING_H

#include "additive/bsg/cover.h"
#include "additive/call.h"

/* All zeros is one that covers nothing. */
typedef struct jumble_tile_cover {
    size_t tiles[2];
    size_t *starts[2];        /* [tiles + 1] each tile is a stretch of its set */
    double *costs;            /* [tiles[0] * tiles[1]] the direct route's nanoseconds */
    double point_nanoseconds; /* that the solver takes to refuse a biclique */
    jumble_graph covered;
    bool any; /* pair is covered */
} jumble_tile_cover;

/* The caller then fills the starts and the two costs. Free the cover also on failure. */
JUMBLE_MUST_CHECK bool jumble_tile_cover_init(jumble_tile_cover *cover, size_t a_tiles,
                                              size_t b_tiles);
void jumble_tile_cover_free(jumble_tile_cover *cover);

/* Fills `covered`, zeroes the costs there, and counts the bicliques and their pairs. */
jumble_status jumble_tile_cover_run(jumble_sums_call *call, jumble_tile_cover *tiles,
                                    jumble_biclique_solver *solve, void *context);

/* The nanoseconds that the direct route has left. */
double jumble_tile_cover_cost(const jumble_tile_cover *cover);

#endif
