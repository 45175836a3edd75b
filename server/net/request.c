/* The client's side of a stream: its headers, its deadline and its bytes. */
#include <string.h>

#include "net/parts.h"

#define MAX_HEADER_BYTES (16 << 10)
#define LONGEST_TIMEOUT 1e8 /* seconds; a later deadline is as good as none */

void request_take_header(struct stream *stream, jumble_span name, jumble_span value)
{
    struct request_head *head = &stream->head;
    head->bytes += name.size + value.size + 32; /* as HTTP/2 counts them */
    if (jumble_span_is(name, ":path")) {
        stream->call.method = method_at(value);
        size_t size = JUMBLE_MIN(value.size, sizeof head->path - 1);
        *(char *)mempcpy(head->path, value.data, size) = '\0';
    } else if (jumble_span_is(name, ":method")) {
        head->is_post = jumble_span_is(value, "POST");
    } else if (jumble_span_is(name, "content-type")) {
        head->is_grpc = jumble_span_starts(value, "application/grpc");
    } else if (jumble_span_is(name, "grpc-encoding")) {
        head->is_encoded = !jumble_span_is(value, "identity");
    } else if (jumble_span_is(name, "grpc-timeout")) {
        head->bad_timeout = !jumble_grpc_timeout(value, &head->timeout);
    }
}

static void on_deadline(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct stream *stream = context;
    stream_fail(stream, JUMBLE_DEADLINE_EXCEEDED, "the call's deadline has passed");
    connection_flush_soon(stream->connection);
}

static bool set_deadline(struct stream *stream)
{
    double seconds = stream->head.timeout;
    if (seconds < 0 || seconds > LONGEST_TIMEOUT)
        return true;
    int64_t microseconds = (int64_t)(seconds * 1e6);
    struct timeval wait = {microseconds / 1000000, microseconds % 1000000};
    stream->deadline = evtimer_new(stream->transport->events, on_deadline, stream);
    return stream->deadline && evtimer_add(stream->deadline, &wait) == 0;
}

static jumble_status check_call(struct stream *stream, jumble_error *error)
{
    const struct request_head *head = &stream->head;
    if (head->bytes > MAX_HEADER_BYTES)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "the headers are past the limit of %d bytes", MAX_HEADER_BYTES);
    if (!stream->call.method)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED, "there is no method %s", head->path);
    if (head->is_encoded)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED, "compressed messages are not supported");
    if (head->bad_timeout)
        return JUMBLE_INVALID(error, "the grpc-timeout header is malformed");
    return set_deadline(stream) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

void request_begin(struct stream *stream)
{
    jumble_error error;
    if (!stream->head.is_grpc)
        reply_http(stream, "415", "the content type must be application/grpc");
    else if (!stream->head.is_post)
        reply_http(stream, "405", "the method must be POST");
    else if (check_call(stream, &error) != JUMBLE_OK)
        stream_fail(stream, error.status, error.message);
    if (stream->has_status)
        stream->state = STREAM_ENDED;
}

void request_take_data(struct stream *stream, jumble_span data)
{
    if (stream->has_status)
        return;
    stream->unacknowledged += data.size;
    if (!jumble_buffer_append(&stream->inbox, data.data, data.size))
        stream_fail(stream, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
}
