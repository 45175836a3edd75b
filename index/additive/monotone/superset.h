/* The superset T of a biclique's sums (paper §3.1, Step 2).
 *
 * The paper takes every point of the cells A* + B*, which is side^(d-1) times too many when the
 * sets run along a line. Here each cell's points are boxed along the biclique's own slope, and the
 * boxes are added. T has the points of each cell of sums that lie in the hull of its boxes, so it
 * is a part of the paper's T. Up to a sort, it takes |A*| |B*| steps, and then the paper's |T|. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_SUPERSET_H
#define JUMBLE_ADDITIVE_MONOTONE_SUPERSET_H

#include "additive/monotone/grid.h"

/* One side of a biclique: the chosen cells among some in a row. */
typedef struct jumble_cell_choice {
    const jumble_cell_list *list;
    const bool *chosen;
    size_t first;
    size_t end;
} jumble_cell_choice;

typedef struct jumble_superset {
    /* Set these. T is counted as far as the first limit, and listed if it is within both. */
    const jumble_grid *grid;
    unsigned side_bits;
    size_t most_counted;
    size_t most_listed;

    jumble_keys keys; /* by label, and then in order. No items if a limit was passed */
    uint64_t mask;    /* of a label */
    uint64_t pairs;   /* of cells, that were added */
} jumble_superset;

/* Fails only for lack of memory. The caller frees the keys. */
JUMBLE_MUST_CHECK bool jumble_superset_make(jumble_superset *superset,
                                            const jumble_cell_choice sides[2]);
bool jumble_superset_holds(const jumble_superset *superset, uint64_t key);

#endif
