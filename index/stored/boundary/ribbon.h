/* The most ones of a biclique's windows at every length, by the FFT Lemma (paper §8). */
#ifndef JUMBLE_STORED_BOUNDARY_RIBBON_H
#define JUMBLE_STORED_BOUNDARY_RIBBON_H

#include "stored/boundary/tiles.h"

#define JUMBLE_NO_WINDOW (-(1 << 30)) /* stays negative when the ones of any window are added */

/* Fills most[i] for length ribbon->lengths.low + i, which may be negative, with its windows' most
 * ones or JUMBLE_NO_WINDOW. The ribbon is measured, and of finite cost. Fails as the engine does.
 */
jumble_status jumble_ribbon_most(jumble_engine *engine, const jumble_tiling *tiling,
                                 const jumble_biclique *biclique, const jumble_ribbon *ribbon,
                                 int32_t *most);

#endif
