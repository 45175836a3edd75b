#include "additive/threesum/slab_boxes.h"

#include <math.h>
#include <stdlib.h>

/* A set's stored heights run from 0 to HEIGHTS. An empty box runs from EMPTY down to -EMPTY, so
 * that its sum with any box holds no target, and still fits 16 bits. */
#define HEIGHTS 8000
#define EMPTY 16383

struct range {
    double least;
    double greatest;
};

static double height_of(const jumble_height_axis *axis, const int64_t *point)
{
    return (double)point[axis->axis] - axis->slope * (double)point[0];
}

static struct range heights_of(const jumble_height_axis *axis, const jumble_roster *set,
                               size_t first, size_t end)
{
    struct range range = {INFINITY, -INFINITY};
    for (size_t i = first; i < end; i++) {
        double height = height_of(axis, jumble_roster_point(set, i));
        range.least = JUMBLE_MIN(range.least, height);
        range.greatest = JUMBLE_MAX(range.greatest, height);
    }
    return range;
}

static size_t last_diagonal(const jumble_roster *set)
{
    return jumble_diagonal(set, set->count - 1);
}

/* By least squares, over the differences of points that are equally far from a set's two ends. */
static double common_slope(const jumble_roster sets[2], unsigned axis)
{
    double covariance = 0;
    double variance = 0;
    for (const jumble_roster *set = sets; set < sets + 2; set++) {
        const int64_t *front = set->points;
        const int64_t *back = jumble_roster_point(set, set->count - 1);
        for (; front < back; front += set->dimension, back -= set->dimension) {
            double apart = (double)(back[0] - front[0]);
            covariance += apart * (double)(back[axis] - front[axis]);
            variance += apart * apart;
        }
    }
    return variance > 0 ? fmax(-1, fmin(1, covariance / variance)) : 0;
}

static jumble_height_axis fit_axis(const jumble_roster sets[2], unsigned number)
{
    jumble_height_axis axis = {.axis = number, .slope = common_slope(sets, number)};
    /* No coordinate exceeds its diagonal, so this keeps a stored step far above a double's error.
     */
    double widest = 0x1p-30 * (double)(last_diagonal(&sets[0]) + last_diagonal(&sets[1])) + 1;
    for (size_t side = 0; side < 2; side++) {
        struct range range = heights_of(&axis, &sets[side], 0, sets[side].count);
        axis.floor[side] = range.least;
        widest = fmax(widest, range.greatest - range.least);
    }
    axis.scale = HEIGHTS / widest;
    return axis;
}

/* Keeps the axes of the least scale. Their heights range most, and so rule out most. */
static void choose_axes(jumble_slab_boxes *boxes, const jumble_roster sets[2])
{
    for (unsigned number = 1; number < sets[0].dimension; number++) {
        jumble_height_axis axis = fit_axis(sets, number);
        if (boxes->axis_count < JUMBLE_BOX_AXES) {
            boxes->axes[boxes->axis_count++] = axis;
            continue;
        }
        jumble_height_axis *narrowest = boxes->axes;
        for (unsigned i = 1; i < JUMBLE_BOX_AXES; i++)
            narrowest = boxes->axes[i].scale > narrowest->scale ? &boxes->axes[i] : narrowest;
        if (axis.scale < narrowest->scale)
            *narrowest = axis;
    }
}

static bool add_empty_level(jumble_slab_boxes *boxes, const jumble_roster sets[2])
{
    unsigned shift = boxes->level_count * JUMBLE_FAMILY_BITS;
    jumble_slab_level *level = &boxes->levels[boxes->level_count++];
    for (size_t side = 0; side < 2; side++)
        level->slabs[side] = (last_diagonal(&sets[side]) >> boxes->slab_bits >> shift) + 1;
    level->stride = JUMBLE_MAX(level->slabs[0], level->slabs[1]) + 2 * JUMBLE_BOXES + 1;
    size_t rows = 2 * (size_t)boxes->axis_count;
    for (size_t side = 0; side < 2; side++) {
        if (!(level->rows[side] = jumble_allocate(rows * level->stride, sizeof(int16_t))))
            return false;
        for (size_t row = 0; row < rows; row++)
            for (size_t i = 0; i < level->stride; i++)
                level->rows[side][row * level->stride + i] = row % 2 ? -EMPTY : EMPTY;
    }
    return true;
}

