/* Finding the windows that meet a rule, by descending the grid of starts and lengths.
 *
 * A cell is a block of starts and a band of lengths of one level. Bounds may rule it out, or show
 * that it matches throughout, each in one step. Else it is cut into 8 x 8. From 4,096 starts down,
 * what remains of each length is counted exactly, 64 starts at a time. The cost is at most that of
 * a scan per length, and usually that of the cells along the edge of the matches. */
#ifndef JUMBLE_QUERY_SEARCH_DESCENT_H
#define JUMBLE_QUERY_SEARCH_DESCENT_H

#include "query/search/predicate.h"
#include "text/area.h"

/* Takes matches. Each function returns whether to go on. */
typedef struct jumble_collector {
    /* The windows of a length at `offset` + i, for each bit i of `starts`, which has at least one.
     */
    bool (*take)(void *context, uint64_t offset, uint64_t starts, uint64_t length);
    /* All the windows of an area, which may have none. If this is NULL, `take` gets them, and those
     * of any one length come in order. */
    bool (*take_area)(void *context, jumble_area area);
    /* Unless it is NULL, windows between these two offsets are of no interest. They may move. */
    const uint64_t *covered;
    void *context;
} jumble_collector;

/* Searches an area, and adds to the figures of `work`. */
jumble_status jumble_descend(const jumble_rule *rule, jumble_area area,
                             const jumble_collector *collector, const jumble_monitor *monitor,
                             jumble_explanation *work, jumble_error *error);

#define JUMBLE_EVERYWHERE ((jumble_area){0, UINT64_MAX, 1, UINT64_MAX})

#endif
