#include "rpc/request.h"

#include <errno.h>

jumble_status jumble_receive(const jumble_receiver *receiver, jumble_span bytes,
                             jumble_error *error)
{
    errno = 0;
    ProtobufCMessage *message =
        protobuf_c_message_unpack(receiver->type, NULL, bytes.size, bytes.data);
    if (!message)
        return errno == ENOMEM ? JUMBLE_NO_MEMORY(error) : JUMBLE_BAD_REPLY(error);
    jumble_status status =
        receiver->take ? receiver->take(receiver->context, message, error) : JUMBLE_OK;
    protobuf_c_message_free_unpacked(message, NULL);
    return status;
}

static jumble_status exchange(jumble_call *call, const ProtobufCMessage *request,
                              const jumble_receiver *receiver, jumble_error *error)
{
    if (!jumble_grpc_append(&call->outbox, request))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_call_send(call, true, error));
    jumble_span bytes;
    if (!receiver->streams) {
        JUMBLE_TRY(jumble_call_only(call, &bytes, error));
        return jumble_receive(receiver, bytes, error);
    }
    for (;;) {
        JUMBLE_TRY(jumble_call_next(call, &bytes, error));
        if (!bytes.data)
            return JUMBLE_OK;
        JUMBLE_TRY(jumble_receive(receiver, bytes, error));
    }
}

jumble_status jumble_request(jumble_client *client, const char *method, const char *dataset,
                             const ProtobufCMessage *request, const jumble_receiver *receiver,
                             jumble_error *error)
{
    jumble_call call;
    jumble_status status = jumble_call_start(&call, client, method, dataset, error);
    if (status == JUMBLE_OK)
        status = exchange(&call, request, receiver, error);
    jumble_call_close(&call);
    return status;
}
