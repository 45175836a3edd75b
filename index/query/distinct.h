/* The state of jumble_distinct_next. */
#ifndef JUMBLE_QUERY_DISTINCT_H
#define JUMBLE_QUERY_DISTINCT_H

#include "stored/census.h"
#include "stored/index.h"

struct jumble_distinct {
    const jumble_text *text;
    const jumble_index *index;
    double max_bytes; /* of a page */
    size_t max_rows;  /* 0 for what fits that. Tests lower it */
    jumble_census census;
    jumble_census_plan plan;
    size_t listed; /* rows of the census */
    bool more;     /* pages */
    uint64_t after[JUMBLE_MAX_KEY_WORDS];
    jumble_explanation explanation;
};

#endif
