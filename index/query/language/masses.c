/* PLACEHOLDER */
#include "query/language/masses.h"

#include "base/error.h"

jumble_status jumble_chemistry_new(const jumble_alphabet *alphabet, const jumble_inquiry *options,
                                   jumble_chemistry **chemistry, jumble_error *error)
{
    (void)alphabet, (void)options, (void)error;
    *chemistry = NULL;
    return JUMBLE_OK;
}

void jumble_chemistry_free(jumble_chemistry *chemistry)
{
    (void)chemistry;
}

void jumble_mass_define(const jumble_query_list *list, jumble_measure *measure)
{
    (void)list, (void)measure;
}

jumble_status jumble_limit_mass(jumble_query_list *list, const jumble_mass_terms *terms,
                                jumble_length_range *lengths, jumble_error *error)
{
    (void)list, (void)terms, (void)lengths;
    return JUMBLE_INVALID(error, "not built yet");
}
