/* Clustered sets (paper §4.1). A and B are cut into the cells of a grid, whose side is chosen by
 * samples. Labels of cells add, but for a carry along each axis, so a look-up per pair of cells
 * finds the targets that it can reach. Those are tried with the smaller cell's points, or if they
 * are many, the pair's sums are looked up instead. One set of small cells is enough
 * (Corollary 4.3).
 *
 * Only the few widest axes make a label. That keeps the carries few, and boxes check the others. */
#ifndef JUMBLE_ADDITIVE_THREESUM_CELLS_H
#define JUMBLE_ADDITIVE_THREESUM_CELLS_H

#include "additive/points/clusters.h"
#include "additive/threesum/routes.h"

#define JUMBLE_LABEL_AXES 3

typedef struct jumble_grid_route {
    jumble_pruned_route route;
    jumble_printed sets[2]; /* in an order that makes every cell a stretch */
    unsigned axes;
    unsigned axis[JUMBLE_LABEL_AXES];
    jumble_clusters clusters[2];
    uint64_t *labels[2]; /* per cell. A label is kept as its fingerprint */
    bool *is_filled[2];  /* per cell: whether its part of these two holds its lookup */
    uint64_t *words[2];
    uint32_t *slots[2];
    unsigned tile_shift[2];
} jumble_grid_route;

static inline uint64_t jumble_cell_label(const jumble_grid_route *cells, const int64_t *point)
{
    uint64_t label = 0;
    for (unsigned i = 0; i < cells->axes; i++)
        label += cells->route.hunt->factors[i] *
                 (uint64_t)(point[cells->axis[i]] >> cells->clusters[0].side_bits);
    return label;
}

static inline double jumble_cell_pairs(const jumble_grid_route *cells)
{
    return (double)cells->clusters[0].count * (double)cells->clusters[1].count;
}

/* Takes about this share of the rows, large cells more often, and sets the route's cost to what all
 * rows would take for the targets that these stand for. A survey tries nothing, and adds to the
 * costs of the cover instead. An estimate ends early, once it has taken `allowance` nanoseconds. */
jumble_status jumble_cells_sweep(jumble_grid_route *cells, jumble_targets targets, double share,
                                 double allowance, bool surveys);

#endif
