/* A set that is quick to search for s - a, for many a.
 *
 * A point's key is a fixed linear form modulo 2^64, so keys add as points do. The points stand in
 * order of key, which is as good as random, and a filter rules most keys out. Keys only steer: a
 * point is found by its coordinates, in arithmetic that cannot wrap.
 *
 * The look-ups of additive/threesum/hunt.h last one call, and draw their form from its seed. A
 * roster outlives the call that made it, and its keys add to those of any other. */
#ifndef JUMBLE_ADDITIVE_POINTS_ROSTER_H
#define JUMBLE_ADDITIVE_POINTS_ROSTER_H

#include "additive/points/key_filter.h"
#include "additive/points/keys.h"
#include "base/memory.h"
#include "base/random.h"

#define JUMBLE_NO_POINT SIZE_MAX

static inline uint64_t jumble_axis_key(unsigned axis)
{
    uint64_t state = axis;
    return jumble_random(&state) | 1;
}

static inline uint64_t jumble_point_key(const int64_t *point, unsigned dimension)
{
    uint64_t key = 0;
    for (unsigned axis = 0; axis < dimension; axis++)
        key += (uint64_t)point[axis] * jumble_axis_key(axis);
    return key;
}

/* All zeros can be freed. */
typedef struct jumble_roster {
    unsigned dimension;
    size_t count;
    int64_t *points;  /* [count * dimension] distinct */
    uint64_t *keys;   /* [count] in order */
    uint32_t *places; /* [count] where each point first stands in the set that was given */
    uint32_t *starts; /* the first key for each value of the top bits */
    unsigned shift;
    jumble_key_filter filter;
} jumble_roster;

/* False if memory is short, or for 2^32 points or more. Free the roster also then. */
JUMBLE_MUST_CHECK bool jumble_roster_make(jumble_roster *roster, jumble_points points,
                                          unsigned dimension);
uint64_t jumble_roster_bytes(const jumble_roster *roster);
void jumble_roster_free(jumble_roster *roster);

static inline const int64_t *jumble_roster_point(const jumble_roster *roster, size_t number)
{
    return roster->points + number * roster->dimension;
}

/* The first point that has a key, or JUMBLE_NO_POINT. */
static inline size_t jumble_roster_with_key(const jumble_roster *roster, uint64_t key)
{
    const uint32_t *start = roster->starts + (key >> roster->shift);
    for (size_t i = start[0]; i < start[1]; i++)
        if (roster->keys[i] == key)
            return i;
    return JUMBLE_NO_POINT;
}

/* These two give the number of a point, or JUMBLE_NO_POINT. */
size_t jumble_roster_find(const jumble_roster *roster, const int64_t *point);
/* Of `sum` - `part`, whose key is `key`. */
size_t jumble_roster_rest(const jumble_roster *roster, uint64_t key, const int64_t *sum,
                          const int64_t *part);
/* Whether it holds `one` + `other`, whose key is `key`. */
bool jumble_roster_has_sum(const jumble_roster *roster, uint64_t key, const int64_t *one,
                           const int64_t *other);

/* Whether the roster holds `sum` less any of some points. Counts its look-ups. */
bool jumble_roster_completes(const jumble_roster *roster, jumble_points parts, const uint64_t *keys,
                             const int64_t *sum, double *look_ups);

#endif
