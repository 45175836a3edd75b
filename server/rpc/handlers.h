/* The methods of jumble.v1.Jumble. Each is defined beside its handler. */
#ifndef SERVER_RPC_HANDLERS_H
#define SERVER_RPC_HANDLERS_H

#include "rpc/call.h"

extern const struct method method_exists, method_count;                            /* answers.c */
extern const struct method method_find;                                            /* find.c */
extern const struct method method_profile;                                         /* profile.c */
extern const struct method method_distinct;                                        /* distinct.c */
extern const struct method method_add;                                             /* add.c */
extern const struct method method_remove, method_info, method_list, method_status; /* datasets.c */
extern const struct method method_rebuild, method_jobs, method_watch, method_cancel; /* jobs.c */

/* The vectors of a request. */
struct vectors {
    const uint64_t *counts;
    size_t count;
    uint32_t dimension;
    size_t done;
};

/* The fields that Exists, Count and Find requests share. */
struct question {
    const char *dataset;
    const uint64_t *counts;
    size_t count;
    uint32_t dimension;
    uint64_t dataset_id;
};

#define QUESTION_OF(request)                                                                       \
    ((struct question){(request)->dataset, (request)->counts, (request)->n_counts,                 \
                       (request)->dimension, (request)->dataset_id})

/* Opens the dataset, and checks all the vectors against it before any is answered. */
jumble_status vectors_open(struct call *call, struct question question, struct vectors *vectors);

static inline const uint64_t *vectors_next(const struct vectors *vectors)
{
    return vectors->counts + vectors->done * vectors->dimension;
}

#endif
