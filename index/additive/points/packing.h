/* Points as keys that add and sort as the points do (paper §8). Each axis is moved to 0 and divided
 * by the common divisor of its differences. Axes then share 64-bit words by mixed radix, with room
 * for any sum, so no word carries into another. */
#ifndef JUMBLE_ADDITIVE_POINTS_PACKING_H
#define JUMBLE_ADDITIVE_POINTS_PACKING_H

#include "additive/points/keys.h"

typedef struct jumble_packed_axis {
    int64_t origin[2];
    uint64_t range[2]; /* in units */
    uint64_t unit;
    uint64_t radix;
    unsigned word;
} jumble_packed_axis;

typedef struct jumble_key_packing {
    unsigned dimension;
    unsigned words;
    jumble_packed_axis axes[JUMBLE_MAX_POINT_DIMENSION];
} jumble_key_packing;

/* For two sets that are not empty. Returns false if the sums along an axis take more than 2^64
 * values. The origins, ranges and units are filled all the same. */
bool jumble_packing_make(jumble_key_packing *packing, jumble_points a, jumble_points b,
                         unsigned dimension);

/* The key that a point would have as a sum. Returns false if it cannot be one. */
bool jumble_pack_sum(const jumble_key_packing *packing, const int64_t *point, uint64_t *key);
/* Packs a whole set. The caller frees the keys. NULL if memory is short. */
uint64_t *jumble_pack_set(const jumble_key_packing *packing, size_t side, jumble_points set);
/* The point of the sum of two keys. Returns false if a coordinate overflows. */
bool jumble_unpack_sum(const jumble_key_packing *packing, const uint64_t *key, int64_t *point);

/* Sorts points and drops the repeats. Returns how many are left. */
size_t jumble_points_sort(int64_t *points, size_t count, unsigned dimension);
/* Copies a set in order, without repeats. The caller frees the copy. NULL if memory is short. */
int64_t *jumble_set_sort(jumble_set set, unsigned dimension, size_t *count);
bool jumble_points_hold(jumble_points sorted, unsigned dimension, const int64_t *point);
/* The place, from 1, of the first row of a set that starts with these coordinates, or 0. */
size_t jumble_set_find(jumble_set set, const int64_t *start, unsigned length);

/* Below, at or above 0, by the first coordinate that differs. */
static inline int jumble_compare_points(const int64_t *left, const int64_t *right,
                                        unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++)
        if (left[axis] != right[axis])
            return left[axis] < right[axis] ? -1 : 1;
    return 0;
}

/* Returns false if a coordinate overflows. */
static inline bool jumble_subtract_points(const int64_t *sum, const int64_t *point,
                                          unsigned dimension, int64_t *rest)
{
    bool fits = true;
    for (unsigned axis = 0; axis < dimension; axis++)
        fits &= !__builtin_sub_overflow(sum[axis], point[axis], &rest[axis]);
    return fits;
}

#endif
