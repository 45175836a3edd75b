/* The cover of one call of the recursion, and its transforms (paper §3.1, Steps 0 and 2).
 *
 * It has two stages. At real sizes a graph often starts below the paper's density, so the first
 * takes a few bicliques whatever they cost, each shrunk until its superset T has a constant size.
 * The second is the paper's: it takes the Graph Lemma's bicliques as they come, until the density
 * is alpha. It leaves one to the recursion only if its pairs are fewer than a constant times |T|.
 * Either way a biclique costs about |T|, which the BSG Theorem bounds.
 *
 * A T that does not fit in memory is transformed in parts, at a cost that grows with the excess. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_BICLIQUES_H
#define JUMBLE_ADDITIVE_MONOTONE_BICLIQUES_H

#include "additive/monotone/monotone.h"

/* One call of the recursion that is no base case. */
typedef struct jumble_subproblem {
    jumble_engine *engine;
    const jumble_recursion *recursion;
    jumble_monotone_parameters parameters;
    jumble_cell_list a;
    jumble_cell_list b;
    jumble_target_cells s;
    jumble_graph graph; /* after the cover, its remainder */
    jumble_monotone_work work;
} jumble_subproblem;

/* Finds the targets that the bicliques make, and takes those out of the graph. */
jumble_status jumble_subproblem_cover(jumble_subproblem *problem);

#endif
