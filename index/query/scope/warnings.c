#include "query/scope/warnings.h"

jumble_status jumble_warn_of_queries(const jumble_text *text, const jumble_query_list *queries,
                                     void (*warn)(void *context, const char *message),
                                     void *context, jumble_error *error)
{
    (void)text, (void)queries, (void)warn, (void)context, (void)error; /* PLACEHOLDER */
    return JUMBLE_OK;
}
