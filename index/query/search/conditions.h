/* Turning the tests of a range into conditions of its predicate. A run becomes counts of marks, a
 * sum with words or lower case becomes a gauge that weighs marks, and the rest get testers. */
#ifndef JUMBLE_QUERY_SEARCH_CONDITIONS_H
#define JUMBLE_QUERY_SEARCH_CONDITIONS_H

#include "query/search/predicate.h"

/* The most that a test comes to on one strand. */
#define JUMBLE_CONDITIONS_PER_TEST 2

/* Allocates the predicate's marks, parts and testers, for both strands. */
JUMBLE_MUST_CHECK bool jumble_make_room_for_tests(jumble_predicate *predicate,
                                                  const jumble_query_list *list,
                                                  const jumble_range_query *range);
jumble_status jumble_predicate_add_test(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                        const jumble_test *test, bool reverse,
                                        const jumble_monitor *monitor, jumble_error *error);

#endif
