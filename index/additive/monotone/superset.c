/* The superset T of a biclique's sums. The paper takes every point of the cells A* + B*, which is
 * side^(d-1) times too many when the sets run along a line. Here each cell's points are boxed along
 * the biclique's own slope, the boxes are added, and T is their hull within each slab of first
 * coordinates. */
#include <math.h>
#include <stdlib.h>

#include "additive/monotone/grid.h"
#include "base/memory.h"

#define MARGIN 1e-3 /* far more than the rounding of a double, on fields of up to 40 bits */

/* Axis 0 is the first coordinate itself. The others are less slope times the first. */
struct box {
    bool used;
    double low[JUMBLE_MAX_DIMENSION];
    double high[JUMBLE_MAX_DIMENSION];
};

struct shape {
    const jumble_grid *grid;
    unsigned side_bits;
    double slope[JUMBLE_MAX_DIMENSION];
    uint64_t first_slab;
    size_t slab_count;
    struct box *slabs;
};

static void widen(struct box *box, const double *low, const double *high, unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++) {
        box->low[axis] = box->used ? JUMBLE_MIN(box->low[axis], low[axis]) : low[axis];
        box->high[axis] = box->used ? JUMBLE_MAX(box->high[axis], high[axis]) : high[axis];
    }
    box->used = true;
}

/* From the first point of the chosen cells to their last. */
static uint64_t extent(const jumble_cell_list *list, const bool *chosen)
{
    size_t first = 0;
    size_t end = list->count;
    while (first < end && !chosen[first])
        first++;
    while (first < end && !chosen[end - 1])
        end--;
    return first < end
               ? list->set.items[list->starts[end] - 1] - list->set.items[list->starts[first]]
               : 0;
}

static void box_cells(const struct shape *shape, const jumble_cell_list *list, const bool *chosen,
                      struct box *boxes)
{
    const jumble_grid *grid = shape->grid;
    for (size_t cell = 0; cell < list->count; cell++) {
        jumble_keys points = jumble_cell_points(list, cell);
        for (size_t i = 0; chosen[cell] && i < points.count; i++) {
            double at[JUMBLE_MAX_DIMENSION];
            double first = (double)jumble_coordinate(grid, points.items[i], 0);
            for (unsigned axis = 0; axis < grid->dimension; axis++)
                at[axis] = (double)jumble_coordinate(grid, points.items[i], axis) -
                           shape->slope[axis] * first;
            widen(&boxes[cell], at, at, grid->dimension);
        }
    }
}

static void add_boxes(struct shape *shape, const struct box *a, const struct box *b)
{
    struct box sum = {0};
    for (unsigned axis = 0; axis < shape->grid->dimension; axis++) {
        sum.low[axis] = a->low[axis] + b->low[axis];
        sum.high[axis] = a->high[axis] + b->high[axis];
    }
    for (uint64_t slab = (uint64_t)sum.low[0] >> shape->side_bits;
         slab <= (uint64_t)sum.high[0] >> shape->side_bits; slab++)
        widen(&shape->slabs[slab - shape->first_slab], sum.low, sum.high, shape->grid->dimension);
}

/* Lists the keys of a slab that extend `key` along the axes from `axis` on, or with no `out` only
 * counts them. It stops once `*count` is past the limit. */
static void list_keys(const struct shape *shape, const struct box *box, uint64_t key, unsigned axis,
                      size_t limit, uint64_t *out, size_t *count)
{
    const jumble_grid *grid = shape->grid;
    double rise = shape->slope[axis] * (double)jumble_coordinate(grid, key, 0);
    uint64_t from = (uint64_t)fmax(0, ceil(box->low[axis] + rise - MARGIN));
    uint64_t end = (uint64_t)fmax(0, floor(box->high[axis] + rise + MARGIN) + 1);
    end = JUMBLE_MIN(end, UINT64_C(1) << grid->bits[axis]);
    bool last = axis + 1 == grid->dimension;
    if (last && !out)
        *count += end > from ? end - from : 0;
    for (uint64_t at = from; at < end && *count <= limit && (out || !last); at++) {
        if (last)
            out[(*count)++] = key | at;
        else
            list_keys(shape, box, key | at << grid->shift[axis], axis + 1, limit, out, count);
    }
}

static size_t list_slabs(const struct shape *shape, size_t limit, uint64_t *out)
{
    size_t count = 0;
    for (size_t i = 0; i < shape->slab_count; i++) {
        struct box box = shape->slabs[i];
        uint64_t slab = shape->first_slab + i;
        box.low[0] = fmax(box.low[0], (double)(slab << shape->side_bits));
        box.high[0] = fmin(box.high[0], (double)(((slab + 1) << shape->side_bits) - 1));
        if (box.used && box.high[0] - box.low[0] > (double)limit)
            return SIZE_MAX;
        if (box.used)
            list_keys(shape, &box, 0, 0, limit, out, &count);
    }
    return count;
}

bool jumble_grid_superset(const jumble_grid *grid, const jumble_cell_list *a,
                          const jumble_cell_list *b, const jumble_biclique *biclique,
                          unsigned side_bits, size_t limit, jumble_keys *superset)
{
    struct shape shape = {.grid = grid, .side_bits = side_bits};
    uint64_t along = extent(a, biclique->in_a) + extent(b, biclique->in_b);
    for (unsigned axis = 1; axis < grid->dimension; axis++)
        shape.slope[axis] = (double)jumble_coordinate(grid, along, axis) /
                            fmax(1, (double)jumble_coordinate(grid, along, 0));
    uint64_t greatest = a->set.items[a->set.count - 1] + b->set.items[b->set.count - 1];
    shape.first_slab = jumble_coordinate(grid, a->set.items[0] + b->set.items[0], 0) >> side_bits;
    shape.slab_count = (jumble_coordinate(grid, greatest, 0) >> side_bits) - shape.first_slab + 1;

    *superset = (jumble_keys){0};
    struct box *boxes = jumble_allocate(a->count + b->count + shape.slab_count, sizeof *boxes);
    if (!boxes)
        return false;
    shape.slabs = boxes + a->count + b->count;
    box_cells(&shape, a, biclique->in_a, boxes);
    box_cells(&shape, b, biclique->in_b, boxes + a->count);
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; biclique->in_a[i] && j < b->count; j++)
            if (biclique->in_b[j])
                add_boxes(&shape, &boxes[i], &boxes[a->count + j]);
    size_t count = list_slabs(&shape, limit, NULL);
    if (count <= limit && (superset->items = jumble_allocate(count, sizeof *superset->items)))
        superset->count = list_slabs(&shape, limit, superset->items);
    free(boxes);
    return count > limit || superset->items;
}
