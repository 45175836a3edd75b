/* Queries, parsed from the text that `jumble` takes, such as "len=50,GC=36..".
 *
 * libjumble answers a list in process, and libjumble-client sends it to a daemon. A list that is no
 * longer changed may be read by any number of threads. */
#ifndef JUMBLE_QUERY_H
#define JUMBLE_QUERY_H

#include "jumble_alphabet.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Queries on one alphabet, numbered from 0 in the order in which they were added. */
typedef struct jumble_query_list jumble_query_list;

/* Starts an empty list, and copies the alphabet. The caller frees the list. */
JUMBLE_MUST_CHECK jumble_status jumble_query_list_new(const jumble_alphabet *alphabet,
                                                      jumble_query_list **list,
                                                      jumble_error *error);
/* Parses one query. A malformed one is JUMBLE_INVALID_ARGUMENT, and leaves the list as it was. */
JUMBLE_MUST_CHECK jumble_status jumble_query_list_add(jumble_query_list *list, const char *text,
                                                      jumble_error *error);
/* From then on a window also matches if its reverse complement does. It needs dna or gc. */
JUMBLE_MUST_CHECK jumble_status jumble_query_list_use_both_strands(jumble_query_list *list,
                                                                   jumble_error *error);
size_t jumble_query_list_size(const jumble_query_list *list);
/* Drops the queries, and keeps the alphabet and the strands. */
void jumble_query_list_clear(jumble_query_list *list);
/* Accepts NULL. */
void jumble_query_list_free(jumble_query_list *list);

/* Whether jumble_query_list_add would take the text. */
JUMBLE_MUST_CHECK jumble_status jumble_query_check(const jumble_alphabet *alphabet,
                                                   const char *text, jumble_error *error);

/* Where the answers to exists or count go. Each array has one item per query. */
typedef struct jumble_answers {
    bool *found; /* is filled if `windows` is NULL */
    uint64_t *windows;
    jumble_explanation *explanations; /* or NULL */
} jumble_answers;

#ifdef __cplusplus
}
#endif
#endif
