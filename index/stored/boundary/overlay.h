/* Lays the windows of a biclique over what is known at each length. */
#ifndef JUMBLE_STORED_BOUNDARY_OVERLAY_H
#define JUMBLE_STORED_BOUNDARY_OVERLAY_H

#include "stored/boundary/tiles.h"
#include "stored/boundary/twins.h"

/* Raises known[k] to the most ones of its windows of length k, for a measured ribbon of finite
 * cost. Fails as the engine does. */
jumble_status jumble_overlay_ribbon(jumble_engine *engine, const jumble_tiling *tiling,
                                    const jumble_kinds *kinds, const jumble_biclique *biclique,
                                    const jumble_ribbon *ribbon, int32_t *known);

#endif
