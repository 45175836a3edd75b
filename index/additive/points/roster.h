/* A roster is a set of points that is quick to search for s - a, or for a + b, for many a.
 *
 * Each point has a fingerprint, its key: a fixed linear form modulo 2^64. Keys add as points do, so
 * the key of s - a takes one subtraction in any dimension, and a filter then rules nearly every a
 * out with one load. Keys only steer. A point is found by its coordinates, in arithmetic that
 * cannot wrap, so points that share a key cost only time. */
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

/* A point's number is its place in `points`. All zeros can be freed. */
typedef struct jumble_roster {
    unsigned dimension;
    unsigned shift; /* from a key to its entry of `starts` */
    size_t count;
    const int64_t *points; /* [count * dimension] */
    uint64_t *keys;        /* [count] */

    /* The index, which searching the roster needs. */
    jumble_key_filter filter;
    uint32_t *by_key; /* [count] numbers, by the keys' top bits; NULL if the keys are in order */
    uint32_t *starts; /* where those with each value of the top bits start */

    /* Only from jumble_roster_make. */
    int64_t *copy;    /* the points */
    uint32_t *places; /* [count] where each point first stands in the set that was given */
    /* Only from jumble_roster_borrow. */
    uint16_t *tops; /* [count + JUMBLE_TOPS] each key's top bits, for vectors to compare */
} jumble_roster;

/* These fail if memory is short, or for 2^32 points or more. Free the roster also then.
 *
 * The first copies the distinct points in order of key, which is as good as random, and indexes
 * them. The second leaves the points where they are, and makes no index. */
JUMBLE_MUST_CHECK bool jumble_roster_make(jumble_roster *roster, jumble_points points,
                                          unsigned dimension);
JUMBLE_MUST_CHECK bool jumble_roster_borrow(jumble_roster *roster, jumble_points points,
                                            unsigned dimension);
/* Of one that jumble_roster_make made. */
uint64_t jumble_roster_bytes(const jumble_roster *roster);
void jumble_roster_free(jumble_roster *roster);

/* Makes the index, unless there is one. */
JUMBLE_MUST_CHECK bool jumble_roster_index(jumble_roster *roster);
void jumble_roster_free_index(jumble_roster *roster);

static inline const int64_t *jumble_roster_point(const jumble_roster *roster, size_t number)
{
    return roster->points + number * roster->dimension;
}

/* A view of some points of a borrowing roster. It owns nothing but the index that it may get. */
static inline jumble_roster jumble_roster_part(const jumble_roster *all, size_t first, size_t end)
{
    return (jumble_roster){.dimension = all->dimension,
                           .count = end - first,
                           .points = jumble_roster_point(all, first),
                           .keys = all->keys + first,
                           .tops = all->tops + first};
}

/* Gives the points that have a key, one per call, and then JUMBLE_NO_POINT. `*seen` starts at 0. */
static inline size_t jumble_roster_next(const jumble_roster *roster, uint64_t key, size_t *seen)
{
    const uint32_t *start = roster->starts + (key >> roster->shift);
    for (size_t at = start[0] + *seen; at < start[1]; at++) {
        size_t number = roster->by_key ? roster->by_key[at] : at;
        if (roster->keys[number] == key) {
            *seen = at + 1 - start[0];
            return number;
        }
    }
    return JUMBLE_NO_POINT;
}

/* These three give the number of a point, or JUMBLE_NO_POINT. */
static inline size_t jumble_roster_with_key(const jumble_roster *roster, uint64_t key)
{
    return jumble_roster_next(roster, key, &(size_t){0});
}
size_t jumble_roster_find(const jumble_roster *roster, const int64_t *point);
/* Of `sum` - `part`, whose key is `key`. */
size_t jumble_roster_rest(const jumble_roster *roster, uint64_t key, const int64_t *sum,
                          const int64_t *part);

/* Whether it holds `one` + `other`, whose key is `key`. */
bool jumble_roster_has_sum(const jumble_roster *roster, uint64_t key, const int64_t *one,
                           const int64_t *other);

/* Whether it holds `sum`, whose key is `key`, less any of some points. Counts its look-ups. */
bool jumble_roster_completes(const jumble_roster *roster, jumble_points parts, const uint64_t *keys,
                             const int64_t *sum, uint64_t key, double *look_ups);

static inline bool jumble_is_sum(const int64_t *sum, const int64_t *one, const int64_t *other,
                                 unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++) {
        int64_t own;
        if (__builtin_add_overflow(one[axis], other[axis], &own) || own != sum[axis])
            return false;
    }
    return true;
}

#endif
