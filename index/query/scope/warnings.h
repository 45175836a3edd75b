/* What an answer would hide: sequence that no window covers, and limits that none can meet. */
#ifndef JUMBLE_QUERY_SCOPE_WARNINGS_H
#define JUMBLE_QUERY_SCOPE_WARNINGS_H

#include <stdlib.h>
#include <string.h>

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

#define JUMBLE_IN_NO_WINDOW "lie in no window of length "

/* The length that such a warning is about, or 0 for any other. Of several about one text, that of
 * the greatest length says all. */
static inline uint64_t jumble_warned_length(const char *message)
{
    const char *words =
        *message >= '0' && *message <= '9' ? strstr(message, JUMBLE_IN_NO_WINDOW) : NULL;
    return words ? strtoull(words + strlen(JUMBLE_IN_NO_WINDOW), NULL, 10) : 0;
}

#endif
