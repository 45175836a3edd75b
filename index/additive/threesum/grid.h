/* A and B, cut into the cells of one grid (paper §4.1).
 *
 * A cell's label is its coordinates in the grid, kept as a key. Labels add as points do, but for a
 * carry along each axis: with cells of side 4, 5 + 6 lies in cell 1 + 1, and 7 + 6 in the next. The
 * paper splits the sets until nothing carries. Here only the few widest axes make a label, which
 * keeps the carries few, and the cells' boxes check the other axes. */
#ifndef JUMBLE_ADDITIVE_THREESUM_GRID_H
#define JUMBLE_ADDITIVE_THREESUM_GRID_H

#include "additive/points/clusters.h"
#include "additive/threesum/hunt.h"

#define JUMBLE_LABEL_AXES 3

/* All zeros can be freed. */
typedef struct jumble_cell_grid {
    int64_t *points[2]; /* in an order that makes every cell a stretch, at any side */
    jumble_roster sets[2];
    unsigned axis_count; /* of a label */
    unsigned axes[JUMBLE_LABEL_AXES];

    /* At the side at which it was last cut. */
    jumble_clusters cells[2];
    uint64_t *labels[2];
    jumble_roster *large_cells[2];
} jumble_cell_grid;

/* Free the grid also if either fails. */
JUMBLE_MUST_CHECK bool jumble_cell_grid_init(jumble_cell_grid *grid, const jumble_hunt *hunt);
JUMBLE_MUST_CHECK bool jumble_cell_grid_cut(jumble_cell_grid *grid, unsigned side_bits);
void jumble_cell_grid_free(jumble_cell_grid *grid);

uint64_t jumble_cell_label(const jumble_cell_grid *grid, const int64_t *point);

static inline double jumble_cell_pair_count(const jumble_cell_grid *grid)
{
    return (double)grid->cells[0].count * (double)grid->cells[1].count;
}

static inline size_t jumble_cell_size(const jumble_cell_grid *grid, size_t side, size_t cell)
{
    return grid->cells[side].starts[cell + 1] - grid->cells[side].starts[cell];
}

static inline jumble_roster jumble_cell_points(const jumble_cell_grid *grid, size_t side,
                                               size_t cell)
{
    const size_t *starts = grid->cells[side].starts + cell;
    return jumble_roster_part(&grid->sets[side], starts[0], starts[1]);
}

/* A cell of more than JUMBLE_FEW_POINTS, with an index of its own, which stays in the cache where
 * the whole set's would not. It is made at its first use. NULL if memory is short. */
const jumble_roster *jumble_large_cell(jumble_cell_grid *grid, size_t side, size_t cell);

#endif
