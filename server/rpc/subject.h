/* What a request is about. It is read from the fields by their names, so that a new method's
 * dataset is checked against the token, listed and logged without a word in its handler. */
#ifndef SERVER_RPC_SUBJECT_H
#define SERVER_RPC_SUBJECT_H

#include "rpc/grant.h"
#include "wire/grpc.h"

struct subject {
    char dataset[JUMBLE_MAX_DATASET_NAME + 1];
    char query[JUMBLE_MAX_QUERY_SUMMARY + 1]; /* for people: the first, and how many more */
};

/* Refuses a request that names a dataset beyond the grant. */
jumble_status subject_check(const ProtobufCMessage *request, const struct grant *grant,
                            jumble_error *error);
void subject_read(struct subject *subject, const ProtobufCMessage *request);

#endif
