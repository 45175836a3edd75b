/* A query's best windows that do not overlap, one after another.
 *
 * The cells of the grid wait in a queue, by a bound on the ranks of their windows. The first is
 * divided, or else solved: its bound becomes the rank of its best window. A solved cell that comes
 * first holds the best window of all. The queue is kept from pick to pick, so only the cells that a
 * pick touches are looked at again.
 *
 * Bounds cannot tell near ties apart, and would then open every cell. So once the search has cost
 * as much as a linear pass, it starts again, eagerly: a large cell is relaxed (relax.h) before it
 * is divided, which gives exact ranks where bounds gave loose ones. */
#ifndef JUMBLE_QUERY_TOP_PICKER_H
#define JUMBLE_QUERY_TOP_PICKER_H

#include "query/top/queue.h"

/* It points into itself. All zeros may be freed. */
typedef struct jumble_picker {
    jumble_cursor *cursor;
    jumble_toolbox toolbox;
    jumble_ranker rankers[2]; /* the second only if the strands can differ in value */
    unsigned ranker_count;
    uint64_t widest; /* the most starts of a cell that is solved though it has few lengths */
    double patience; /* how many linear passes the bounds may cost. It is 1 unless it is changed */

    /* Of the query in hand. */
    size_t place;
    jumble_matchers matchers;
    jumble_explanation work;
    jumble_lane lanes[2];
    unsigned lane_count;
    jumble_taken taken;
    jumble_cell_queue queue;
    double allowance; /* the work that is left for bounds alone, in starts of a linear pass */
    double waste;     /* the work of relaxing that solved nothing, less a share of all else */
    bool is_eager;
    uint64_t steps;
} jumble_picker;

/* For the cursor's queries. It borrows the measure. The caller frees it, also on failure. */
jumble_status jumble_picker_open(jumble_picker *picker, jumble_cursor *cursor,
                                 const jumble_measure *measure, jumble_error *error);
/* Starts on a query, by its number. */
jumble_status jumble_picker_aim(jumble_picker *picker, size_t query, jumble_error *error);
/* After the last, the window is empty. */
jumble_status jumble_picker_next(jumble_picker *picker, jumble_window *window, jumble_error *error);
jumble_explanation jumble_picker_explain(const jumble_picker *picker);
void jumble_picker_free(jumble_picker *picker);

#endif
