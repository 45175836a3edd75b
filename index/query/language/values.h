/* The right side of a term, and lists of lengths. */
#ifndef JUMBLE_QUERY_LANGUAGE_VALUES_H
#define JUMBLE_QUERY_LANGUAGE_VALUES_H

#include "query/language/items.h"

jumble_status count_parse(struct span value, uint64_t *count, jumble_error *error);

/* Parses a count, a percentage, or a range of either. It leaves the term's class alone. */
jumble_status limits_parse(struct span value, jumble_term *term, jumble_error *error);

/* Parses a list such as 1..100,500,1000. The caller frees the ranges, also on failure. */
jumble_status lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
                            jumble_error *error);

#endif
