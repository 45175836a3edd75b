/* Which queries of a list share a pass (pass.h), and which are searched for alone. */
#ifndef JUMBLE_QUERY_MASS_CHOICE_H
#define JUMBLE_QUERY_MASS_CHOICE_H

#include "query/mass/pass.h"

/* Lists, in their order, the ranges that gain by a pass within the list's scope. If there are none
 * it gives NULL. The caller frees the members, also on failure. */
jumble_status jumble_choose_masses(const jumble_query_list *list, const jumble_text *text,
                                   jumble_mass_member **members, size_t *count,
                                   jumble_error *error);

/* How many searches for one narrow range of masses take as long as a pass up to this mass. */
double jumble_searches_per_pass(const jumble_chemistry *chemistry, int64_t mass);

#endif
