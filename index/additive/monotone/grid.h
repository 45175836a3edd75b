/* Points of d dimensions as 64-bit keys, and their grid cells (paper §3.1, §8).
 *
 * Each coordinate is a bit field, wide enough for a sum, with the first at the top. So keys add as
 * points do, and sort by their first coordinate. A cell's label is the key of its lowest corner, so
 * labels add too. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_GRID_H
#define JUMBLE_ADDITIVE_MONOTONE_GRID_H

#include "additive/points/keys.h"
#include "base/bits.h"

#define JUMBLE_MAX_DIMENSION 8

typedef struct jumble_grid {
    unsigned dimension;
    unsigned shift[JUMBLE_MAX_DIMENSION];
    unsigned bits[JUMBLE_MAX_DIMENSION];
} jumble_grid;

static inline uint64_t jumble_coordinate(const jumble_grid *grid, uint64_t key, unsigned axis)
{
    return key >> grid->shift[axis] & jumble_low_mask(grid->bits[axis]);
}

/* A monotone set, in order, cut into its cells. Each is a stretch of the set. */
typedef struct jumble_cell_list {
    jumble_keys set;
    size_t count;
    size_t *starts;   /* [count + 1] */
    uint64_t *labels; /* [count] */
} jumble_cell_list;

/* What leaves of a key the label of its cell, whose side is 2^side_bits. */
uint64_t jumble_grid_mask(const jumble_grid *grid, unsigned side_bits);

/* The sum of two cells may carry into the next cell along each axis. `carries` has the bit that a
 * label gains by each such carry, and this steps through the choices among them, from 0 back to 0.
 */
static inline uint64_t jumble_next_carry(uint64_t carry, uint64_t carries)
{
    return (carry - carries) & carries;
}

/* Free the list also on failure. */
JUMBLE_MUST_CHECK bool jumble_cell_list_make(jumble_cell_list *list, jumble_keys set,
                                             uint64_t mask);
void jumble_cell_list_free(jumble_cell_list *list);

static inline jumble_keys jumble_cell_points(const jumble_cell_list *list, size_t cell)
{
    return (jumble_keys){list->set.items + list->starts[cell],
                         list->starts[cell + 1] - list->starts[cell]};
}

#endif
