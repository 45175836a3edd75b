/* The cells of the grid of starts and lengths (query/search/descent.h), as top meets them: cut down
 * to what no pick overlaps, and each with a bound on the ranks of its windows. */
#ifndef JUMBLE_QUERY_TOP_CELL_H
#define JUMBLE_QUERY_TOP_CELL_H

#include "query/search/matcher.h"
#include "query/top/ranker.h"
#include "query/top/taken.h"

/* A query on one strand, with its measure. */
typedef struct jumble_lane {
    const jumble_ranker *ranker;
    const jumble_matcher *matcher;
    const jumble_taken *taken;
    const jumble_linear_term *terms;
    size_t term_count;
    jumble_anchor anchor;
    bool reverse;
    bool is_flat; /* all its windows have one length and one value, so the first is the best */
} jumble_lane;

typedef struct jumble_top_cell {
    jumble_rank rank; /* no window of it that matches and is free outranks this */
    jumble_area area;
    size_t run;       /* at or before its first */
    uint32_t settled; /* those of the first 32 conditions that hold throughout */
    uint8_t lane;
    uint8_t level; /* the least at which it lies in one cell of the grid */
    enum __attribute__((packed)) {
        JUMBLE_CELL_ROUGH,
        JUMBLE_CELL_TIGHT,   /* its rank comes from the bounds of its parts */
        JUMBLE_CELL_RELAXED, /* its rank is that of a window that does not match */
        JUMBLE_CELL_SOLVED   /* its rank is that of its best window, unless that was taken since */
    } state;
} jumble_top_cell;

#define JUMBLE_MOST_PARTS 64

static inline bool jumble_cell_precedes(const jumble_top_cell *a, const jumble_top_cell *b)
{
    int order = jumble_compare_values(a->rank, b->rank);
    if (order)
        return order > 0;
    bool is_same = a->rank.start == b->rank.start && a->rank.length == b->rank.length;
    return is_same ? a->lane < b->lane : jumble_is_placed_before(a->rank, b->rank);
}

/* Whether every window of the cell is known to meet the lane's terms and tests. */
bool jumble_cell_is_settled(const jumble_top_cell *cell, const jumble_lane *lane);

/* Cuts off what picks and breaks rule out at a cell's edges. Returns whether any of it is left. */
bool jumble_cell_narrow(jumble_top_cell *cell, const jumble_lane *lane);
/* The same, and then lowers its rank to what bounds show.  */
bool jumble_cell_assess(jumble_top_cell *cell, const jumble_lane *lane);
/* Gives those of its parts that may have a window, assessed, and returns how many. */
size_t jumble_cell_divide(const jumble_top_cell *cell, const jumble_lane *lane,
                          jumble_top_cell parts[JUMBLE_MOST_PARTS]);

#endif
