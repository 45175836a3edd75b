#include "rpc/connection.h"

#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/number.h"

#define MAX_REPLY_HEADERS (64 << 10)
/* No more than a window of a request can go before a server shows that it takes it. */
#define MAX_KEPT_REQUEST ((size_t)2 * JUMBLE_STREAM_WINDOW)
#define MAX_STALE_READS 256 /* more than sockets hold of a cancelled reply */

struct jumble_connection {
    const jumble_destination *destination; /* NULL for a private daemon */
    size_t users;                          /* its client, and each open stream */
    jumble_link link;
    nghttp2_session *session;
    jumble_buffer output;
    double greeting_due;
    bool was_greeted;     /* a frame has come */
    bool is_going_away;   /* the server takes no more streams */
    char farewell[256];   /* why, if it said */
    double last_read;     /* or when a stream was last sent on */
    double longest_pause; /* between reads since then */
    const char *loss;     /* why it has failed, for good; or NULL */
    uint8_t input[256 << 10];
};

static void lose(jumble_connection *connection, const char *cause)
{
    if (!connection->loss)
        connection->loss = cause;
}

/* Takes the result of a call to nghttp2 that queues something. Waiting for it would be in vain. */
static void check_queued(jumble_connection *connection, int result)
{
    if (result == NGHTTP2_ERR_NOMEM)
        lose(connection, "out of memory");
}

static jumble_stream *stream_of(nghttp2_session *session, int32_t id)
{
    return nghttp2_session_get_stream_user_data(session, id);
}

/* As gRPC's "HTTP to gRPC Status Code Mapping" has it. */
static jumble_status status_of_http(uint64_t code)
{
    switch (code) {
    case 400:
        return JUMBLE_INTERNAL;
    case 401:
        return JUMBLE_UNAUTHENTICATED;
    case 403:
        return JUMBLE_PERMISSION_DENIED;
    case 404:
        return JUMBLE_UNIMPLEMENTED;
    case 429:
    case 502:
    case 503:
    case 504:
        return JUMBLE_UNAVAILABLE;
    default:
        return JUMBLE_UNKNOWN;
    }
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name_data,
                     size_t name_size, const uint8_t *value_data, size_t value_size, uint8_t flags,
                     void *connection)
{
    (void)flags, (void)connection;
    jumble_stream *stream = stream_of(session, frame->hd.stream_id);
    if (!stream || stream->ended)
        return 0;
    jumble_span name = {name_data, name_size};
    jumble_span value = {value_data, value_size};
    uint64_t code;
    char text[JUMBLE_MESSAGE_SIZE];
    if (jumble_span_is(name, "grpc-status")) {
        bool known = jumble_parse_whole((const char *)value_data, value_size, &code) &&
                     code <= JUMBLE_UNAUTHENTICATED;
        stream->outcome.status = known ? (jumble_status)code : JUMBLE_UNKNOWN;
        stream->has_status = true;
        stream->is_http_error = false;
    } else if (jumble_span_is(name, "grpc-message")) {
        jumble_grpc_unescape(text, sizeof text, value);
        jumble_error_set(&stream->outcome, stream->outcome.status, "%s", text);
    } else if (jumble_span_is(name, ":status") &&
               jumble_parse_whole((const char *)value_data, value_size, &code) && code > 200) {
        jumble_error_set(&stream->outcome, status_of_http(code),
                         "the server answered with HTTP status %.*s", (int)value_size, value_data);
        stream->has_status = stream->is_http_error = true;
    }
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *connection)
{
    (void)flags, (void)connection;
    jumble_stream *stream = stream_of(session, id);
    if (!stream || stream->has_status)
        return 0;
    jumble_buffer_drop_front(&stream->inbox, stream->taken);
    stream->taken = 0;
    if (!jumble_buffer_append(&stream->inbox, data, size)) {
        jumble_error_set(&stream->outcome, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
        stream->has_status = stream->ended = true;
    }
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    jumble_connection *connection = context;
    connection->was_greeted = true;
    connection->is_going_away |= frame->hd.type == NGHTTP2_GOAWAY;
    if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.opaque_data_len > 0)
        snprintf(connection->farewell, sizeof connection->farewell, "%.*s",
                 (int)frame->goaway.opaque_data_len, frame->goaway.opaque_data);
    jumble_stream *stream = stream_of(session, frame->hd.stream_id);
    if (stream && frame->hd.type != NGHTTP2_RST_STREAM)
        stream->keeps_request = false;
    else if (stream && frame->rst_stream.error_code == NGHTTP2_REFUSED_STREAM &&
             !stream->has_status)
        stream->refusal = JUMBLE_REFUSED_BY_RESET;
    if (stream && frame->hd.type == NGHTTP2_HEADERS && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM))
        stream->ended = stream->has_status;
    return 0;
}

