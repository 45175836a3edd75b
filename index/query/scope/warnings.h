/* What an answer would hide: sequence that no window covers, and limits that none can meet. */
#ifndef JUMBLE_QUERY_SCOPE_WARNINGS_H
#define JUMBLE_QUERY_SCOPE_WARNINGS_H

#include "jumble.h"
#include "query/language/model.h"

/* Calls `warn` with a few printable lines at most, however many queries there are. */
jumble_status jumble_warn_of_queries(const jumble_text *text, const jumble_query_list *queries,
                                     void (*warn)(void *context, const char *message),
                                     void *context, jumble_error *error);

/* The same for a question about the windows of one length, as of a profile. */
jumble_status jumble_warn_of_length(const jumble_text *text, const jumble_scope *scope,
                                    uint64_t length,
                                    void (*warn)(void *context, const char *message), void *context,
                                    jumble_error *error);

#endif
