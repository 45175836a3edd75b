/* The server's side of a stream: headers, messages, then the status in trailers. A call that ends
 * before any message has trailers only. Once a call has its status, the rest is ignored. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "net/parts.h"

#define MAX_HEADERS 5

/* Adds grpc-status, which it writes into `code`, and grpc-message. */
static size_t add_status(const struct stream *stream, char code[4], nghttp2_nv *headers,
                         size_t count)
{
    if (stream->status == JUMBLE_OK)
        memcpy(code, "0", 2);
    else
        snprintf(code, 4, "%u", (uint8_t)stream->status);
    headers[count++] = jumble_header("grpc-status", code);
    if (stream->message)
        headers[count++] = jumble_header("grpc-message", stream->message);
    return count;
}

static ssize_t provide(nghttp2_session *session, int32_t id, uint8_t *out, size_t room,
                       uint32_t *flags, nghttp2_data_source *source, void *connection)
{
    (void)connection;
    struct stream *stream = source->ptr;
    size_t size = JUMBLE_MIN(room, stream->outbox.size - stream->sent);
    memcpy(out, stream->outbox.data + stream->sent, size);
    stream->sent += size;
    if (stream->has_status && stream->sent == stream->outbox.size) {
        char code[4];
        nghttp2_nv trailers[MAX_HEADERS];
        *flags |= NGHTTP2_DATA_FLAG_EOF | NGHTTP2_DATA_FLAG_NO_END_STREAM;
        if (nghttp2_submit_trailer(session, id, trailers, add_status(stream, code, trailers, 0)) !=
            0)
            return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
        return (ssize_t)size;
    }
    if (stream->state == STREAM_SENDING)
        stream_advance(stream);
    return size > 0 ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
}

/* Sends the headers if they are still due, and has nghttp2 ask for whatever is new. */
static void push(struct stream *stream, const char *http_status)
{
    nghttp2_session *session = stream->connection->session;
    if (stream->head_sent) {
        nghttp2_session_resume_data(session, stream->id);
        return;
    }
    stream->head_sent = true;
    char code[4];
    nghttp2_nv headers[MAX_HEADERS] = {jumble_header(":status", http_status),
                                       jumble_header("content-type", "application/grpc")};
    size_t count = 2;
    if (stream->head.is_encoded)
        headers[count++] = jumble_header("grpc-accept-encoding", "identity");
    if (stream->has_status)
        count = add_status(stream, code, headers, count);
    nghttp2_data_provider body = {{.ptr = stream}, provide};
    if (nghttp2_submit_response(session, stream->id, headers, count,
                                stream->has_status ? NULL : &body) != 0)
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, stream->id, NGHTTP2_INTERNAL_ERROR);
}

static void end_with(struct stream *stream, const char *http_status, jumble_status status,
                     const char *message)
{
    if (stream->has_status)
        return;
    stream->has_status = true;
    stream->status = status;
    if (status != JUMBLE_OK) {
        char escaped[3 * JUMBLE_MESSAGE_SIZE];
        jumble_grpc_escape(escaped, sizeof escaped, message);
        stream->message = strdup(escaped);
    }
    push(stream, http_status);
}

void reply_end(struct stream *stream, jumble_status status, const char *message)
{
    end_with(stream, "200", status, message);
}

void reply_http(struct stream *stream, const char *http_status, const char *message)
{
    end_with(stream, http_status, JUMBLE_INVALID_ARGUMENT, message);
}

void reply_send(struct stream *stream, jumble_buffer *messages)
{
    if (stream->has_status || messages->size == 0)
        return;
    jumble_buffer_drop_front(&stream->outbox, stream->sent);
    stream->sent = 0;
    if (stream->outbox.size == 0) {
        jumble_buffer spent = stream->outbox;
        stream->outbox = *messages;
        *messages = spent;
    } else if (!jumble_buffer_append(&stream->outbox, messages->data, messages->size)) {
        reply_end(stream, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
    }
    messages->size = 0;
    push(stream, "200");
}
