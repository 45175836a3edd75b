/* Calls and CancelCall. */
#include "base/printable.h"
#include "rpc/request.h"

struct call_sink {
    jumble_running_call_callback *take;
    void *context;
};

static jumble_status take_call(void *context, const void *received, jumble_error *error)
{
    const struct call_sink *sink = context;
    const Jumble__V1__Call *message = received;
    jumble_running_call call = {
        .id = message->id, .seconds = message->seconds, .stopping = message->stopping};
    jumble_printable_copy(call.method, sizeof call.method, message->method, SIZE_MAX);
    jumble_printable_copy(call.token, sizeof call.token, message->token, SIZE_MAX);
    jumble_printable_copy(call.peer, sizeof call.peer, message->peer, SIZE_MAX);
    jumble_printable_copy(call.dataset, sizeof call.dataset, message->dataset, SIZE_MAX);
    jumble_printable_copy(call.query, sizeof call.query, message->query, SIZE_MAX);
    return sink->take(sink->context, &call) ? JUMBLE_OK : JUMBLE_STOPPED(error);
}

static jumble_status ask(jumble_client *client, const char *method, const ProtobufCMessage *request,
                         const jumble_receiver *receiver, jumble_error *error)
{
    jumble_status status = jumble_request(client, method, NULL, request, receiver, error);
    if (!jumble_channel_lacks_method(client, status))
        return status;
    return JUMBLE_FAIL(error, status,
                       "seeing or stopping calls needs a newer daemon: this one is of release 1.0");
}

jumble_status jumble_client_calls(jumble_client *client, jumble_running_call_callback *take,
                                  void *context, jumble_error *error)
{
    Jumble__V1__CallsRequest request = JUMBLE__V1__CALLS_REQUEST__INIT;
    struct call_sink sink = {take, context};
    const jumble_receiver receiver = {&jumble__v1__call__descriptor, take_call, &sink, true};
    return ask(client, "Calls", &request.base, &receiver, error);
}

jumble_status jumble_client_cancel_call(jumble_client *client, uint64_t call, jumble_error *error)
{
    Jumble__V1__CancelCallRequest request = JUMBLE__V1__CANCEL_CALL_REQUEST__INIT;
    request.call = call;
    const jumble_receiver receiver = {.type = &jumble__v1__call__descriptor};
    return ask(client, "CancelCall", &request.base, &receiver, error);
}
