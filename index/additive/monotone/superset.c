#include "additive/monotone/superset.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/table.h"

#define MARGIN 1e-3 /* far more than the rounding of a double, on fields of up to 40 bits */

/* Axis 0 is the first coordinate itself. The others are less slope times the first. */
struct box {
    double low[JUMBLE_MAX_DIMENSION];
    double high[JUMBLE_MAX_DIMENSION];
};

/* A chosen cell, or all the pairs of cells whose labels have one sum. */
struct piece {
    uint64_t label;
    uint64_t last;    /* of a cell: its last point */
    uint64_t carries; /* of pairs: those that some sum makes */
    struct box box;
};

struct pieces {
    struct piece *items;
    size_t count;
    size_t capacity;
};

struct shape {
    jumble_superset *superset;
    const jumble_grid *grid;
    double slope[JUMBLE_MAX_DIMENSION];
    double sides[JUMBLE_MAX_DIMENSION]; /* of a cell, as far as keys go */
    struct pieces cells[2];
    struct pieces sums;
    jumble_table places; /* by label: 1 + its place in `sums` */
    /* Sorted rows of the label of a cell of T, and of the place of a sum that reaches it. */
    uint64_t *rows;
    size_t row_count;
};

static struct piece *add_piece(struct pieces *pieces, uint64_t label)
{
    if (!jumble_reserve(&pieces->items, &pieces->capacity, pieces->count + 1, sizeof(struct piece)))
        return NULL;
    struct piece *piece = &pieces->items[pieces->count++];
    *piece = (struct piece){.label = label};
    for (unsigned axis = 0; axis < JUMBLE_MAX_DIMENSION; axis++) {
        piece->box.low[axis] = INFINITY;
        piece->box.high[axis] = -INFINITY;
    }
    return piece;
}

static void widen(struct box *box, unsigned axis, double low, double high)
{
    box->low[axis] = JUMBLE_MIN(box->low[axis], low);
    box->high[axis] = JUMBLE_MAX(box->high[axis], high);
}

static double sheared(const struct shape *shape, uint64_t key, unsigned axis)
{
    return (double)(int64_t)jumble_coordinate(shape->grid, key, axis) -
           shape->slope[axis] * (double)(int64_t)jumble_coordinate(shape->grid, key, 0);
}

/* From the first point of the chosen cells to their last. */
static uint64_t extent(jumble_cell_choice side)
{
    while (side.first < side.end && !side.chosen[side.first])
        side.first++;
    while (side.first < side.end && !side.chosen[side.end - 1])
        side.end--;
    const uint64_t *keys = side.list->set.items;
    return side.first < side.end
               ? keys[side.list->starts[side.end] - 1] - keys[side.list->starts[side.first]]
               : 0;
}

static bool box_cells(const struct shape *shape, jumble_cell_choice side, struct pieces *cells)
{
    const jumble_grid *grid = shape->grid;
    for (size_t cell = side.first; cell < side.end; cell++) {
        if (!side.chosen[cell])
            continue;
        struct piece *piece = add_piece(cells, side.list->labels[cell]);
        if (!piece)
            return false;
        jumble_keys points = jumble_cell_points(side.list, cell);
        piece->last = points.items[points.count - 1];
        for (unsigned axis = 0; axis < grid->dimension; axis++) {
            for (size_t i = 0; i < points.count; i++) {
                double at = sheared(shape, points.items[i], axis);
                widen(&piece->box, axis, at, at);
            }
        }
    }
    return true;
}

static bool add_pair(struct shape *shape, const struct piece *a, const struct piece *b)
{
    uint64_t label = a->label + b->label;
    jumble_table places = shape->places;
    places.words = 1; /* in sight, so that the look-up has no loop over words */
    uint64_t *place = jumble_table_find(&places, &label);
    if (*place == 0) {
        if (!(place = jumble_table_enter(&shape->places, &label)) ||
            !add_piece(&shape->sums, label))
            return false;
        *place = shape->sums.count;
    }
    struct piece *sum = &shape->sums.items[*place - 1];
    sum->carries |= ((a->last + b->last) & shape->superset->mask) - label;
    for (unsigned axis = 0; axis < shape->grid->dimension; axis++)
        widen(&sum->box, axis, a->box.low[axis] + b->box.low[axis],
              a->box.high[axis] + b->box.high[axis]);
    return true;
}

/* A sum of labels reaches up to 2^d cells, so it counts as that many keys before any is listed. */
static bool is_too_large(const struct shape *shape)
{
    return shape->sums.count > 1 &&
           shape->sums.count > shape->superset->most_counted >> shape->grid->dimension;
}

static bool add_cells(struct shape *shape)
{
    if (!jumble_table_init(&shape->places, 1, 1,
                           8 * (shape->cells[0].count + shape->cells[1].count)))
        return false;
    for (size_t i = 0; i < shape->cells[0].count && !is_too_large(shape); i++) {
        for (size_t j = 0; j < shape->cells[1].count; j++)
            if (!add_pair(shape, &shape->cells[0].items[i], &shape->cells[1].items[j]))
                return false;
        shape->superset->pairs += shape->cells[1].count;
    }
    return true;
}

static bool list_rows(struct shape *shape)
{
    for (size_t i = 0, capacity = 0; i < shape->sums.count; i++) {
        const struct piece *sum = &shape->sums.items[i];
        uint64_t carry = 0;
        do {
            if (!jumble_reserve(&shape->rows, &capacity, shape->row_count + 1,
                                2 * sizeof *shape->rows))
                return false;
            shape->rows[2 * shape->row_count] = sum->label + carry;
            shape->rows[2 * shape->row_count++ + 1] = i;
        } while ((carry = jumble_next_carry(carry, sum->carries)) != 0);
    }
    jumble_sort_rows(shape->rows, shape->row_count, 2, 1);
    return true;
}

