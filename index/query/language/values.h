/* The right side of a term, and lists of lengths. */
#ifndef JUMBLE_QUERY_LANGUAGE_VALUES_H
#define JUMBLE_QUERY_LANGUAGE_VALUES_H

#include "query/language/items.h"
#include "query/language/terms.h"

jumble_status jumble_count_parse(struct span value, uint64_t *count, jumble_error *error);

/* Parses a number, a percentage, a range of either, or VALUE~TOLERANCE. Limits `of_count` are whole
 * or at most 100%. Others may have a sign and decimals. */
jumble_status jumble_limits_parse(struct span value, bool of_count, jumble_limits *limits,
                                  jumble_error *error);

/* Whether it is at least 0 and at most the length, or the share of such a number. */
bool jumble_measure_counts(const jumble_measure *measure, const jumble_alphabet *alphabet);

/* The same, as a measure takes them. Those of a length may be in kb. Those of a percentage come out
 * as shares, so 40..60 for GC% is the same as 40%..60% for GC. */
jumble_status jumble_limits_parse_for(const jumble_measure *measure,
                                      const jumble_alphabet *alphabet, struct span value,
                                      jumble_limits *limits, jumble_error *error);

/* A whole number of positions, perhaps with bp, kb, Mb or Gb: 2.5kb is 2500. */
JUMBLE_MUST_CHECK bool jumble_length_parse(struct span text, uint64_t *length);

/* Parses a list such as 1..100,500,1000. The caller frees the ranges, also on failure. */
jumble_status jumble_lengths_parse(const char *list, jumble_length_range **ranges, size_t *count,
                                   jumble_error *error);

#endif
