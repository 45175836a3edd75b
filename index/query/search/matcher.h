/* The one way to search for a query, be it a vector or a range: within its scope, into a sink. */
#ifndef JUMBLE_QUERY_SEARCH_MATCHER_H
#define JUMBLE_QUERY_SEARCH_MATCHER_H

#include "query/search/predicate.h"
#include "query/search/sink.h"

#define JUMBLE_MOST_ENGINES 4

/* A query on one strand, or on both at once. It points into itself. All zeros may be freed. */
typedef struct jumble_matcher {
    const jumble_toolbox *toolbox;
    uint64_t first_length; /* past the last if nothing can match */
    uint64_t last_length;
    bool certain;             /* some window of the scope matches */
    bool symmetric;           /* both strands give the same windows */
    jumble_explanation *work; /* the caller's */

    const uint64_t *counts; /* of a vector that may occur */
    uint64_t complement[JUMBLE_BASES];
    const jumble_range_query *range; /* or NULL */
    jumble_strands strands;
    jumble_predicate predicate;        /* of a range */
    void *states[JUMBLE_MOST_ENGINES]; /* see engine.h */
} jumble_matcher;

/* For the query at a place of the toolbox's list. It notes in `work` what the index knows, and
 * searches add to that. The caller frees the matcher, also on failure. */
jumble_status jumble_matcher_make(jumble_matcher *matcher, const jumble_toolbox *toolbox,
                                  size_t place, jumble_strands strands,
                                  const jumble_monitor *monitor, jumble_explanation *work,
                                  jumble_error *error);
/* Searches what the scope has of an area, until the sink is full. */
jumble_status jumble_matcher_run(const jumble_matcher *matcher, jumble_area area,
                                 jumble_window_sink *sink, const jumble_monitor *monitor,
                                 jumble_error *error);
void jumble_matcher_free(jumble_matcher *matcher);

/* A query's matchers: one per strand that adds windows. All zeros may be freed. */
typedef struct jumble_matchers {
    jumble_matcher of_strand[2];
    unsigned count;
    uint64_t first_length; /* of either */
    uint64_t last_length;
} jumble_matchers;

/* As jumble_matcher_make. It frees the last query's, and starts `work` afresh. */
jumble_status jumble_matchers_aim(jumble_matchers *matchers, const jumble_toolbox *toolbox,
                                  size_t place, const jumble_monitor *monitor,
                                  jumble_explanation *work, jumble_error *error);
void jumble_matchers_free(jumble_matchers *matchers);

#endif
