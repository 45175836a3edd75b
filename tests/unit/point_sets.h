/* Seeded sets of points, and naive answers about them. The answers use none of the library. */
#ifndef TESTS_POINT_SETS_H
#define TESTS_POINT_SETS_H

#include "jumble_prepared.h"
#include "sample.h"

#define SUM_METHODS 5 /* the methods that every command has are below it */

__extension__ typedef __int128 exact;

enum layout {
    DENSE,
    PROGRESSION, /* of two steps, far apart */
    BLEND,       /* two progressions, and noise */
    CLUSTERS,    /* at random places */
    CLUSTER_ROW, /* at even distances */
    STAIRCASE,
    SCATTERED,
    EXTREME, /* near both ends of 64 bits, and near 0 */
    LAYOUTS
};

/* The sets of one `family` number share their steps. Points may repeat. */
jumble_set draw_set(enum layout layout, uint64_t family, unsigned dimension, size_t count);
/* Each point is kept with a chance of `percent` in a hundred. */
jumble_set draw_subset(jumble_set set, unsigned percent);
/* Sums of A and B, also such as wrap around, with some moved by one and some moved far. */
jumble_set draw_targets(jumble_set a, jumble_set b, unsigned dimension, size_t count);
void free_set(jumble_set set);

static inline const int64_t *point_at(jumble_set set, size_t i)
{
    return set.coordinates + i * set.dimension;
}

int compare_points(const int64_t *left, const int64_t *right, unsigned dimension);
/* Sorted, without repeats. */
jumble_set distinct_points(jumble_set set);
/* Whether a sorted set holds one + sign * other, in exact arithmetic. */
bool holds_sum(jumble_set sorted, const int64_t *one, int sign, const int64_t *other);
/* Whether a point is in A + B, by trying every pair. */
bool is_pair_sum(jumble_set a, jumble_set b, const int64_t *point);
/* The points of S in A + B: sorted, without repeats. */
jumble_set naive_threesum(jumble_set a, jumble_set b, jumble_set s);
void assert_rows(const jumble_result *result, jumble_set expected);

#endif
