/* The query syntax. docs/queries.md describes it. */
#ifndef CLIENT_INPUT_QUERY_H
#define CLIENT_INPUT_QUERY_H

#include "jumble_alphabet.h"

/* Fills counts[0..d). A query that no window can meet gives the zero vector. A malformed one is
 * JUMBLE_INVALID_ARGUMENT. */
jumble_status query_parse(const jumble_alphabet *alphabet, const char *query, uint64_t *counts,
                          jumble_error *error);

/* Parses a list such as 1..100,500,1000. The caller frees the ranges, also on failure. */
jumble_status lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
                            jumble_error *error);

#endif
