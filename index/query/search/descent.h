/* Finding the windows that meet a predicate, by descending the grid of starts and lengths.
 *
 * A cell is a block of starts and a band of lengths of one level. Bounds may rule it out, or show
 * that it matches throughout, each in one step. Else it is cut into 8 x 8. From 4,096 starts down,
 * what remains of each length is counted exactly, 64 starts at a time. The cost is at most that of
 * a scan per length, and usually that of the cells along the edge of the matches. Where only marks
 * (marks.h) leave a cell in doubt, it is cut at them, in a step per mark. Over many
 * lengths, a block skips those that its runs are too short for, or that a tester has ruled out. */
#ifndef JUMBLE_QUERY_SEARCH_DESCENT_H
#define JUMBLE_QUERY_SEARCH_DESCENT_H

#include "query/search/predicate.h"
#include "query/search/sink.h"

/* Searches an area, and adds to the figures of `work`. The area is not empty, and lies within the
 * text and the predicate's lengths. */
jumble_status jumble_descend(const jumble_predicate *predicate, jumble_area area,
                             jumble_window_sink *sink, const jumble_monitor *monitor,
                             jumble_explanation *work, jumble_error *error);

#endif
