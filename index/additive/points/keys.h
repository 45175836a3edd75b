/* Sets of points: as rows of coordinates, and as keys that add as the points do. */
#ifndef JUMBLE_ADDITIVE_POINTS_KEYS_H
#define JUMBLE_ADDITIVE_POINTS_KEYS_H

#include "base/rows.h"
#include "jumble_sums.h"

typedef struct jumble_points {
    const int64_t *items; /* [count * dimension] */
    size_t count;
} jumble_points;

typedef struct jumble_keys {
    uint64_t *items;
    size_t count;
} jumble_keys;

/* How many of some sorted keys are less than `key`. */
static inline size_t jumble_keys_below(jumble_keys keys, uint64_t key)
{
    return jumble_rows_below(keys.items, keys.count, 1, key);
}

#endif
