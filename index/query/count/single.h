/* exists and count for one query that shares no work: a range, or a vector within regions. */
#ifndef JUMBLE_QUERY_COUNT_SINGLE_H
#define JUMBLE_QUERY_COUNT_SINGLE_H

#include "query/search/toolbox.h"

/* Fills the answers of the query that has this number in the toolbox's list. */
jumble_status jumble_answer_single(const jumble_toolbox *toolbox, size_t number,
                                   const jumble_answers *answers, const jumble_monitor *monitor,
                                   jumble_error *error);

#endif
