/* Turning limits on a class or on a measure into linear terms. */
#ifndef JUMBLE_QUERY_LANGUAGE_TERMS_H
#define JUMBLE_QUERY_LANGUAGE_TERMS_H

#include "query/language/model.h"

/* The right side of a term: from least / divisor to most / divisor, both included. The numbers fit
 * 64 bits and a sign. */
typedef struct jumble_limits {
    jumble_signed_wide least;
    jumble_signed_wide most;
    uint64_t divisor;
    bool has_least;
    bool has_most;
    bool per_symbol; /* they limit the left side divided by the length: 40% is 40 / 100 */
} jumble_limits;

jumble_members jumble_members_of(const jumble_class *members, const jumble_alphabet *alphabet);

jumble_linear_term jumble_limit_class(const jumble_members *members, const jumble_limits *limits);
/* Adds a test, or up to three terms, to the list. The limits are those that jumble_limits_parse_for
 * gives. It refuses any that it could not compare exactly. The measure is not the length. */
jumble_status jumble_limit_measure(jumble_query_list *list, const jumble_measure *measure,
                                   const jumble_limits *limits, jumble_error *error);

#endif
