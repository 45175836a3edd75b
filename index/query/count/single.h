/* exists and count for one query that shares no work: a range, or a vector within regions. */
#ifndef JUMBLE_QUERY_COUNT_SINGLE_H
#define JUMBLE_QUERY_COUNT_SINGLE_H

#include "query/search/toolbox.h"

/* Fills the answers of the query that has this number in the toolbox's list. */
jumble_status jumble_answer_single(const jumble_toolbox *toolbox, size_t number,
                                   const jumble_answers *answers, const jumble_monitor *monitor,
                                   jumble_error *error);

/* Stretches of the toolbox's text that lie end to end, and each get an answer. */
typedef struct jumble_shares {
    const uint64_t *offsets; /* [count + 1], from 0 to UINT64_MAX. No run lies in two */
    size_t count;
    bool counting;           /* else it is enough to tell whether there is any window */
    jumble_wide *windows;    /* [count] */
    jumble_explanation work; /* of all */
} jumble_shares;

/* As jumble_answer_single. The query is made ready only once. */
jumble_status jumble_answer_shares(const jumble_toolbox *toolbox, size_t number,
                                   jumble_shares *shares, const jumble_monitor *monitor,
                                   jumble_error *error);

#endif
