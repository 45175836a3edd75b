/* Turning limits on a class or on a measure into linear terms. */
#ifndef JUMBLE_QUERY_LANGUAGE_TERMS_H
#define JUMBLE_QUERY_LANGUAGE_TERMS_H

#include "query/language/model.h"

jumble_members jumble_members_of(const jumble_class *members, const jumble_alphabet *alphabet);

jumble_linear_term jumble_limit_class(const jumble_members *members, const jumble_limits *limits);
/* Adds a test, or up to three terms, to the list. The limits are those that jumble_limits_parse_for
 * gives. It refuses any that it could not compare exactly. The measure is not the length. */
jumble_status jumble_limit_measure(jumble_query_list *list, const jumble_measure *measure,
                                   const jumble_limits *limits, jumble_error *error);

#endif
