/* Twin cells: two cells of a band whose starts and ends lie in blocks of equal content. Their
 * windows then differ by a constant, so only the higher cell needs to be looked at. This takes
 * strings that are made of few blocks without being periodic, such as the paperfolding word. */
#ifndef JUMBLE_STORED_BOUNDARY_TWINS_H
#define JUMBLE_STORED_BOUNDARY_TWINS_H

#include "stored/boundary/tuning.h"
#include "stored/boundary/walk.h"

/* Per level and block: its kind, which is 1 + the first block with the same content. 0 past the
 * last block. */
typedef struct jumble_kinds {
    uint32_t *of_block[JUMBLE_MAX_TOP_LEVEL + 1];
} jumble_kinds;

/* For the levels up to `top_level`, which the walk must have. Free the kinds also on failure. */
JUMBLE_MUST_CHECK bool jumble_kinds_make(jumble_kinds *kinds, const jumble_walk *walk,
                                         unsigned top_level);
void jumble_kinds_free(jumble_kinds *kinds);

/* One thread's memory of the cells of its current band. It may forget any of them. */
typedef struct jumble_twins jumble_twins;

jumble_twins *jumble_twins_new(void);
void jumble_twins_start_band(jumble_twins *twins, const jumble_walk *walk,
                             const jumble_kinds *kinds, unsigned level, size_t band);
/* Drops each cell that has a higher twin, or one as high that lies further left or was kept by an
 * earlier call for the band. Returns how many are left. */
size_t jumble_twins_merge(jumble_twins *twins, uint32_t *cells, size_t count);

#endif
