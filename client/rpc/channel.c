#include "rpc/channel.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/number.h"

#define TICK_MILLISECONDS 100

struct jumble_client {
    int socket;
    pid_t child;
    nghttp2_session *session;
    jumble_buffer output;
    jumble_error failure; /* of the connection, for good */
    void (*tick)(void *context);
    void *tick_context;
    uint8_t input[256 << 10];
};

static jumble_call *call_of(nghttp2_session *session, int32_t id)
{
    return nghttp2_session_get_stream_user_data(session, id);
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name_data,
                     size_t name_size, const uint8_t *value_data, size_t value_size, uint8_t flags,
                     void *client)
{
    (void)flags, (void)client;
    jumble_call *call = call_of(session, frame->hd.stream_id);
    jumble_span name = {name_data, name_size};
    jumble_span value = {value_data, value_size};
    uint64_t code;
    char text[JUMBLE_MESSAGE_SIZE];
    if (call && jumble_span_is(name, "grpc-status")) {
        bool known = jumble_parse_whole((const char *)value_data, value_size, &code) &&
                     code <= JUMBLE_UNAUTHENTICATED;
        call->outcome.status = known ? (jumble_status)code : JUMBLE_UNKNOWN;
        call->has_status = true;
    } else if (call && jumble_span_is(name, "grpc-message")) {
        jumble_grpc_unescape(text, sizeof text, value);
        jumble_error_set(&call->outcome, call->outcome.status, "%s", text);
    } else if (call && jumble_span_is(name, ":status") && !jumble_span_is(value, "200")) {
        jumble_error_set(&call->outcome, JUMBLE_UNAVAILABLE,
                         "the server answered with HTTP status %.*s", (int)value_size, value_data);
        call->has_status = true;
    }
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *client)
{
    (void)flags, (void)client;
    jumble_call *call = call_of(session, id);
    if (!call || call->has_status)
        return 0;
    jumble_buffer_drop_front(&call->inbox, call->taken);
    call->taken = 0;
    return jumble_buffer_append(&call->inbox, data, size) ? 0 : NGHTTP2_ERR_CALLBACK_FAILURE;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *client)
{
    (void)client;
    jumble_call *call = call_of(session, frame->hd.stream_id);
    if (call && frame->hd.type == NGHTTP2_HEADERS && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM))
        call->ended = call->has_status;
    return 0;
}

static int on_stream_closed(nghttp2_session *session, int32_t id, uint32_t code, void *client)
{
    (void)client;
    jumble_call *call = call_of(session, id);
    if (call && !call->has_status)
        jumble_error_set(&call->outcome, JUMBLE_UNAVAILABLE,
                         "the server ended the call without a status (%s)",
                         nghttp2_http2_strerror(code));
    if (call)
        call->ended = true;
    return 0;
}

static ssize_t provide(nghttp2_session *session, int32_t id, uint8_t *out, size_t room,
                       uint32_t *flags, nghttp2_data_source *source, void *client)
{
    (void)source, (void)client;
    jumble_call *call = call_of(session, id);
    if (!call)
        return NGHTTP2_ERR_DEFERRED; /* its reset is on the way */
    size_t size = JUMBLE_MIN(room, call->outbox.size - call->sent);
    if (size > 0)
        memcpy(out, call->outbox.data + call->sent, size);
    call->sent += size;
    if (call->sent == call->outbox.size) {
        call->sent = call->outbox.size = 0;
        if (call->outbox_is_last)
            *flags |= NGHTTP2_DATA_FLAG_EOF;
    }
    return size > 0 || call->outbox_is_last ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
}

static bool start_session(jumble_client *client)
{
    nghttp2_session_callbacks *callbacks;
    if (nghttp2_session_callbacks_new(&callbacks) != 0)
        return false;
    nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_closed);
    if (nghttp2_session_client_new(&client->session, callbacks, client) != 0)
        client->session = NULL;
    nghttp2_session_callbacks_del(callbacks);
    return client->session && jumble_http2_start(client->session, 0);
}

