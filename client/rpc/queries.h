/* exists, count and find, for queries that are numbered with the vectors first. */
#ifndef CLIENT_RPC_QUERIES_H
#define CLIENT_RPC_QUERIES_H

#include "jumble_client.h"

/* A batch whose ranges may be given as text. */
typedef struct jumble_outgoing {
    jumble_batch batch;
    char **texts;        /* unless it is NULL: one per range, in place of the batch's structs */
    char *const *doubts; /* unless it is NULL: the parser's, of which a daemon sees only some */
    size_t doubt_count;
} jumble_outgoing;

/* Fills a uint64_t per query if it is `counting`, and else a bool. */
jumble_status jumble_send_question(jumble_client *client, const jumble_outgoing *outgoing,
                                   bool counting, void *array, jumble_error *error);
jumble_status jumble_send_find(jumble_client *client, const jumble_outgoing *outgoing,
                               jumble_merge merge, uint64_t limit, jumble_matches_callback *take,
                               void *context, jumble_error *error);

#endif
