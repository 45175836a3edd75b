/* What an answer would hide: sequence that no window covers, and limits that none can meet. */
#ifndef JUMBLE_QUERY_SCOPE_WARNINGS_H
#define JUMBLE_QUERY_SCOPE_WARNINGS_H

#include "jumble.h"

/* Calls `warn` with a few printable lines at most, however many queries there are. */
jumble_status jumble_warn_of_queries(const jumble_text *text, const jumble_query_list *queries,
                                     void (*warn)(void *context, const char *message),
                                     void *context, jumble_error *error);

#endif
