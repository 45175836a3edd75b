/* The released structs of jumble_types.h, to a list and back. */
#ifndef JUMBLE_QUERY_LANGUAGE_STRUCTS_H
#define JUMBLE_QUERY_LANGUAGE_STRUCTS_H

#include "query/language/model.h"

/* Fills an empty list. It borrows the counts, and checks the rest. */
jumble_status jumble_query_list_take(jumble_query_list *list, const jumble_queries *queries,
                                     jumble_error *error);

/* The list's ranges, for a daemon that reads no text. They are one block, which the caller frees.
 * It is JUMBLE_UNIMPLEMENTED if the structs cannot say one of them. */
jumble_status jumble_query_list_give_ranges(const jumble_query_list *list, jumble_range **ranges,
                                            jumble_error *error);

#endif
