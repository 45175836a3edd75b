/* Monotone sets in [O(n)]^d have at most one point per level, and few empty levels. Laid out by
 * level, A upward and B downward, the pairs that can make a target stand side by side, and vectors
 * compare their fingerprints. */
#ifndef JUMBLE_ADDITIVE_THREESUM_LADDER_H
#define JUMBLE_ADDITIVE_THREESUM_LADDER_H

#include "additive/threesum/hunt.h"

/* All zeros is none. */
typedef struct jumble_ladder {
    size_t levels[2];
    uint16_t *tops[2];
    uint32_t *places[2]; /* of each level's point in its set, from 1, or 0 */
} jumble_ladder;

/* For levelled points. It stays none unless the sets are such. Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_ladder_init(jumble_ladder *ladder, const jumble_hunt *hunt);
void jumble_ladder_free(jumble_ladder *ladder);

/* As jumble_hunt_try, for the points of A at the levels from `first` up to `end`. */
bool jumble_ladder_try(const jumble_ladder *ladder, jumble_hunt *hunt, size_t target, size_t first,
                       size_t end);

#endif
