/* The cells that survive pruning in bulk, and the bicliques that take them.
 *
 * The run is cut into tiles. A start tile and an end tile are joined if sampled bands keep many of
 * their leaves: these are the pairs with a* + b* in S* of paper §3.1. The BSG cover proposes
 * bicliques of that graph, and each is transformed if that is cheaper than pruning on. */
#ifndef JUMBLE_STORED_BOUNDARY_BULK_H
#define JUMBLE_STORED_BOUNDARY_BULK_H

#include "additive/fft/transform.h"
#include "stored/boundary/prune.h"

/* `sample` is what pruning would cost, and is smoothed. Fills aids->known and aids->covered, which
 * the caller frees, for lengths up to `longest`. Fails as the engine does. */
jumble_status jumble_cover_bulk(jumble_engine *engine, const jumble_walk *walk, uint64_t longest,
                                const jumble_sample *sample, jumble_aids *aids);

#endif
