/* What mass, mz and z mean, with the options that go with them. */
#ifndef JUMBLE_QUERY_LANGUAGE_MASSES_H
#define JUMBLE_QUERY_LANGUAGE_MASSES_H

#include "query/language/inquiry.h"
#include "query/language/model.h"

typedef struct jumble_chemistry jumble_chemistry;

/* It is NULL if no option about masses is given. The caller frees it, also on failure. */
jumble_status jumble_chemistry_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                   jumble_chemistry **chemistry, jumble_error *error);
void jumble_chemistry_free(jumble_chemistry *chemistry); /* accepts NULL */

/* Gives a measure of kind JUMBLE_MEASURE_MASS its weights and its constant. */
void jumble_mass_define(const jumble_query_list *list, jumble_measure *measure);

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

#endif
