/* The targets of one call of the recursion, by cell (paper §3.1, Steps 0 and 1).
 *
 * The paper splits A and B into aligned sets, so that a sum of cells is one cell. Here it may carry
 * into the next cell along each axis. So S* holds every label from which a cell with a target can
 * be reached, and a pair of cells finds its targets in time that goes with those of 2^d cells. */
#ifndef JUMBLE_ADDITIVE_MONOTONE_TARGETS_H
#define JUMBLE_ADDITIVE_MONOTONE_TARGETS_H

#include "additive/bsg/graph.h"
#include "additive/monotone/grid.h"

/* A row of words, for jumble_sort_rows. */
typedef struct jumble_target {
    uint64_t label; /* of its cell, in the call that has it */
    uint64_t key;
    uint64_t number;
} jumble_target;

typedef struct jumble_target_list {
    jumble_target *items;
    size_t count;
} jumble_target_list;

/* All zeros can be freed. */
typedef struct jumble_target_cells {
    const jumble_grid *grid;
    jumble_target_list all; /* in order of label */
    /* S*: sorted rows of a label, and of the first target of a cell that it reaches. */
    uint64_t *reaches;
    size_t reach_count;
} jumble_target_cells;

/* Sorts the targets, and borrows them. Free the cells also on failure. */
JUMBLE_MUST_CHECK bool jumble_target_cells_make(jumble_target_cells *cells, const jumble_grid *grid,
                                                jumble_target_list all, unsigned side_bits);
void jumble_target_cells_free(jumble_target_cells *cells);

/* Makes the graph of the pairs of cells whose labels add up to one of S*. Free it also on failure.
 */
JUMBLE_MUST_CHECK bool jumble_target_cells_join(const jumble_target_cells *cells,
                                                const jumble_cell_list *a,
                                                const jumble_cell_list *b, jumble_graph *graph);

/* Lists the targets that are not found yet, and lie in the box of the sums of two cells. `label` is
 * the sum of theirs. The list's room grows as needed. */
JUMBLE_MUST_CHECK bool jumble_target_cells_gather(const jumble_target_cells *cells, uint64_t label,
                                                  const jumble_keys pair[2], const bool *found,
                                                  jumble_target_list *list, size_t *capacity);

/* Settles each target in O(|A| + |B|) steps. Their first coordinates lie within those of A + B. */
void jumble_targets_try(const jumble_grid *grid, jumble_keys a, jumble_keys b, jumble_target_list s,
                        bool *found);

static inline void jumble_target_set_found(bool *found, const jumble_target *target)
{
    __atomic_store_n(&found[target->number], true, __ATOMIC_RELAXED);
}

static inline bool jumble_target_is_found(const bool *found, const jumble_target *target)
{
    return __atomic_load_n(&found[target->number], __ATOMIC_RELAXED);
}

#endif
