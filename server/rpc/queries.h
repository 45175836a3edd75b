/* The queries of an Exists, Count or Find request, and what is to be said of them. */
#ifndef SERVER_RPC_QUERIES_H
#define SERVER_RPC_QUERIES_H

#include "rpc/call.h"

/* The fields that the three share. */
struct asked {
    const char *dataset;
    uint64_t dataset_id;
    uint32_t dimension;
    const uint64_t *counts;
    size_t count;
    Jumble__V1__Range *const *ranges;
    size_t range_count;
    char *const *texts;
    size_t text_count;
    bool both_strands;
};

#define ASKED_IN(request)                                                                          \
    ((struct asked){(request)->dataset, (request)->dataset_id, (request)->dimension,               \
                    (request)->counts, (request)->n_counts, (request)->ranges,                     \
                    (request)->n_ranges, (request)->queries, (request)->n_queries,                 \
                    (request)->both_strands})

/* Opens the dataset, and reads the queries on its alphabet. The list borrows from the request. The
 * caller frees it, also on failure. */
jumble_status queries_open(struct call *call, struct asked asked, jumble_query_list **queries);

/* The `warnings` of a reply. All zeros is none. */
struct warnings {
    size_t count;
    char *list[8];
    bool has_failed;
};

/* For the functions of query/scope/warnings.h, whose context is then a struct warnings. */
void warnings_keep(void *context, const char *message);
void warnings_free(struct warnings *warnings);

#endif
