/* Calls that send one protobuf message, and take each message of the reply in turn. */
#ifndef CLIENT_RPC_REQUEST_H
#define CLIENT_RPC_REQUEST_H

#include "rpc/channel.h"

typedef struct jumble_receiver {
    const ProtobufCMessageDescriptor *type;
    jumble_status (*take)(void *context, const void *message, jumble_error *error); /* or NULL */
    void *context;
    bool streams; /* else the reply must be exactly one message */
} jumble_receiver;

/* Unpacks one message for a receiver. */
jumble_status jumble_receive(const jumble_receiver *receiver, jumble_span bytes,
                             jumble_error *error);

/* A whole call. `dataset` may be NULL. */
jumble_status jumble_request(jumble_client *client, const char *method, const char *dataset,
                             const ProtobufCMessage *request, const jumble_receiver *receiver,
                             jumble_error *error);

#endif
