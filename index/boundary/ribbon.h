/* The most ones of a biclique's windows at every length, by the FFT Lemma (paper §8). */
#ifndef JUMBLE_BOUNDARY_RIBBON_H
#define JUMBLE_BOUNDARY_RIBBON_H

#include "boundary/tiles.h"
#include "boundary/twins.h"

/* Raises known[k] to those, for a measured ribbon of finite cost. Fails as the engine does. */
jumble_status jumble_ribbon_transform(jumble_engine *engine, const jumble_tiling *tiling,
                                      const jumble_kinds *kinds, const jumble_biclique *biclique,
                                      const jumble_ribbon *ribbon, uint32_t *known);

#endif
