/* gRPC calls over one blocking HTTP/2 connection. The socket is read only while a caller waits, so
 * a slow consumer holds the server back. */
#ifndef CLIENT_RPC_CHANNEL_H
#define CLIENT_RPC_CHANNEL_H

#include <sys/types.h>

#include "base/error.h"
#include "jumble_client.h"
#include "wire/grpc.h"
#include "wire/records.h"

/* Takes over a connected socket, and the private daemon behind it if `child` is not 0. */
jumble_status jumble_channel_new(int socket, pid_t child, jumble_client **client,
                                 jumble_error *error);

/* It must not move between start and close. All zeros is a closed one. */
typedef struct jumble_call {
    jumble_client *client;
    int32_t id;
    jumble_buffer outbox; /* callers append whole messages */
    size_t sent;
    bool outbox_is_last;
    jumble_buffer inbox;
    size_t taken;
    bool ended;
    bool has_status;
    jumble_error outcome;
} jumble_call;

/* `dataset` may be NULL. The caller closes the call, also on failure. */
jumble_status jumble_call_start(jumble_call *call, jumble_client *client, const char *method,
                                const char *dataset, jumble_error *error);
/* Sends the outbox. Unless it is the `last` of the request, waits until it has gone. */
jumble_status jumble_call_send(jumble_call *call, bool last, jumble_error *error);
/* Waits for the next message, which lasts until the client is next used. At the end of the reply,
 * message->data is NULL and the result is the call's status. */
jumble_status jumble_call_next(jumble_call *call, jumble_span *message, jumble_error *error);
/* Waits for a reply of exactly one message. */
jumble_status jumble_call_only(jumble_call *call, jumble_span *message, jumble_error *error);
/* Cancels the call if it has not ended. */
void jumble_call_close(jumble_call *call);

#define JUMBLE_BAD_REPLY(error)                                                                    \
    JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the server's reply is malformed")

#endif
