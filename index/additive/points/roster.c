#include "additive/points/roster.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "base/rows.h"

/* Among the points from `first` on that have the same key. */
static size_t find_from(const jumble_roster *roster, size_t first, const int64_t *point)
{
    for (size_t i = first; i < roster->count && roster->keys[i] == roster->keys[first]; i++) {
        const int64_t *own = jumble_roster_point(roster, i);
        unsigned axis = 0;
        while (axis < roster->dimension && own[axis] == point[axis])
            axis++;
        if (axis == roster->dimension)
            return i;
    }
    return JUMBLE_NO_POINT;
}

/* The rows are a key and a place, in order of key. */
static void enter_rows(jumble_roster *roster, jumble_points points, const uint64_t *rows)
{
    unsigned dimension = roster->dimension;
    for (size_t i = 0, first = 0; i < points.count; i++) {
        uint64_t key = rows[2 * i];
        uint32_t place = (uint32_t)rows[2 * i + 1];
        const int64_t *point = points.items + (size_t)place * dimension;
        if (i == 0 || key != rows[2 * i - 2])
            first = roster->count;
        size_t same = find_from(roster, first, point);
        if (same != JUMBLE_NO_POINT) {
            roster->places[same] = JUMBLE_MIN(roster->places[same], place);
            continue;
        }
        memcpy(roster->points + roster->count * dimension, point, dimension * sizeof *point);
        roster->keys[roster->count] = key;
        roster->places[roster->count++] = place;
        roster->starts[(key >> roster->shift) + 1]++;
    }
    for (size_t top = 0; top <= UINT64_MAX >> roster->shift; top++)
        roster->starts[top + 1] += roster->starts[top];
}

bool jumble_roster_make(jumble_roster *roster, jumble_points points, unsigned dimension)
{
    *roster =
        (jumble_roster){.dimension = dimension, .shift = 64 - jumble_bits_to_number(points.count)};
    if (points.count > UINT32_MAX)
        return false;
    roster->points = jumble_allocate(points.count, dimension * sizeof *roster->points);
    roster->keys = jumble_allocate(points.count, sizeof *roster->keys);
    roster->places = jumble_allocate(points.count, sizeof *roster->places);
    roster->starts = jumble_allocate((UINT64_MAX >> roster->shift) + 2, sizeof *roster->starts);
    uint64_t *rows = jumble_allocate(points.count, 2 * sizeof *rows);
    bool made = roster->points && roster->keys && roster->places && roster->starts && rows;
    if (made) {
        for (size_t i = 0; i < points.count; i++) {
            rows[2 * i] = jumble_point_key(points.items + i * dimension, dimension);
            rows[2 * i + 1] = i;
        }
        jumble_sort_rows(rows, points.count, 2, 1);
        enter_rows(roster, points, rows);
    }
    free(rows);
    return made && jumble_key_filter_make(&roster->filter, roster->keys, roster->count);
}

uint64_t jumble_roster_bytes(const jumble_roster *roster)
{
    if (!roster->points)
        return 0;
    return roster->count * (8 * roster->dimension + 12) + 4 * (UINT64_MAX >> roster->shift) +
           jumble_key_filter_bytes(roster->filter);
}

void jumble_roster_free(jumble_roster *roster)
{
    free(roster->points);
    free(roster->keys);
    free(roster->places);
    free(roster->starts);
    free(roster->filter.slots);
    *roster = (jumble_roster){0};
}

size_t jumble_roster_find(const jumble_roster *roster, const int64_t *point)
{
    uint64_t key = jumble_point_key(point, roster->dimension);
    return find_from(roster, jumble_roster_with_key(roster, key), point);
}

size_t jumble_roster_rest(const jumble_roster *roster, uint64_t key, const int64_t *sum,
                          const int64_t *part)
{
    size_t first = jumble_roster_with_key(roster, key);
    if (first == JUMBLE_NO_POINT)
        return first;
    int64_t rest[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < roster->dimension; axis++)
        if (__builtin_sub_overflow(sum[axis], part[axis], &rest[axis]))
            return JUMBLE_NO_POINT;
    return find_from(roster, first, rest);
}

bool jumble_roster_has_sum(const jumble_roster *roster, uint64_t key, const int64_t *one,
                           const int64_t *other)
{
    size_t first = jumble_roster_with_key(roster, key);
    if (first == JUMBLE_NO_POINT)
        return false;
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < roster->dimension; axis++)
        if (__builtin_add_overflow(one[axis], other[axis], &sum[axis]))
            return false;
    return find_from(roster, first, sum) != JUMBLE_NO_POINT;
}

bool jumble_roster_completes(const jumble_roster *roster, jumble_points parts, const uint64_t *keys,
                             const int64_t *sum, double *look_ups)
{
    uint64_t key = jumble_point_key(sum, roster->dimension);
    size_t i = 0;
    while ((i = jumble_key_filter_next(roster->filter, key, keys, i, parts.count)) < parts.count &&
           jumble_roster_rest(roster, key - keys[i], sum, parts.items + i * roster->dimension) ==
               JUMBLE_NO_POINT)
        i++;
    *look_ups += (double)JUMBLE_MIN(i + 1, parts.count);
    return i < parts.count;
}
