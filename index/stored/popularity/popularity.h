/* The pairs of cells of a text, and the choice of the threshold (paper §5, Step 0).
 *
 * The starts are cut into cells of `side` consecutive offsets, and for a length the ends likewise.
 * A cell is labelled by its first prefix, so a pair of cells sums to the vector of one window. The
 * popularity of a cell of vectors is the number of pairs that sum into it. */
#ifndef JUMBLE_STORED_POPULARITY_POPULARITY_H
#define JUMBLE_STORED_POPULARITY_POPULARITY_H

#include "additive/split/split.h"
#include "stored/popularity/cells.h"

typedef struct jumble_threshold {
    uint64_t side;       /* a power of two. At 1, every cell that has a window has a pair */
    uint64_t popularity; /* the least of a popular cell; 0 if none fits */
} jumble_threshold;

/* For keys of this many words. */
uint64_t jumble_popularity_side(uint64_t symbols, unsigned words);

/* Picks the least threshold at which the popular cells of the lengths from `first` to `last` should
 * fit `room` bytes, judging by a few of them. Fails as a task of jumble_parallel does. */
jumble_status jumble_threshold_choose(jumble_threshold *threshold, const jumble_text *text,
                                      uint64_t first, uint64_t last, uint64_t room,
                                      const jumble_monitor *monitor);

/* Lists the pairs of one length, as a range of the split. Their rows and columns are those of
 * jumble_block_pair. Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_length_pairs(const jumble_text *text, uint64_t length, uint64_t side,
                                           uint64_t nearest, jumble_pair_list *pairs);

/* Whether the popular cells of a length hold enough of its windows to be worth a pass. */
bool jumble_popular_cells_pay(const jumble_ranking *ranking, uint64_t side);

#endif
