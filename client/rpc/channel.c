#include "rpc/channel.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "base/clock.h"
#include "base/number.h"

#define TICK_SECONDS 0.1
#define MAX_REPLY_HEADERS (64 << 10)

struct jumble_client {
    jumble_daemon daemon;
    jumble_peer_dataset dataset;
    nghttp2_session *session;
    jumble_buffer output;
    bool was_greeted;     /* a frame has come */
    char farewell[256];   /* why the daemon said to go away, if it did */
    jumble_error failure; /* of the connection, for good */
    void (*tick)(void *context);
    void *tick_context;
    void (*warn)(void *context, const char *message);
    void *warn_context;
    uint8_t input[256 << 10];
};

static void lose(jumble_client *client, const char *cause)
{
    if (client->failure.status != JUMBLE_OK)
        return;
    bool may_want_tls =
        !client->was_greeted && *client->daemon.authority && !client->daemon.link.tls;
    jumble_error_set(&client->failure, JUMBLE_UNAVAILABLE, "lost the connection to jumbled: %s%s",
                     *client->farewell ? client->farewell : cause,
                     may_want_tls ? " (if it uses TLS, write tls://HOST:PORT)" : "");
}

/* Takes the result of a call to nghttp2 that queues something. Waiting for it would be in vain. */
static void check_queued(jumble_client *client, int result)
{
    if (result == NGHTTP2_ERR_NOMEM)
        lose(client, "out of memory");
}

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
    if (!call || call->ended)
        return 0;
    jumble_span name = {name_data, name_size};
    jumble_span value = {value_data, value_size};
    uint64_t code;
    char text[JUMBLE_MESSAGE_SIZE];
    if (jumble_span_is(name, "grpc-status")) {
        bool known = jumble_parse_whole((const char *)value_data, value_size, &code) &&
                     code <= JUMBLE_UNAUTHENTICATED;
        call->outcome.status = known ? (jumble_status)code : JUMBLE_UNKNOWN;
        call->has_status = true;
    } else if (jumble_span_is(name, "grpc-message")) {
        jumble_grpc_unescape(text, sizeof text, value);
        jumble_error_set(&call->outcome, call->outcome.status, "%s", text);
    } else if (jumble_span_is(name, ":status") && !jumble_span_is(value, "200")) {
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
    if (!jumble_buffer_append(&call->inbox, data, size)) {
        jumble_error_set(&call->outcome, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
        call->has_status = call->ended = true;
    }
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    jumble_client *client = context;
    client->was_greeted = true;
    if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.opaque_data_len > 0)
        snprintf(client->farewell, sizeof client->farewell, "%.*s",
                 (int)frame->goaway.opaque_data_len, frame->goaway.opaque_data);
    jumble_call *call = call_of(session, frame->hd.stream_id);
    if (call && frame->hd.type == NGHTTP2_HEADERS && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM))
        call->ended = call->has_status;
    return 0;
}

static int on_stream_closed(nghttp2_session *session, int32_t id, uint32_t code, void *context)
{
    const jumble_client *client = context;
    jumble_call *call = call_of(session, id);
    if (call && !call->has_status && code == NGHTTP2_REFUSED_STREAM && !*client->farewell)
        jumble_error_set(&call->outcome, JUMBLE_UNAVAILABLE,
                         "the server is unavailable: it refused the call, as a proxy does when the "
                         "shard behind it is down");
    else if (call && !call->has_status)
        jumble_error_set(&call->outcome, JUMBLE_UNAVAILABLE,
                         "the server ended the call without a status (%s)",
                         *client->farewell ? client->farewell : nghttp2_http2_strerror(code));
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
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    if (nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0) {
        nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_closed);
        /* Until the daemon has said how many calls it takes at once. */
        nghttp2_option_set_peer_max_concurrent_streams(options, 1);
        if (nghttp2_session_client_new2(&client->session, callbacks, client, options) != 0)
            client->session = NULL;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    return client->session && jumble_http2_start(client->session, 0, MAX_REPLY_HEADERS);
}

jumble_client *jumble_channel_new(void)
{
    jumble_client *client = calloc(1, sizeof *client);
    if (!client)
        return NULL;
    client->daemon.link.socket = -1;
    client->daemon.deadline = INFINITY;
    if (start_session(client))
        return client;
    jumble_client_close(client);
    return NULL;
}

jumble_daemon *jumble_channel_daemon(jumble_client *client)
{
    return &client->daemon;
}

jumble_peer_dataset *jumble_channel_dataset(jumble_client *client)
{
    return &client->dataset;
}

void jumble_client_set_deadline(jumble_client *client, double seconds)
{
    client->daemon.deadline =
        seconds > 0 && seconds < JUMBLE_LONGEST_TIMEOUT ? jumble_now() + seconds : INFINITY;
}

void jumble_client_on_warning(jumble_client *client,
                              void (*warn)(void *context, const char *message), void *context)
{
    client->warn = warn;
    client->warn_context = context;
}

