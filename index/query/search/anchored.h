/* Finding the anchored windows that meet a predicate.
 *
 * The windows that share one end lie inside each other, so the counts of the shortest and of the
 * longest bound those between. Halving the lengths then costs a logarithm per change of verdict. */
#ifndef JUMBLE_QUERY_SEARCH_ANCHORED_H
#define JUMBLE_QUERY_SEARCH_ANCHORED_H

#include "query/search/predicate.h"
#include "query/search/sink.h"

/* As jumble_descend, for the windows of the area that have the anchor of `ends`. */
jumble_status jumble_search_anchored(const jumble_predicate *predicate, const jumble_anchored *ends,
                                     jumble_area area, jumble_window_sink *sink,
                                     const jumble_monitor *monitor, jumble_explanation *work,
                                     jumble_error *error);

#endif
