/* What mass, mz and z mean in a query. They become one test, of kind JUMBLE_MEASURE_MASS. It has no
 * measure of its own, since the list's chemistry serves all. Its limits are in micro-daltons. */
#ifndef JUMBLE_QUERY_LANGUAGE_MASSES_H
#define JUMBLE_QUERY_LANGUAGE_MASSES_H

#include "query/language/chemistry.h"

/* In place of a limit that is left open. Any other is far smaller, so shifts cannot overflow. */
#define JUMBLE_ANY_MASS (INT64_C(1) << 62)

/* Both ends are included. */
typedef struct jumble_mass_range {
    int64_t least;
    int64_t most;
} jumble_mass_range;

/* The right sides of a query's terms of these names. One that is not given has no text. */
typedef struct jumble_mass_terms {
    struct span mass;
    struct span mz;
    struct span z;
} jumble_mass_terms;

/* Adds to the list the test that they come to, and narrows the lengths to those that can meet it.
 */
jumble_status jumble_limit_mass(jumble_query_list *list, const jumble_mass_terms *terms,
                                jumble_length_range *lengths, jumble_error *error);

/* If the list has an enzyme, makes its last query, whose text this is, one of fragments. The test
 * of a mass stands for the enzyme too, so a query that has none gets one that any match meets. */
jumble_status jumble_limit_to_fragments(jumble_query_list *list, const char *text,
                                        jumble_error *error);

/* The test of a range's mass, or NULL. */
static inline const jumble_test *jumble_mass_test(const jumble_query_list *list,
                                                  const jumble_range_query *range)
{
    for (size_t i = range->first_test; i < range->first_test + range->test_count; i++)
        if (list->tests[i].kind == JUMBLE_MEASURE_MASS)
            return &list->tests[i];
    return NULL;
}

static inline jumble_mass_range jumble_masses_of(const jumble_test *test)
{
    return (jumble_mass_range){(int64_t)test->limits.least, (int64_t)test->limits.most};
}

/* The lengths at which some window may have such a mass, with some shifts. */
jumble_length_range jumble_mass_lengths(const jumble_chemistry *chemistry,
                                        jumble_mass_range masses);

/* The set of shifts that gives a window such a mass, or NULL. Of several it is the smallest, and
 * then the nearest to the middle of the masses. `counts` are the window's, on its own strand. */
const jumble_shift_set *jumble_best_shifts(const jumble_chemistry *chemistry,
                                           jumble_mass_range masses, const uint64_t *counts,
                                           uint32_t symbols);

#endif