jumble_warnings jumble_warnings_of(const jumble_client *client)
{
    return (jumble_warnings){.warn = client->warn, .context = client->warn_context};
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
    jumble_link_close(&client->daemon.link);
    while (client->daemon.child && waitpid(client->daemon.child, NULL, 0) < 0 && errno == EINTR)
        continue;
    nghttp2_session_del(client->session);
    jumble_buffer_free(&client->output);
    explicit_bzero(client->daemon.authorization, sizeof client->daemon.authorization);
    free(client);
}

jumble_status jumble_channel_wait(jumble_client *client, int events, double give_up,
                                  jumble_error *error)
{
    for (;;) {
        double now = jumble_now();
        if (now >= client->daemon.deadline)
            return JUMBLE_FAIL(error, JUMBLE_DEADLINE_EXCEEDED, "the call's deadline has passed");
        if (now >= give_up)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "%s", strerror(ETIMEDOUT));
        double left = JUMBLE_MIN(client->daemon.deadline, give_up) - now;
        double longest = client->tick ? TICK_SECONDS : 3600;
        struct pollfd wait = {client->daemon.link.socket, (short)events, 0};
        int ready = poll(&wait, 1, (int)(JUMBLE_MIN(left, longest) * 1000) + 1);
        if (ready > 0)
            return JUMBLE_OK;
        if (ready < 0 && errno != EINTR)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot wait: %s", strerror(errno));
        if (client->tick)
            client->tick(client->tick_context);
    }
}

static void flush(jumble_client *client)
{
    jumble_link *link = &client->daemon.link;
    /* If the peer has gone, reading tells more: its last reply may still be there. */
    if (client->failure.status == JUMBLE_OK &&
        jumble_http2_flush(client->session, link, &client->output) < 0 && link->failure)
        lose(client, link->failure);
}

void jumble_channel_greet(jumble_client *client)
{
    flush(client);
}

static void receive(jumble_client *client)
{
    jumble_link *link = &client->daemon.link;
    ssize_t size = jumble_link_receive(link, client->input, sizeof client->input);
    if (size < 0)
        lose(client, link->failure ? link->failure : "it hung up");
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
    JUMBLE_TRY(jumble_channel_wait(client, client->output.size ? POLLIN | POLLOUT : POLLIN,
                                   INFINITY, error));
    receive(client);
    flush(client);
    return JUMBLE_OK;
}

jumble_status jumble_call_start(jumble_call *call, jumble_client *client, const char *method,
                                const char *dataset, jumble_error *error)
{
    const jumble_daemon *daemon = &client->daemon;
    char path[64];
    char routing_key[3 * JUMBLE_MAX_DATASET_NAME + 1];
    char timeout[16];
    *call = (jumble_call){0};
    snprintf(path, sizeof path, "/" JUMBLE_SERVICE "/%s", method);
    nghttp2_nv headers[9] = {
        jumble_header(":method", "POST"),
        jumble_header(":scheme", daemon->link.tls ? "https" : "http"),
        jumble_header(":path", path),
        jumble_header(":authority", *daemon->authority ? daemon->authority : "localhost"),
        jumble_header("content-type", "application/grpc"),
        jumble_header("te", "trailers"),
    };
    size_t count = 6;
    if (dataset) {
        JUMBLE_TRY(jumble_check_dataset_name(dataset, error));
        jumble_grpc_escape(routing_key, sizeof routing_key, dataset);
        headers[count++] = jumble_header("x-jumble-dataset", routing_key);
    }
    if (isfinite(daemon->deadline)) {
        jumble_grpc_write_timeout(timeout, daemon->deadline - jumble_now());
        headers[count++] = jumble_header("grpc-timeout", timeout);
    }
    if (*daemon->authorization) /* nghttp2 keeps it out of the compression table */
        headers[count++] = jumble_header("authorization", daemon->authorization);
    nghttp2_data_provider body = {.read_callback = provide};
    call->id = nghttp2_submit_request(client->session, NULL, headers, count, &body, call);
    if (call->id == NGHTTP2_ERR_NOMEM)
        return JUMBLE_NO_MEMORY(error);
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
    /* That is how release 1.0 refuses JUMBLE_METHOD_RESIDUE. */
    if (strcmp(call->outcome.message, "unknown build method 5") == 0)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED,
                           "the method residue needs a newer daemon: this one is of release 1.0");
    return JUMBLE_FAIL(error, call->outcome.status, "%s", call->outcome.message);
}

jumble_status jumble_call_send(jumble_call *call, bool last, jumble_error *error)
{
    call->outbox_is_last = last;
    check_queued(call->client, nghttp2_session_resume_data(call->client->session, call->id));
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
            if (jumble_grpc_take(&rest, JUMBLE_MAX_MESSAGE, message, NULL) != JUMBLE_OK)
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
        check_queued(call->client,
                     nghttp2_submit_rst_stream(call->client->session, NGHTTP2_FLAG_NONE, call->id,
                                               NGHTTP2_CANCEL));
        flush(call->client);
    }
    call->client = NULL;
    jumble_buffer_free(&call->outbox);
    jumble_buffer_free(&call->inbox);
}
