/* Monotone sets in [O(n)]^d have at most one point per diagonal, and few empty diagonals. Lay A out
 * upward by diagonal, and B downward. The pairs that can make a target then stand side by side, as
 * the rungs of a ladder, and vectors compare the tops of their keys. For a target on diagonal 5:
 *
 *   A's diagonals       0 1 2 3 4 5 6
 *                       | | | | | |
 *   B's diagonals   7 6 5 4 3 2 1 0
 */
#ifndef JUMBLE_ADDITIVE_THREESUM_LADDER_H
#define JUMBLE_ADDITIVE_THREESUM_LADDER_H

#include "additive/threesum/hunt.h"

/* All zeros can be freed. */
typedef struct jumble_ladder {
    size_t diagonals[2];
    uint16_t *tops[2];    /* [diagonals + JUMBLE_TOPS] */
    uint32_t *numbers[2]; /* [diagonals] 1 + the number of the point there, or 0 */
} jumble_ladder;

/* Whether the hunt's sets, which have diagonals, are such. */
bool jumble_ladder_fits(const jumble_hunt *hunt);
/* Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_ladder_init(jumble_ladder *ladder, const jumble_hunt *hunt);
void jumble_ladder_free(jumble_ladder *ladder);

/* Tries a target with the points of A on the diagonals from `first` up to `end`. */
bool jumble_ladder_try(const jumble_ladder *ladder, jumble_hunt *hunt, size_t target, size_t first,
                       size_t end);

#endif