static void widen_box(const jumble_slab_level *level, size_t side, size_t box, size_t axis,
                      int16_t low, int16_t high)
{
    int16_t *ends = jumble_slab_box(level, side, box) + 2 * axis * level->stride;
    ends[0] = (int16_t)JUMBLE_MIN(ends[0], low);
    ends[level->stride] = (int16_t)JUMBLE_MAX(ends[level->stride], high);
}

/* Widens every box that holds a slab with points. Heights are rounded down, so a box reaches one
 * further up, and one more each way for the error of doubles. */
static void enter_slab(jumble_slab_boxes *boxes, const jumble_roster *set, size_t side, size_t slab)
{
    const size_t *starts = boxes->starts[side] + slab;
    for (size_t i = 0; i < boxes->axis_count; i++) {
        const jumble_height_axis *axis = &boxes->axes[i];
        struct range range = heights_of(axis, set, starts[0], starts[1]);
        int16_t low = (int16_t)((range.least - axis->floor[side]) * axis->scale - 1);
        int16_t high = (int16_t)((range.greatest - axis->floor[side]) * axis->scale + 2);
        for (unsigned number = 0; number < boxes->level_count; number++) {
            size_t box = slab >> number * JUMBLE_FAMILY_BITS;
            widen_box(&boxes->levels[number], side, box, i, low, high);
            if (side == 1)
                widen_box(&boxes->levels[number], side, box + 1, i, low, high);
        }
    }
}

static bool cut_slabs(jumble_slab_boxes *boxes, const jumble_roster *set, size_t side)
{
    size_t count = boxes->levels[0].slabs[side];
    size_t *starts = boxes->starts[side] = jumble_allocate(count + 1, sizeof *starts);
    if (!starts)
        return false;
    for (size_t i = 0; i < set->count; i++)
        starts[(jumble_diagonal(set, i) >> boxes->slab_bits) + 1] = i + 1;
    for (size_t slab = 0; slab < count; slab++) {
        if (starts[slab + 1] > 0)
            enter_slab(boxes, set, side, slab);
        else
            starts[slab + 1] = starts[slab];
    }
    return true;
}

bool jumble_slab_boxes_make(jumble_slab_boxes *boxes, const jumble_roster sets[2],
                            unsigned slab_bits)
{
    *boxes = (jumble_slab_boxes){.slab_bits = slab_bits};
    choose_axes(boxes, sets);
    do {
        if (!add_empty_level(boxes, sets))
            return false;
    } while (boxes->levels[boxes->level_count - 1].slabs[0] > JUMBLE_BOXES);
    return cut_slabs(boxes, &sets[0], 0) && cut_slabs(boxes, &sets[1], 1);
}

void jumble_slab_boxes_free(jumble_slab_boxes *boxes)
{
    for (size_t side = 0; side < 2; side++) {
        free(boxes->starts[side]);
        for (unsigned number = 0; number < boxes->level_count; number++)
            free(boxes->levels[number].rows[side]);
    }
}

bool jumble_slab_heights(const jumble_slab_boxes *boxes, const int64_t *target, int16_t *heights)
{
    for (unsigned i = 0; i < boxes->axis_count; i++) {
        const jumble_height_axis *axis = &boxes->axes[i];
        double height = (height_of(axis, target) - axis->floor[0] - axis->floor[1]) * axis->scale;
        if (height < -2 || height > 2 * HEIGHTS + 4)
            return false;
        heights[i] = (int16_t)JUMBLE_MAX(height, 0);
    }
    return true;
}