/* Where the keys of one cell of T are listed, or with no `out` only counted. */
struct listing {
    struct box box; /* relative to the cell's corner */
    uint64_t *out;
    size_t count;
};

/* The coordinates along an axis, within a cell, of the keys whose first is `first`. */
static inline void find_range(const struct shape *shape, const struct box *box, unsigned axis,
                              int64_t first, int64_t range[2])
{
    double rise = shape->slope[axis] * (double)first + 1;
    double low = JUMBLE_MAX(box->low[axis] + rise - MARGIN, 0);
    double high = JUMBLE_MAX(box->high[axis] + rise + MARGIN, 0);
    range[0] = (int64_t)JUMBLE_MIN(low, shape->sides[axis]);
    range[1] = (int64_t)JUMBLE_MIN(high, shape->sides[axis]);
}

static inline void list_range(struct listing *listing, uint64_t key, const int64_t range[2])
{
    for (int64_t at = range[0]; listing->out && at < range[1]; at++)
        listing->out[listing->count + (size_t)(at - range[0])] = key + (uint64_t)at;
    listing->count += (size_t)(range[1] - range[0]);
}

/* Lists the keys that agree with `key` before `axis`. It stops once they are past the limit. */
static void list_keys(const struct shape *shape, struct listing *listing, uint64_t key,
                      unsigned axis, int64_t first)
{
    unsigned last = shape->grid->dimension - 1;
    int64_t range[2];
    find_range(shape, &listing->box, axis, first, range);
    if (axis == last) {
        list_range(listing, key, range);
        return;
    }
    for (int64_t at = range[0]; at < range[1] && listing->count <= shape->superset->most_counted;
         at++) {
        uint64_t longer = key + ((uint64_t)at << shape->grid->shift[axis]);
        if (axis + 1 < last) {
            list_keys(shape, listing, longer, axis + 1, axis ? first : at);
            continue;
        }
        int64_t inner[2];
        find_range(shape, &listing->box, last, axis ? first : at, inner);
        list_range(listing, longer, inner);
    }
}

static size_t list_cells(const struct shape *shape, uint64_t *out)
{
    const jumble_grid *grid = shape->grid;
    const uint64_t *end = shape->rows + 2 * shape->row_count;
    struct listing listing = {.out = out};
    for (const uint64_t *row = shape->rows; row < end;) {
        uint64_t label = row[0];
        listing.box = shape->sums.items[row[1]].box;
        for (; row < end && row[0] == label; row += 2) {
            const struct box *box = &shape->sums.items[row[1]].box;
            for (unsigned axis = 0; axis < grid->dimension; axis++)
                widen(&listing.box, axis, box->low[axis], box->high[axis]);
        }
        for (unsigned axis = 0; axis < grid->dimension; axis++) {
            double corner = sheared(shape, label, axis);
            listing.box.low[axis] -= corner;
            listing.box.high[axis] -= corner;
        }
        list_keys(shape, &listing, label, 0, 0);
    }
    return listing.count;
}

static bool list_superset(struct shape *shape)
{
    jumble_keys *keys = &shape->superset->keys;
    if (is_too_large(shape))
        return true;
    if (!list_rows(shape))
        return false;
    keys->count = shape->row_count > 0 ? list_cells(shape, NULL) : 0;
    if (keys->count > JUMBLE_MIN(shape->superset->most_counted, shape->superset->most_listed))
        return true;
    if ((keys->items = jumble_allocate(keys->count, sizeof *keys->items)) && keys->count > 0)
        list_cells(shape, keys->items);
    return keys->items != NULL;
}

bool jumble_superset_make(jumble_superset *superset, const jumble_cell_choice sides[2])
{
    const jumble_grid *grid = superset->grid;
    struct shape shape = {.superset = superset, .grid = grid};
    superset->keys = (jumble_keys){NULL, SIZE_MAX};
    superset->mask = jumble_grid_mask(grid, superset->side_bits);
    superset->pairs = 0;
    uint64_t along = extent(sides[0]) + extent(sides[1]);
    for (unsigned axis = 1; axis < grid->dimension; axis++)
        shape.slope[axis] = (double)jumble_coordinate(grid, along, axis) /
                            fmax(1, (double)jumble_coordinate(grid, along, 0));
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        shape.sides[axis] = ldexp(1, (int)JUMBLE_MIN(superset->side_bits, grid->bits[axis]));
    bool made = box_cells(&shape, sides[0], &shape.cells[0]) &&
                box_cells(&shape, sides[1], &shape.cells[1]) && add_cells(&shape) &&
                list_superset(&shape);
    free(shape.cells[0].items);
    free(shape.cells[1].items);
    free(shape.sums.items);
    free(shape.rows);
    jumble_table_free(&shape.places);
    return made;
}

bool jumble_superset_holds(const jumble_superset *superset, uint64_t key)
{
    uint64_t label = key & superset->mask;
    for (size_t low = 0, high = superset->keys.count; low < high;) {
        size_t middle = (low + high) / 2;
        uint64_t own = superset->keys.items[middle];
        if (own == key)
            return true;
        bool below = (own & superset->mask) == label ? own < key : (own & superset->mask) < label;
        low = below ? middle + 1 : low;
        high = below ? high : middle;
    }
    return false;
}
