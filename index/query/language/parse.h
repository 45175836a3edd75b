/* The query syntax. docs/queries.md describes it. */
#ifndef JUMBLE_QUERY_LANGUAGE_PARSE_H
#define JUMBLE_QUERY_LANGUAGE_PARSE_H

#include "jumble_alphabet.h"
#include "query/language/items.h"

/* A vector if the text allows only one, and else a range. */
struct query {
    bool is_range;
    uint64_t counts[JUMBLE_MAX_SYMBOLS]; /* [d]; zeros if no window can match */
    jumble_length_range lengths;
    size_t term_count;
    jumble_term terms[JUMBLE_MAX_TERMS];   /* without their classes */
    struct span classes[JUMBLE_MAX_TERMS]; /* in the text */
};

/* A malformed query is JUMBLE_INVALID_ARGUMENT. */
jumble_status query_parse(const jumble_alphabet *alphabet, const char *text, struct query *query,
                          jumble_error *error);
jumble_status query_check(const jumble_alphabet *alphabet, const char *text, jumble_error *error);

#endif
