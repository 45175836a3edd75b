/* One socket and its HTTP/2 session. */
#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "log.h"
#include "net/parts.h"

#define MAX_STREAMS 128

static struct stream *stream_of(nghttp2_session *session, int32_t id)
{
    return nghttp2_session_get_stream_user_data(session, id);
}

static bool opens_request(const nghttp2_frame *frame)
{
    return frame->hd.type == NGHTTP2_HEADERS && frame->headers.cat == NGHTTP2_HCAT_REQUEST;
}

static int on_begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *connection)
{
    if (!opens_request(frame))
        return 0;
    struct stream *stream = stream_new(connection, frame->hd.stream_id);
    if (!stream)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    nghttp2_session_set_stream_user_data(session, frame->hd.stream_id, stream);
    return 0;
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_size, const uint8_t *value, size_t value_size, uint8_t flags,
                     void *connection)
{
    (void)flags, (void)connection;
    struct stream *stream = stream_of(session, frame->hd.stream_id);
    if (stream && opens_request(frame))
        request_take_header(stream, (jumble_span){name, name_size},
                            (jumble_span){value, value_size});
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *connection)
{
    (void)flags, (void)connection;
    /* Streams hold back their own windows, so one slow call does not stall its neighbours. */
    nghttp2_session_consume_connection(session, size);
    struct stream *stream = stream_of(session, id);
    if (stream)
        request_take_data(stream, (jumble_span){data, size});
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *connection)
{
    (void)connection;
    if (frame->hd.type != NGHTTP2_HEADERS && frame->hd.type != NGHTTP2_DATA)
        return 0;
    struct stream *stream = stream_of(session, frame->hd.stream_id);
    if (!stream)
        return 0;
    stream->input_ended = frame->hd.flags & NGHTTP2_FLAG_END_STREAM;
    if (opens_request(frame))
        request_begin(stream);
    stream_advance(stream);
    return 0;
}

static int on_frame_sent(nghttp2_session *session, const nghttp2_frame *frame, void *connection)
{
    (void)connection;
    int32_t id = frame->hd.stream_id;
    /* After an early status the client would go on uploading. */
    if (frame->hd.type == NGHTTP2_HEADERS && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM) &&
        nghttp2_session_get_stream_remote_close(session, id) == 0)
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, id, NGHTTP2_NO_ERROR);
    if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.error_code != NGHTTP2_NO_ERROR)
        log_line(LOG_WARNING, "closing a connection: %s %.*s",
                 nghttp2_http2_strerror(frame->goaway.error_code),
                 (int)frame->goaway.opaque_data_len,
                 frame->goaway.opaque_data ? (const char *)frame->goaway.opaque_data : "");
    return 0;
}

static int on_stream_closed(nghttp2_session *session, int32_t id, uint32_t code, void *connection)
{
    (void)code, (void)connection;
    struct stream *stream = stream_of(session, id);
    if (stream)
        stream_close(stream);
    return 0;
}

static bool start_session(struct connection *connection)
{
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    if (nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0) {
        nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
        nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, on_frame_sent);
        nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_closed);
        nghttp2_option_set_no_auto_window_update(options, 1);
        nghttp2_option_set_no_closed_streams(options, 1);
        /* nghttp2's own checks refuse a socket's path as :authority, which grpc-java sends.
         * request.c checks the headers that matter. */
        nghttp2_option_set_no_http_messaging(options, 1);
        if (nghttp2_session_server_new2(&connection->session, callbacks, connection, options) != 0)
            connection->session = NULL;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    return connection->session && jumble_http2_start(connection->session, MAX_STREAMS);
}

/* May close the connection. */
static void flush(struct connection *connection)
{
    nghttp2_session *session = connection->session;
    int failure = jumble_http2_flush(session, connection->socket, &connection->output);
    bool blocked = connection->output.size > 0;
    if (failure || (blocked && event_add(connection->writable, NULL) != 0) ||
        (!blocked && !nghttp2_session_want_read(session) && !nghttp2_session_want_write(session)))
        connection_close(connection);
}

static void on_writable(evutil_socket_t socket, short what, void *connection)
{
    (void)socket, (void)what;
    flush(connection);
}

void connection_flush_soon(struct connection *connection)
{
    event_active(connection->writable, EV_WRITE, 0);
}

static void on_readable(evutil_socket_t socket, short what, void *context)
{
    (void)what;
    struct connection *connection = context;
    uint8_t *input = connection->transport->input;
    ssize_t size = recv(socket, input, READ_SIZE, MSG_DONTWAIT);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    ssize_t used =
        size > 0 ? nghttp2_session_mem_recv(connection->session, input, (size_t)size) : 0;
    if (used == NGHTTP2_ERR_BAD_CLIENT_MAGIC)
        log_line(LOG_WARNING, "closing a connection: it does not speak gRPC over plain HTTP/2");
    else if (used < 0)
        log_line(LOG_WARNING, "closing a connection: %s", nghttp2_strerror((int)used));
    if (size <= 0 || used < 0)
        connection_close(connection);
    else
        flush(connection);
}

void connection_open(struct transport *transport, int socket)
{
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        close(socket);
        return;
    }
    connection->transport = transport;
    connection->socket = socket;
    LIST_INSERT_HEAD(&transport->connections, connection, link);
    connection->readable =
        event_new(transport->events, socket, EV_READ | EV_PERSIST, on_readable, connection);
    connection->writable = event_new(transport->events, socket, EV_WRITE, on_writable, connection);
    if (connection->readable && connection->writable && start_session(connection) &&
        event_add(connection->readable, NULL) == 0)
        flush(connection);
    else
        connection_close(connection);
}

void connection_close(struct connection *connection)
{
    struct transport *transport = connection->transport;
    nghttp2_session_del(connection->session); /* it fires no callbacks */
    while (!LIST_EMPTY(&connection->streams))
        stream_close(LIST_FIRST(&connection->streams));
    if (connection->readable)
        event_free(connection->readable);
    if (connection->writable)
        event_free(connection->writable);
    close(connection->socket);
    jumble_buffer_free(&connection->output);
    LIST_REMOVE(connection, link);
    free(connection);
    transport_connection_closed(transport);
}
