/* The most ones of a biclique's windows at every length, by the FFT Lemma (paper §8). Both
 * functions take a ribbon that is measured and of finite cost, and fail as the engine does. */
#ifndef JUMBLE_STORED_BOUNDARY_RIBBON_H
#define JUMBLE_STORED_BOUNDARY_RIBBON_H

#include "stored/boundary/tiles.h"

#define JUMBLE_NO_WINDOW (-(1 << 30)) /* stays negative when the ones of any window are added */

/* Raises known[k] to the most ones of the biclique's windows of length k. */
jumble_status jumble_ribbon_raise(jumble_engine *engine, const jumble_tiling *tiling,
                                  const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                  int32_t *known);

/* For one block of the ribbon's starts and one of its ends, in either order. With B positions in a
 * block, there are 2 B - 1 lengths between them, which may be negative. Fills `most` for each, from
 * the least on, with the most ones or JUMBLE_NO_WINDOW. */
jumble_status jumble_ribbon_most_of_blocks(jumble_engine *engine, const jumble_tiling *tiling,
                                           size_t start_block, size_t end_block,
                                           const jumble_ribbon *ribbon, int32_t *most);

#endif