/* nghttp2 also gives REFUSED_STREAM to each stream past the last one that a GOAWAY names. */
static int on_stream_closed(nghttp2_session *session, int32_t id, uint32_t code, void *context)
{
    const jumble_connection *connection = context;
    jumble_stream *stream = stream_of(session, id);
    if (!stream)
        return 0;
    stream->ended = true;
    if (stream->has_status)
        return 0;
    if (code == NGHTTP2_REFUSED_STREAM && stream->refusal == JUMBLE_NOT_REFUSED)
        stream->refusal = JUMBLE_REFUSED_BY_GOAWAY;
    if (stream->refusal == JUMBLE_NOT_REFUSED)
        jumble_error_set(
            &stream->outcome, JUMBLE_UNAVAILABLE, "the server ended the call without a status (%s)",
            *connection->farewell ? connection->farewell : nghttp2_http2_strerror(code));
    else if (stream->refusal == JUMBLE_REFUSED_BY_GOAWAY)
        jumble_error_set(&stream->outcome, JUMBLE_UNAVAILABLE,
                         "the server closed the connection before it took the call%s%s",
                         *connection->farewell ? ": " : "", connection->farewell);
    else
        jumble_error_set(&stream->outcome, JUMBLE_UNAVAILABLE,
                         "the server is unavailable: it refused the call, as a proxy does when the "
                         "shard behind it is down");
    return 0;
}

static ssize_t provide(nghttp2_session *session, int32_t id, uint8_t *out, size_t room,
                       uint32_t *flags, nghttp2_data_source *source, void *connection)
{
    (void)source, (void)connection;
    jumble_stream *stream = stream_of(session, id);
    if (!stream)
        return NGHTTP2_ERR_DEFERRED; /* its reset is on the way */
    jumble_buffer *request = stream->request;
    size_t size = JUMBLE_MIN(room, request->size - stream->sent);
    if (size > 0)
        memcpy(out, request->data + stream->sent, size);
    stream->sent += size;
    if (stream->sent == request->size && stream->request_is_whole) {
        *flags |= NGHTTP2_DATA_FLAG_EOF;
        stream->request_has_gone = true;
    } else if (stream->sent == request->size &&
               (!stream->keeps_request || request->size > MAX_KEPT_REQUEST)) {
        stream->keeps_request = false;
        stream->sent = request->size = 0;
    }
    return size > 0 || stream->request_is_whole ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
}

/* The socket alone holds a reply back, so that nothing need be sent while one is read. A server
 * counts a call as ended once its kernel has the whole reply, and may then close the connection.
 * That kernel would answer a WINDOW_UPDATE with a reset, and drop what a slow reader has not taken.
 */
static bool open_windows(nghttp2_session *session)
{
    const nghttp2_settings_entry widest = {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE,
                                           NGHTTP2_MAX_WINDOW_SIZE};
    return nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, &widest, 1) == 0 &&
           nghttp2_session_set_local_window_size(session, NGHTTP2_FLAG_NONE, 0,
                                                 NGHTTP2_MAX_WINDOW_SIZE) == 0;
}

static bool start_session(jumble_connection *connection)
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
        if (nghttp2_session_client_new2(&connection->session, callbacks, connection, options) != 0)
            connection->session = NULL;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    return connection->session && jumble_http2_start(connection->session, 0, MAX_REPLY_HEADERS) &&
           open_windows(connection->session);
}

jumble_connection *jumble_connection_new(void)
{
    jumble_connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    connection->users = 1;
    connection->link.socket = -1;
    if (start_session(connection))
        return connection;
    jumble_connection_release(connection);
    return NULL;
}

jumble_link *jumble_connection_link(jumble_connection *connection)
{
    return &connection->link;
}

void jumble_connection_release(jumble_connection *connection)
{
    if (!connection || --connection->users > 0)
        return;
    jumble_link_close(&connection->link);
    nghttp2_session_del(connection->session);
    jumble_buffer_free(&connection->output);
    free(connection);
}

static void flush(jumble_connection *connection)
{
    jumble_link *link = &connection->link;
    /* If the peer has gone, reading tells more: its last reply may still be there. */
    if (!connection->loss &&
        jumble_http2_flush(connection->session, link, &connection->output) < 0 && link->failure)
        lose(connection, link->failure);
}

/* Returns whether there was anything. */
static bool receive(jumble_connection *connection)
{
    jumble_link *link = &connection->link;
    ssize_t size = jumble_link_receive(link, connection->input, sizeof connection->input);
    if (size < 0)
        lose(connection, link->failure ? link->failure : "it hung up");
    ssize_t used =
        size > 0 ? nghttp2_session_mem_recv(connection->session, connection->input, (size_t)size)
                 : 0;
    if (used < 0)
        lose(connection, nghttp2_strerror((int)used));
    return size > 0;
}

