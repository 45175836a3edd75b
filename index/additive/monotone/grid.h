/* Points of d dimensions as 64-bit keys, and their grid cells (paper §3.1, §8).
 *
 * Each coordinate is a bit field, wide enough for a sum, with the first at the top. So keys add as
 * points do, and sort by their first coordinate. A cell's label is the key of its lowest corner, so
 * labels add too. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_GRID_H
#define JUMBLE_ADDITIVE_MONOTONE_GRID_H

#include "additive/bsg/graph.h"
#include "additive/fft/hash.h"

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

/* The label of a key's cell, whose side is 2^side_bits. */
uint64_t jumble_grid_label(const jumble_grid *grid, uint64_t key, unsigned side_bits);

/* Free the list also on failure. */
JUMBLE_MUST_CHECK bool jumble_cell_list_make(jumble_cell_list *list, const jumble_grid *grid,
                                             jumble_keys set, unsigned side_bits);
void jumble_cell_list_free(jumble_cell_list *list);

static inline jumble_keys jumble_cell_points(const jumble_cell_list *list, size_t cell)
{
    return (jumble_keys){list->set.items + list->starts[cell],
                         list->starts[cell + 1] - list->starts[cell]};
}

/* Lists, in order, a superset T of the sums of a biclique of cells. If it would pass `limit` keys,
 * superset->items stays NULL. Fails only for lack of memory. The caller frees the keys. */
JUMBLE_MUST_CHECK bool jumble_grid_superset(const jumble_grid *grid, const jumble_cell_list *a,
                                            const jumble_cell_list *b,
                                            const jumble_biclique *biclique, unsigned side_bits,
                                            size_t limit, jumble_keys *superset);

#endif
