#include "additive/threesum/frame.h"

#include <stdlib.h>

#include "base/memory.h"

#define MOST_AXES_WITH_DIAGONALS 8
#define SAMPLE 1024

static jumble_wide range_of(const jumble_packed_axis *axis)
{
    return (jumble_wide)axis->range[0] + axis->range[1];
}

static bool is_moved(const jumble_packed_axis *axis)
{
    return range_of(axis) <= INT64_MAX;
}

/* Of some points, less the middle of the box. Only its sign matters. */
static double covariance(const jumble_frame *frame, size_t side, jumble_points set, unsigned axis)
{
    double total = 0;
    for (size_t i = 0; i < set.count; i += set.count / SAMPLE + 1) {
        double product = 1;
        for (size_t which = 0; which < 2; which++) {
            unsigned own = which ? axis : frame->widest;
            const jumble_packed_axis *packed = &frame->packing.axes[own];
            uint64_t offset = (uint64_t)set.items[i * frame->packing.dimension + own] -
                              (uint64_t)packed->origin[side];
            product *= (double)offset / (double)packed->unit - (double)packed->range[side] / 2;
        }
        total += product;
    }
    return total;
}

void jumble_frame_fit(jumble_frame *frame, jumble_points a, jumble_points b, unsigned dimension)
{
    const jumble_packed_axis *axes = frame->packing.axes;
    jumble_wide diagonals = 0;
    jumble_packing_make(&frame->packing, a, b, dimension);
    frame->widest = 0;
    for (unsigned axis = 0; axis < dimension; axis++) {
        diagonals += range_of(&axes[axis]);
        if (range_of(&axes[axis]) > range_of(&axes[frame->widest]))
            frame->widest = axis;
    }
    frame->has_diagonals =
        dimension > 1 && dimension <= MOST_AXES_WITH_DIAGONALS && diagonals >> 62 == 0;
    for (unsigned axis = 0; axis < dimension; axis++)
        frame->is_mirrored[axis] =
            frame->has_diagonals &&
            covariance(frame, 0, a, axis) + covariance(frame, 1, b, axis) < 0;
}

/* How one set's coordinates along an axis enter the frame. */
struct entry {
    jumble_signed_wide origin;
    uint64_t unit;
    int64_t least;
    int64_t greatest;
    /* A coordinate becomes its units times `sign`, plus `shift`, modulo 2^64. */
    uint64_t sign;
    uint64_t shift;
    bool is_moved;
};

/* Returns false if every sum along the axis overflows. */
static bool plan_entry(const jumble_frame *frame, size_t set, unsigned i, struct entry *entry)
{
    const jumble_packed_axis *axis = &frame->packing.axes[i];
    jumble_wide range = set < 2 ? axis->range[set] : range_of(axis);
    jumble_signed_wide least =
        set < 2 ? axis->origin[set] : (jumble_signed_wide)axis->origin[0] + axis->origin[1];
    jumble_signed_wide greatest = least + (jumble_signed_wide)(range * axis->unit);
    *entry = (struct entry){.origin = least,
                            .unit = axis->unit,
                            .least = (int64_t)JUMBLE_MAX(least, INT64_MIN),
                            .greatest = (int64_t)JUMBLE_MIN(greatest, INT64_MAX),
                            .sign = frame->is_mirrored[i] ? UINT64_MAX : 1,
                            .shift = frame->is_mirrored[i] ? (uint64_t)range : 0,
                            .is_moved = is_moved(axis)};
    return least <= INT64_MAX && greatest >= INT64_MIN;
}

/* Returns false for a target that cannot be a sum. */
static bool enter_point(const jumble_frame *frame, const struct entry *entry, const int64_t *point,
                        int64_t *restrict to)
{
    uint64_t diagonal = 0;
    for (unsigned i = 0; i < frame->packing.dimension; i++, entry++) {
        uint64_t units = (uint64_t)point[i] - (uint64_t)entry->origin;
        if (point[i] < entry->least || point[i] > entry->greatest)
            return false;
        if (entry->unit > 1) {
            jumble_wide offset = (jumble_wide)(point[i] - entry->origin);
            units = (uint64_t)(offset / entry->unit);
            if ((jumble_wide)units * entry->unit != offset)
                return false;
        }
        to[i] = entry->is_moved ? (int64_t)(units * entry->sign + entry->shift) : point[i];
        diagonal += (uint64_t)to[i];
    }
    if (frame->has_diagonals) {
        to[frame->widest] = to[0];
        to[0] = (int64_t)diagonal;
    }
    return true;
}

int64_t *jumble_frame_enter(const jumble_frame *frame, size_t set, jumble_points points,
                            size_t *count)
{
    unsigned dimension = frame->packing.dimension;
    int64_t *moved = jumble_allocate(points.count, dimension * sizeof *moved);
    struct entry entries[JUMBLE_MAX_POINT_DIMENSION];
    bool can_fit = moved;
    for (unsigned i = 0; i < dimension; i++)
        can_fit &= plan_entry(frame, set, i, &entries[i]);
    size_t kept = 0;
    for (size_t i = 0; can_fit && i < points.count; i++)
        kept += enter_point(frame, entries, points.items + i * dimension, moved + kept * dimension);
    *count = jumble_points_sort(moved, kept, dimension);
    return moved;
}

void jumble_frame_leave(const jumble_frame *frame, int64_t *target)
{
    if (frame->has_diagonals) {
        int64_t widest = target[0];
        for (unsigned i = 1; i < frame->packing.dimension; i++)
            widest -= target[i];
        target[0] = target[frame->widest];
        target[frame->widest] = widest;
    }
    for (unsigned i = 0; i < frame->packing.dimension; i++) {
        const jumble_packed_axis *axis = &frame->packing.axes[i];
        uint64_t units = (uint64_t)target[i];
        units = frame->is_mirrored[i] ? (uint64_t)range_of(axis) - units : units;
        if (is_moved(axis))
            target[i] = (int64_t)(units * axis->unit + (uint64_t)axis->origin[0] +
                                  (uint64_t)axis->origin[1]);
    }
}