static jumble_status report_loss(const jumble_connection *connection,
                                 const jumble_patience *patience, jumble_error *error)
{
    const jumble_destination *destination = connection->destination;
    char hint[128] = "";
    if (destination && !connection->was_greeted && *destination->address.host && !destination->tls)
        snprintf(hint, sizeof hint, " (if it uses TLS, write tls://HOST:PORT)");
    else if (destination && connection->longest_pause >= patience->connect_seconds)
        snprintf(hint, sizeof hint,
                 " (the reply went unread for %.0f s, and max-stall limits that)",
                 connection->longest_pause);
    return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "lost the connection to jumbled: %s%s",
                       *connection->farewell ? connection->farewell : connection->loss, hint);
}

jumble_status jumble_connection_dial(jumble_connection *connection, jumble_destination *destination,
                                     const jumble_patience *patience, jumble_error *error)
{
    connection->destination = destination;
    JUMBLE_TRY(jumble_destination_dial(destination, patience, &connection->link,
                                       &connection->greeting_due, error));
    flush(connection);
    return JUMBLE_OK;
}

/* Everything that queues output flushes it, so whatever a caller waits for depends on the socket.
 */
static jumble_status move(jumble_connection *connection, const jumble_patience *patience,
                          double give_up, jumble_error *error)
{
    JUMBLE_TRY(jumble_socket_wait(connection->link.socket,
                                  connection->output.size ? POLLIN | POLLOUT : POLLIN, patience,
                                  give_up, error));
    receive(connection);
    flush(connection);
    return JUMBLE_OK;
}

static bool is_lost(jumble_connection *connection)
{
    if (!nghttp2_session_want_read(connection->session))
        lose(connection, "it is stopping, or does not speak gRPC");
    return connection->loss != NULL;
}

/* No call goes before the greeting. A daemon that is stopped would otherwise carry it out whenever
 * it went on, long after its client was told that it had failed. */
jumble_status jumble_connection_prepare(jumble_connection *connection,
                                        const jumble_patience *patience, bool *is_over,
                                        jumble_error *error)
{
    const jumble_destination *destination = connection->destination;
    jumble_error cause;
    *is_over = false;
    connection->longest_pause = 0;
    for (int i = 0; destination && i < MAX_STALE_READS && !connection->loss && receive(connection);
         i++)
        continue;
    while (destination && !connection->was_greeted && !is_lost(connection))
        if (move(connection, patience, connection->greeting_due, &cause) != JUMBLE_OK)
            return JUMBLE_FAIL(error, cause.status, "cannot reach jumbled at %s: %s",
                               destination->address.text, cause.message);
    *is_over = is_lost(connection) || connection->is_going_away ||
               nghttp2_session_get_next_stream_id(connection->session) > INT32_MAX;
    if (connection->loss)
        return report_loss(connection, patience, error);
    return *is_over ? JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "the server takes no more calls")
                    : JUMBLE_OK;
}

jumble_status jumble_connection_pump(jumble_connection *connection, const jumble_patience *patience,
                                     jumble_error *error)
{
    if (is_lost(connection))
        return report_loss(connection, patience, error);
    double pause = jumble_now() - connection->last_read;
    connection->longest_pause = JUMBLE_MAX(connection->longest_pause, pause);
    JUMBLE_TRY(move(connection, patience, INFINITY, error));
    connection->last_read = jumble_now();
    return JUMBLE_OK;
}

jumble_status jumble_stream_open(jumble_stream *stream, jumble_connection *connection,
                                 const nghttp2_nv *headers, size_t count, jumble_buffer *request,
                                 jumble_error *error)
{
    nghttp2_data_provider body = {.read_callback = provide};
    int32_t id = nghttp2_submit_request(connection->session, NULL, headers, count, &body, stream);
    if (id == NGHTTP2_ERR_NOMEM)
        return JUMBLE_NO_MEMORY(error);
    if (id < 0)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot start a call: %s",
                           nghttp2_strerror(id));
    *stream = (jumble_stream){
        .connection = connection, .id = id, .request = request, .keeps_request = true};
    connection->users++;
    return JUMBLE_OK;
}

void jumble_stream_send(jumble_stream *stream, bool is_whole)
{
    jumble_connection *connection = stream->connection;
    stream->request_is_whole = is_whole;
    check_queued(connection, nghttp2_session_resume_data(connection->session, stream->id));
    flush(connection);
    connection->last_read = jumble_now();
}

void jumble_stream_close(jumble_stream *stream)
{
    jumble_connection *connection = stream->connection;
    if (connection &&
        nghttp2_session_set_stream_user_data(connection->session, stream->id, NULL) == 0) {
        check_queued(connection, nghttp2_submit_rst_stream(connection->session, NGHTTP2_FLAG_NONE,
                                                           stream->id, NGHTTP2_CANCEL));
        flush(connection);
    }
    jumble_connection_release(connection);
    jumble_buffer_free(&stream->inbox);
    *stream = (jumble_stream){0};
}
