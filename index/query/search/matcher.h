/* One query on its one or two strands, whether it is a vector or a range. */
#ifndef JUMBLE_QUERY_SEARCH_MATCHER_H
#define JUMBLE_QUERY_SEARCH_MATCHER_H

#include "query/search/descent.h"
#include "text/strands.h"

/* All zeros may be freed. */
typedef struct jumble_matcher {
    const jumble_toolbox *toolbox;
    unsigned strands;
    uint64_t first_length; /* past the last if nothing can match */
    uint64_t last_length;
    const uint64_t
        *counts[2]; /* per strand: NULL for a range, and for a vector known to be absent */
    uint64_t complement[JUMBLE_BASES];
    jumble_rule rules[2];
    jumble_explanation *work;
} jumble_matcher;

/* The toolbox is that of the queries. The caller frees the matcher, also on failure. */
jumble_status jumble_matcher_make(jumble_matcher *matcher, const jumble_toolbox *toolbox,
                                  const jumble_queries *queries, size_t query,
                                  const jumble_monitor *monitor, jumble_explanation *work,
                                  jumble_error *error);
/* Searches an area on strand 0 or 1. */
jumble_status jumble_matcher_run(const jumble_matcher *matcher, unsigned strand, jumble_area area,
                                 const jumble_collector *collector, const jumble_monitor *monitor,
                                 jumble_error *error);
void jumble_matcher_free(jumble_matcher *matcher);

#endif
