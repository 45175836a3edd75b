/* What an index knows of a vector without looking at the text. */
#ifndef JUMBLE_QUERY_SEARCH_LOOK_UP_H
#define JUMBLE_QUERY_SEARCH_LOOK_UP_H

#include "stored/index.h"

/* JUMBLE_UNPOPULAR stands for all that is not known. `windows` is as in jumble_text_split_look_up.
 * The explanation gets its cell, and the route that holds if the verdict is enough. */
static inline jumble_verdict jumble_look_up(const jumble_text *text, const jumble_index *index,
                                            const uint64_t *counts, uint64_t length,
                                            uint64_t *windows, jumble_explanation *explanation)
{
    *explanation = (jumble_explanation){.route = JUMBLE_ROUTE_IMPOSSIBLE};
    if (length - 1 >= text->longest_run || !jumble_is_packable(text, counts, length))
        return JUMBLE_ABSENT;
    if (jumble_index_has(index, JUMBLE_PART_SPLIT)) {
        jumble_verdict verdict = jumble_text_split_look_up(&index->split, counts, length, windows);
        explanation->route = JUMBLE_ROUTE_STORED;
        explanation->cell =
            verdict == JUMBLE_UNPOPULAR ? JUMBLE_CELL_UNPOPULAR : JUMBLE_CELL_POPULAR;
        return verdict;
    }
    if (!jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        return JUMBLE_UNPOPULAR;
    explanation->route = JUMBLE_ROUTE_BOUNDARY;
    return jumble_boundary_has(&index->boundary, length, counts[1]) ? JUMBLE_PRESENT
                                                                    : JUMBLE_ABSENT;
}

#endif
