/* The pairs of cells of a popularity split (paper §5, Step 0), each with the key of the cell that
 * its sum lies in. They are too many to hold, so they come in ranges, and all the pairs of one key
 * lie in one range. A key only steers: cells that share one cost time, and change no answer. */
#ifndef JUMBLE_ADDITIVE_SPLIT_PAIRS_H
#define JUMBLE_ADDITIVE_SPLIT_PAIRS_H

#include "jumble_types.h"

/* Ends a step whose room is spent. What it has stored stands, so this is no failure. */
#define JUMBLE_FULL JUMBLE_ABORTED

typedef struct jumble_pair {
    uint64_t key;
    uint32_t row;    /* one of the two cells */
    uint32_t column; /* the other, among the row's partners */
} jumble_pair;

/* All zeros is an empty one. */
typedef struct jumble_pair_list {
    jumble_pair *items;
    size_t count;
    size_t capacity;
} jumble_pair_list;

typedef struct jumble_pairs {
    size_t ranges;
    /* Fills an empty list. One thread asks for the ranges in order, and may start again from 0.
     * It fails as a task of jumble_parallel does, or with JUMBLE_FULL. */
    jumble_status (*list)(void *context, size_t range, jumble_pair_list *list);
    void *context;
} jumble_pairs;

static inline jumble_status jumble_pairs_list(const jumble_pairs *pairs, size_t range,
                                              jumble_pair_list *list)
{
    list->count = 0;
    return pairs->list(pairs->context, range, list);
}

#endif
