/* The first window of each length that has the most members of a class, given that number.
 *
 * The lengths of a band of 4,096 descend the grid of starts and lengths together, the starts in
 * order. A cell is dropped if its bound is below every height still sought in its band. */
#ifndef JUMBLE_QUERY_PROFILE_WHERE_H
#define JUMBLE_QUERY_PROFILE_WHERE_H

#include "query/search/gauge.h"

#define JUMBLE_WHERE_BAND 4096

typedef struct jumble_sought {
    const jumble_gauge *gauge; /* of two symbols, with bounds */
    bool fewest;               /* of the class, and not the most */
    const uint64_t *lengths;   /* [count], rising, in one band */
    const uint64_t *members;   /* [count] in a window of each */
    size_t count;
} jumble_sought;

/* Fills places[0..count). */
jumble_status jumble_locate(const jumble_sought *sought, const jumble_monitor *monitor,
                            jumble_place *places, jumble_error *error);

#endif