static void hang_up(int socket, pid_t child)
{
    shutdown(socket, SHUT_RDWR); /* also if a fork of the caller holds a copy */
    close(socket);
    while (child != 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
}

jumble_status jumble_channel_new(int socket, pid_t child, jumble_client **client,
                                 jumble_error *error)
{
    *client = calloc(1, sizeof **client);
    if (!*client) {
        hang_up(socket, child);
        return JUMBLE_NO_MEMORY(error);
    }
    (*client)->socket = socket;
    (*client)->child = child;
    if (start_session(*client))
        return JUMBLE_OK;
    jumble_client_close(*client);
    *client = NULL;
    return JUMBLE_NO_MEMORY(error);
}

void jumble_client_on_wait(jumble_client *client, void (*tick)(void *context), void *context)
{
    client->tick = tick;
    client->tick_context = context;
}

void jumble_client_close(jumble_client *client)
{
    if (!client)
        return;
    hang_up(client->socket, client->child);
    nghttp2_session_del(client->session);
    jumble_buffer_free(&client->output);
    free(client);
}

static void lose(jumble_client *client, const char *cause)
{
    if (client->failure.status == JUMBLE_OK)
        jumble_error_set(&client->failure, JUMBLE_UNAVAILABLE, "lost the connection to jumbled: %s",
                         cause);
}

static void flush(jumble_client *client)
{
    if (client->failure.status != JUMBLE_OK)
        return;
    /* If the peer has gone, reading tells more: its last reply may still be there. */
    int failure = jumble_http2_flush(client->session, client->socket, &client->output);
    if (failure && failure != EPIPE && failure != ECONNRESET)
        lose(client, strerror(failure));
}

static void receive(jumble_client *client)
{
    ssize_t size = recv(client->socket, client->input, sizeof client->input, MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        lose(client, size == 0 ? "it hung up" : strerror(errno));
    ssize_t used =
        size > 0 ? nghttp2_session_mem_recv(client->session, client->input, (size_t)size) : 0;
    if (used < 0)
        lose(client, nghttp2_strerror((int)used));
}

/* Waits for the socket once, and moves what it can. Everything that queues output flushes it, so
 * whatever the caller waits for now depends on the socket. */
static jumble_status pump(jumble_client *client, jumble_error *error)
{
    if (!nghttp2_session_want_read(client->session))
        lose(client, "it is stopping, or does not speak gRPC");
    if (client->failure.status != JUMBLE_OK)
        return JUMBLE_FAIL(error, client->failure.status, "%s", client->failure.message);
    struct pollfd wait = {client->socket, client->output.size ? POLLIN | POLLOUT : POLLIN, 0};
    int ready = poll(&wait, 1, client->tick ? TICK_MILLISECONDS : -1);
    if (ready < 0 && errno != EINTR)
        lose(client, strerror(errno));
    if (ready == 0 && client->tick)
        client->tick(client->tick_context);
    if (wait.revents & ~POLLOUT)
        receive(client);
    flush(client);
    return JUMBLE_OK;
}

jumble_status jumble_call_start(jumble_call *call, jumble_client *client, const char *method,
                                const char *dataset, jumble_error *error)
{
    char path[64];
    char routing_key[3 * JUMBLE_MAX_DATASET_NAME + 1];
    *call = (jumble_call){0};
    if (dataset)
        JUMBLE_TRY(jumble_check_dataset_name(dataset, error));
    snprintf(path, sizeof path, JUMBLE_SERVICE_PATH "%s", method);
    jumble_grpc_escape(routing_key, sizeof routing_key, dataset ? dataset : "");
    const nghttp2_nv headers[] = {
        jumble_header(":method", "POST"),
        jumble_header(":scheme", "http"),
        jumble_header(":path", path),
        jumble_header(":authority", "localhost"),
        jumble_header("content-type", "application/grpc"),
        jumble_header("te", "trailers"),
        jumble_header("x-jumble-dataset", routing_key),
    };
    nghttp2_data_provider body = {.read_callback = provide};
    call->id = nghttp2_submit_request(client->session, NULL, headers,
                                      JUMBLE_COUNT_OF(headers) - !dataset, &body, call);
    if (call->id < 0)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot start a call: %s",
                           nghttp2_strerror(call->id));
    call->client = client;
    return JUMBLE_OK;
}

static jumble_status outcome_of(const jumble_call *call, jumble_error *error)
{
    if (call->outcome.status == JUMBLE_OK)
        return JUMBLE_OK;
    if (!*call->outcome.message)
        return JUMBLE_FAIL(error, call->outcome.status, "the call failed with gRPC status %d",
                           call->outcome.status);
    return JUMBLE_FAIL(error, call->outcome.status, "%s", call->outcome.message);
}

jumble_status jumble_call_send(jumble_call *call, bool last, jumble_error *error)
{
    call->outbox_is_last = last;
    nghttp2_session_resume_data(call->client->session, call->id);
    flush(call->client);
    while (!last && !call->ended && call->outbox.size > 0)
        JUMBLE_TRY(pump(call->client, error));
    if (last || !call->ended)
        return JUMBLE_OK;
    JUMBLE_TRY(outcome_of(call, error));
    return JUMBLE_BAD_REPLY(error);
}

jumble_status jumble_call_next(jumble_call *call, jumble_span *message, jumble_error *error)
{
    *message = (jumble_span){0};
    for (;;) {
        if (call->taken < call->inbox.size) {
            jumble_span rest = {call->inbox.data + call->taken, call->inbox.size - call->taken};
            if (jumble_grpc_take(&rest, message, NULL) != JUMBLE_OK)
                return JUMBLE_BAD_REPLY(error);
            call->taken = call->inbox.size - rest.size;
        }
        if (message->data)
            return JUMBLE_OK;
        if (call->ended)
            break;
        JUMBLE_TRY(pump(call->client, error));
    }
    JUMBLE_TRY(outcome_of(call, error));
    return call->taken < call->inbox.size ? JUMBLE_BAD_REPLY(error) : JUMBLE_OK;
}

jumble_status jumble_call_only(jumble_call *call, jumble_span *message, jumble_error *error)
{
    while (!call->ended)
        JUMBLE_TRY(pump(call->client, error));
    JUMBLE_TRY(outcome_of(call, error));
    JUMBLE_TRY(jumble_call_next(call, message, error));
    return message->data && call->taken == call->inbox.size ? JUMBLE_OK : JUMBLE_BAD_REPLY(error);
}

void jumble_call_close(jumble_call *call)
{
    if (call->client &&
        nghttp2_session_set_stream_user_data(call->client->session, call->id, NULL) == 0) {
        nghttp2_submit_rst_stream(call->client->session, NGHTTP2_FLAG_NONE, call->id,
                                  NGHTTP2_CANCEL);
        flush(call->client);
    }
    call->client = NULL;
    jumble_buffer_free(&call->outbox);
    jumble_buffer_free(&call->inbox);
}
