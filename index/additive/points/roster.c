#include "additive/points/roster.h"

#include <stdlib.h>
#include <string.h>

#include "additive/points/packing.h"
#include "base/bits.h"
#include "base/rows.h"
#include "kernel/sums.h"

/* Keys with the same top bits, on average, that get a filter so many times as large. */
#define CROWD 4

/* Counts the keys by their top bits. Entry i + `offset` of `starts` is then where value i ends. */
static bool count_keys(jumble_roster *roster, size_t offset)
{
    unsigned bits = jumble_bits_to_number(roster->count);
    roster->shift = 64 - bits;
    if (!(roster->starts = jumble_allocate(((size_t)1 << bits) + 1, sizeof *roster->starts)))
        return false;
    for (size_t i = 0; i < roster->count; i++)
        roster->starts[(roster->keys[i] >> roster->shift) + offset]++;
    for (size_t top = 0; top < (size_t)1 << bits; top++)
        roster->starts[top + 1] += roster->starts[top];
    return true;
}

/* A random key shares its top bits with at most one other, on average. The keys of a progression
 * now and then bunch up, and would let many more through a filter of the usual size. */
static bool is_crowded(const jumble_roster *roster)
{
    uint64_t pairs = 0;
    for (size_t top = 0; top <= UINT64_MAX >> roster->shift; top++) {
        uint64_t size = roster->starts[top + 1] - roster->starts[top];
        pairs += size * size;
    }
    return pairs > CROWD * roster->count;
}

bool jumble_roster_index(jumble_roster *roster)
{
    if (roster->filter.slots)
        return true;
    if (!count_keys(roster, 0) ||
        !(roster->by_key = jumble_allocate(roster->count, sizeof *roster->by_key)))
        return false;
    /* A counting sort, which moves each end back to its start. */
    for (size_t i = roster->count; i-- > 0;)
        roster->by_key[--roster->starts[roster->keys[i] >> roster->shift]] = (uint32_t)i;
    if (!jumble_key_filter_init(&roster->filter, roster->count * (is_crowded(roster) ? CROWD : 1)))
        return false;
    for (size_t i = 0; i < roster->count; i++)
        jumble_key_filter_add(roster->filter, roster->keys[i]);
    return true;
}

/* The rows are a key and a place, in order of key. */
static void copy_distinct(jumble_roster *roster, jumble_points points, const uint64_t *rows)
{
    unsigned dimension = roster->dimension;
    for (size_t i = 0, first_with_key = 0; i < points.count; i++) {
        uint64_t key = rows[2 * i];
        uint32_t place = (uint32_t)rows[2 * i + 1];
        const int64_t *point = points.items + (size_t)place * dimension;
        if (i == 0 || key != rows[2 * i - 2])
            first_with_key = roster->count;
        size_t same = first_with_key;
        while (same < roster->count &&
               jumble_compare_points(jumble_roster_point(roster, same), point, dimension) != 0)
            same++;
        if (same < roster->count) {
            roster->places[same] = JUMBLE_MIN(roster->places[same], place);
            continue;
        }
        memcpy(roster->copy + roster->count * dimension, point, dimension * sizeof *point);
        roster->keys[roster->count] = key;
        roster->places[roster->count++] = place;
    }
}

bool jumble_roster_make(jumble_roster *roster, jumble_points points, unsigned dimension)
{
    *roster = (jumble_roster){.dimension = dimension};
    if (points.count > UINT32_MAX)
        return false;
    roster->points = roster->copy = jumble_allocate(points.count, dimension * sizeof(int64_t));
    roster->keys = jumble_allocate(points.count, sizeof *roster->keys);
    roster->places = jumble_allocate(points.count, sizeof *roster->places);
    uint64_t *rows = jumble_allocate(points.count, 2 * sizeof *rows);
    bool made = roster->copy && roster->keys && roster->places && rows;
    if (made) {
        for (size_t i = 0; i < points.count; i++) {
            rows[2 * i] = jumble_point_key(points.items + i * dimension, dimension);
            rows[2 * i + 1] = i;
        }
        jumble_sort_rows(rows, points.count, 2, 1);
        copy_distinct(roster, points, rows);
    }
    free(rows);
    return made && count_keys(roster, 1) &&
           jumble_key_filter_make(&roster->filter, roster->keys, roster->count);
}

bool jumble_roster_borrow(jumble_roster *roster, jumble_points points, unsigned dimension)
{
    *roster =
        (jumble_roster){.dimension = dimension, .count = points.count, .points = points.items};
    if (points.count > UINT32_MAX ||
        !(roster->keys = jumble_allocate(points.count, sizeof *roster->keys)) ||
        !(roster->tops = jumble_allocate(points.count + JUMBLE_TOPS, sizeof *roster->tops)))
        return false;
    /* As jumble_point_key, without working the axes' keys out again for each point. */
    uint64_t axis_keys[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < dimension; axis++)
        axis_keys[axis] = jumble_axis_key(axis);
    for (size_t i = 0; i < points.count; i++) {
        uint64_t key = 0;
        for (unsigned axis = 0; axis < dimension; axis++)
            key += (uint64_t)points.items[i * dimension + axis] * axis_keys[axis];
        roster->keys[i] = key;
        roster->tops[i] = (uint16_t)(key >> 48);
    }
    return true;
}

uint64_t jumble_roster_bytes(const jumble_roster *roster)
{
    if (!roster->points)
        return 0;
    return roster->count * (8 * roster->dimension + 12) + 4 * (UINT64_MAX >> roster->shift) +
           jumble_key_filter_bytes(roster->filter);
}

void jumble_roster_free_index(jumble_roster *roster)
{
    free(roster->filter.slots);
    free(roster->by_key);
    free(roster->starts);
}

void jumble_roster_free(jumble_roster *roster)
{
    jumble_roster_free_index(roster);
    free(roster->keys);
    free(roster->copy);
    free(roster->places);
    free(roster->tops);
    *roster = (jumble_roster){0};
}

size_t jumble_roster_find(const jumble_roster *roster, const int64_t *point)
{
    static const int64_t origin[JUMBLE_MAX_POINT_DIMENSION];
    return jumble_roster_rest(roster, jumble_point_key(point, roster->dimension), point, origin);
}

size_t jumble_roster_rest(const jumble_roster *roster, uint64_t key, const int64_t *sum,
                          const int64_t *part)
{
    for (size_t seen = 0, i; (i = jumble_roster_next(roster, key, &seen)) != JUMBLE_NO_POINT;)
        if (jumble_is_sum(sum, part, jumble_roster_point(roster, i), roster->dimension))
            return i;
    return JUMBLE_NO_POINT;
}

bool jumble_roster_has_sum(const jumble_roster *roster, uint64_t key, const int64_t *one,
                           const int64_t *other)
{
    for (size_t seen = 0, i; (i = jumble_roster_next(roster, key, &seen)) != JUMBLE_NO_POINT;)
        if (jumble_is_sum(jumble_roster_point(roster, i), one, other, roster->dimension))
            return true;
    return false;
}

bool jumble_roster_completes(const jumble_roster *roster, jumble_points parts, const uint64_t *keys,
                             const int64_t *sum, uint64_t key, double *look_ups)
{
    size_t i = 0;
    while ((i = jumble_key_filter_next(roster->filter, key, keys, i, parts.count)) < parts.count &&
           jumble_roster_rest(roster, key - keys[i], sum, parts.items + i * roster->dimension) ==
               JUMBLE_NO_POINT)
        i++;
    *look_ups += (double)JUMBLE_MIN(i + 1, parts.count);
    return i < parts.count;
}
