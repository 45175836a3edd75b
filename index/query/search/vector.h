/* Finding the windows that match one vector. */
#ifndef JUMBLE_QUERY_SEARCH_VECTOR_H
#define JUMBLE_QUERY_SEARCH_VECTOR_H

#include "base/error.h"
#include "query/search/sink.h"
#include "stored/index.h"

typedef struct jumble_search {
    const jumble_text *text;
    const jumble_index *index; /* may be NULL */
    const jumble_monitor *monitor;
    const uint64_t *counts;
    uint64_t length;          /* their sum */
    uint64_t from;            /* windows at lesser offsets are skipped */
    uint64_t until;           /* and those from here on, unless it is 0 */
    jumble_window_sink *sink; /* it gets the matches in order */
    jumble_explanation *work; /* unless NULL, gets the route, and the work is added to it */
} jumble_search;

/* Sums the counts of one of several vectors. */
static inline jumble_status jumble_vector_length(const uint64_t *counts, size_t vector,
                                                 uint32_t dimension, uint64_t *length,
                                                 jumble_error *error)
{
    uint64_t sum = 0;
    bool overflows = false;
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        overflows |= __builtin_add_overflow(sum, counts[vector * dimension + symbol], &sum);
    *length = sum;
    return overflows ? JUMBLE_INVALID(error, "the counts of query %zu add up to more than 2^64 - 1",
                                      vector)
                     : JUMBLE_OK;
}

/* In these two, the length is from 1 to the longest run's. The cost is in nanoseconds, judged by
 * the bounds at a few places. */
double jumble_search_cost(const jumble_search *search, bool first_only);
jumble_status jumble_search_run(const jumble_search *search, jumble_error *error);

#endif
