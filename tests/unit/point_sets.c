#include "point_sets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int64_t *room_for(size_t count, unsigned dimension)
{
    int64_t *room = calloc(count * dimension + 1, sizeof *room);
    assert_non_null(room);
    return room;
}

static int64_t below(size_t limit)
{
    return (int64_t)random_below(limit);
}

/* Fixed for a family, and below 2^bits. */
static int64_t step_of(uint64_t family, uint64_t which, unsigned bits)
{
    uint64_t mixed = (family * 64 + which + 1) * 0x9e3779b97f4a7c15;
    return (int64_t)((mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> (64 - bits)) + 1;
}

static void draw_point(enum layout layout, uint64_t family, unsigned dimension, size_t count,
                       int64_t *point)
{
    static const int64_t ends[] = {INT64_MIN, -4, INT64_MAX - 7, INT64_MAX / 2 - 3};
    size_t root = (size_t)sqrt((double)count) + 1;
    unsigned bits = dimension > 3 ? 8 : 45 / dimension - 3;
    int64_t along = below(root);
    int64_t across = below(root);
    uint64_t part = layout == BLEND ? random_below(16) : 1;
    for (unsigned axis = 0; axis < dimension; axis++) {
        uint64_t own = 4 * axis + 2 * (part % 2);
        if (layout == SCATTERED || part == 0)
            point[axis] = (int64_t)random_word() >> 8;
        else if (layout == DENSE)
            point[axis] = below(dimension == 1 ? 2 * count : dimension == 2 ? 2 * root : 5) - 9;
        else if (layout == PROGRESSION || layout == BLEND)
            point[axis] =
                along * step_of(family, own, bits) - across * step_of(family, own + 1, bits);
        else if (layout == CLUSTERS)
            point[axis] = step_of(family + (uint64_t)along, axis, 58) + below(axis ? 3 : 2 * root);
        else if (layout == CLUSTER_ROW)
            point[axis] =
                (along - 3) * step_of(family, axis, bits) * 8 + below(axis ? 2 : 2 * root);
        else
            point[axis] = ends[random_below(4)] + below(8);
    }
}

jumble_set draw_set(enum layout layout, uint64_t family, unsigned dimension, size_t count)
{
    int64_t *points = room_for(count, dimension);
    for (size_t i = 0; i < count; i++) {
        int64_t *point = points + i * dimension;
        for (unsigned axis = 0; layout == STAIRCASE && axis < dimension; axis++)
            point[axis] = i == 0 ? -20 : (point - dimension)[axis] + (axis == 0) + below(2);
        if (layout != STAIRCASE)
            draw_point(layout, family, dimension, count, point);
    }
    return (jumble_set){points, count, dimension};
}

jumble_set draw_subset(jumble_set set, unsigned percent)
{
    int64_t *points = room_for(set.count, set.dimension);
    size_t count = 0;
    for (size_t i = 0; i < set.count; i++)
        if (random_below(100) < percent)
            memcpy(points + count++ * set.dimension, point_at(set, i), 8 * set.dimension);
    return (jumble_set){points, count, set.dimension};
}

jumble_set draw_targets(jumble_set a, jumble_set b, unsigned dimension, size_t count)
{
    int64_t *points = room_for(count, dimension);
    for (size_t i = 0; a.count > 0 && b.count > 0 && i < count; i++) {
        const int64_t *one = point_at(a, random_below(a.count));
        const int64_t *other = point_at(b, random_below(b.count));
        uint64_t *point = (uint64_t *)points + i * dimension;
        for (unsigned axis = 0; axis < dimension; axis++)
            point[axis] = (uint64_t)one[axis] + (uint64_t)other[axis];
        uint64_t kind = random_below(8);
        point[random_below(dimension)] += kind == 0 ? random_word() : kind < 3 ? 2 * kind - 3 : 0;
    }
    return (jumble_set){points, count, dimension};
}

void free_set(jumble_set set)
{
    free((void *)set.coordinates);
}

int compare_points(const int64_t *left, const int64_t *right, unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++)
        if (left[axis] != right[axis])
            return left[axis] < right[axis] ? -1 : 1;
    return 0;
}

static int by_point(const void *left, const void *right, void *dimension)
{
    return compare_points(left, right, *(unsigned *)dimension);
}

jumble_set distinct_points(jumble_set set)
{
    unsigned dimension = set.dimension;
    int64_t *points = (int64_t *)draw_subset(set, 100).coordinates;
    qsort_r(points, set.count, 8 * dimension, by_point, &dimension);
    size_t count = 0;
    for (size_t i = 0; i < set.count; i++)
        if (i == 0 ||
            compare_points(points + i * dimension, points + (count - 1) * dimension, dimension))
            memmove(points + count++ * dimension, points + i * dimension, 8 * dimension);
    return (jumble_set){points, count, dimension};
}

/* Of one + sign * other, against a point. */
static int compare_sum(const int64_t *one, int sign, const int64_t *other, const int64_t *point,
                       unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++) {
        exact sum = (exact)one[axis] + (exact)sign * other[axis];
        if (sum != point[axis])
            return sum < point[axis] ? -1 : 1;
    }
    return 0;
}

bool holds_sum(jumble_set sorted, const int64_t *one, int sign, const int64_t *other)
{
    for (size_t low = 0, high = sorted.count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = compare_sum(one, sign, other, point_at(sorted, middle), sorted.dimension);
        if (order == 0)
            return true;
        if (order > 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

bool is_pair_sum(jumble_set a, jumble_set b, const int64_t *point)
{
    for (size_t i = 0; i < a.count; i++)
        for (size_t j = 0; j < b.count; j++)
            if (compare_sum(point_at(a, i), 1, point_at(b, j), point, a.dimension) == 0)
                return true;
    return false;
}

jumble_set naive_threesum(jumble_set a, jumble_set b, jumble_set s)
{
    jumble_set rising = distinct_points(a);
    jumble_set falling = distinct_points(b);
    jumble_set all = distinct_points(s);
    size_t count = 0;
    for (size_t k = 0; k < all.count; k++) {
        int order = 1;
        for (size_t i = 0, j = falling.count; order != 0 && i < rising.count && j > 0;) {
            order = compare_sum(point_at(rising, i), 1, point_at(falling, j - 1), point_at(all, k),
                                s.dimension);
            i += order < 0;
            j -= order > 0;
        }
        if (order == 0)
            memmove((int64_t *)point_at(all, count++), point_at(all, k), 8 * s.dimension);
    }
    free_set(rising);
    free_set(falling);
    return (jumble_set){all.coordinates, count, s.dimension};
}

void assert_rows(const jumble_result *result, jumble_set expected)
{
    assert_int_equal(result->count, expected.count);
    if (expected.count == 0)
        return;
    assert_int_equal(result->width, expected.dimension);
    assert_memory_equal(result->values, expected.coordinates,
                        8 * expected.count * expected.dimension);
}
