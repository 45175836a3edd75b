/* Three neighbours of one vertex whose weights add up to a given number (paper §6). */
#ifndef JUMBLE_ADDITIVE_PREPARED_UNIVERSE_LEAVES_H
#define JUMBLE_ADDITIVE_PREPARED_UNIVERSE_LEAVES_H

#include "additive/prepared/universe/universe.h"

typedef struct jumble_leaves {
    const int64_t *weights; /* [count] of the neighbours, in order */
    size_t count;
    jumble_signed_wide total;
    const jumble_universe *universe; /* both of whose sides hold the weights; or NULL */

    bool found;
    size_t places[3]; /* the first that fit, in order */
} jumble_leaves;

jumble_status jumble_leaves_find(jumble_sums_call *call, jumble_leaves *leaves);

#endif
