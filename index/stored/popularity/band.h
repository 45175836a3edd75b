/* The paper's route to the answers of a band of lengths (§5, Steps 0 and 2). The text is cut into
 * tiles. In each, the pairs of cells whose sums reach the band are covered by bicliques, and those
 * are transformed. The remainder (Step 1) is left to a census. */
#ifndef JUMBLE_STORED_POPULARITY_BAND_H
#define JUMBLE_STORED_POPULARITY_BAND_H

#include "additive/fft/transform.h"
#include "stored/census.h"

/* All zeros has transformed nothing. */
typedef struct jumble_band_cover {
    uint64_t first;
    uint64_t last;
    jumble_table *sums;    /* per length: the keys that the transforms found */
    jumble_patch *patches; /* the windows that they covered */
    size_t patch_count;
    size_t patch_capacity;
} jumble_band_cover;

/* Free the band also on failure. */
jumble_status jumble_band_cover_transform(jumble_band_cover *band, jumble_engine *engine,
                                          const jumble_text *text, uint64_t first, uint64_t last);
void jumble_band_cover_free(jumble_band_cover *band);

#endif
