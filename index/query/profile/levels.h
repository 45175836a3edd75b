/* The weights of a sum, made as small as they can be: each is `base` + `step` * its symbol's level.
 * A class has the levels 0 and 1. */
#ifndef JUMBLE_QUERY_PROFILE_LEVELS_H
#define JUMBLE_QUERY_PROFILE_LEVELS_H

#include "jumble.h"

typedef struct jumble_levels {
    uint32_t of[JUMBLE_MAX_SYMBOLS];
    uint32_t top; /* the greatest */
    int64_t base;
    int64_t step;
} jumble_levels;

#endif
