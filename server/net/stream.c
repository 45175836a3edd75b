/* The life of a call: from whole messages to steps, and from steps to the reply. The loop and a
 * lane pass the call back and forth, so it needs no lock. */
#include <stdlib.h>

#include "net/parts.h"

/* About 0.1 ms of look-ups. Larger batches go to a lane. */
#define MAX_SHORTCUT_ON_LOOP ((size_t)128 << 10)

struct stream *stream_new(struct connection *connection, int32_t id)
{
    struct stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return NULL;
    stream->transport = connection->transport;
    stream->call.service = connection->transport->service;
    stream->connection = connection;
    stream->id = id;
    stream->head.timeout = -1;
    LIST_INSERT_HEAD(&connection->streams, stream, link);
    return stream;
}

static void stream_free(struct stream *stream)
{
    call_clean_up(&stream->call);
    jumble_buffer_free(&stream->inbox);
    jumble_buffer_free(&stream->outbox);
    free(stream->message);
    free(stream);
}

void stream_close(struct stream *stream)
{
    LIST_REMOVE(stream, link);
    stream->connection = NULL;
    if (stream->deadline)
        event_free(stream->deadline);
    if (stream->state == STREAM_STEPPING)
        atomic_store(&stream->call.abandoned, true);
    else
        stream_free(stream);
}

static void end_call(struct stream *stream)
{
    stream->state = STREAM_ENDED;
    call_clean_up(&stream->call);
    jumble_buffer_free(&stream->inbox);
}

void stream_fail(struct stream *stream, jumble_status status, const char *message)
{
    reply_end(stream, status, message);
    if (stream->state == STREAM_STEPPING)
        atomic_store(&stream->call.abandoned, true);
    else
        end_call(stream);
}

static void start_step(struct stream *stream, enum lane lane)
{
    stream->state = STREAM_STEPPING;
    stream->jobs_ended_before_step = stream->transport->jobs_ended;
    transport_submit(stream->transport, lane, stream);
}

static void acknowledge_input(struct stream *stream)
{
    if (!stream->input_ended)
        nghttp2_session_consume_stream(stream->connection->session, stream->id,
                                       stream->unacknowledged);
    stream->unacknowledged = 0;
}

/* Moves the first `size` bytes of the inbox to the call. */
static jumble_status hand_over(struct stream *stream, size_t size, jumble_error *error)
{
    jumble_buffer whole = stream->inbox;
    stream->call.input = (jumble_buffer){whole.data, size, whole.capacity};
    stream->inbox = (jumble_buffer){0};
    if (size < whole.size &&
        !jumble_buffer_append(&stream->inbox, whole.data + size, whole.size - size))
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

static jumble_status cut_short(jumble_error *error)
{
    return JUMBLE_INVALID(error, "malformed gRPC frame: the request ends inside a message");
}

static jumble_status read_only_message(struct stream *stream, jumble_error *error)
{
    struct call *call = &stream->call;
    jumble_span rest = {stream->inbox.data, stream->inbox.size};
    jumble_span message;
    JUMBLE_TRY(jumble_grpc_take(&rest, &message, error));
    if (message.data ? rest.size > 0 : rest.size == 0 && stream->input_ended)
        return JUMBLE_INVALID(error, "%s takes exactly one message", call->method->name);
    if (!stream->input_ended)
        return JUMBLE_OK;
    if (!message.data)
        return cut_short(error);
    if (call->method->shortcut && message.size <= MAX_SHORTCUT_ON_LOOP &&
        call->method->shortcut(call, message)) {
        reply_send(stream, &call->reply);
        reply_end(stream, JUMBLE_OK, NULL);
        end_call(stream);
        return JUMBLE_OK;
    }
    JUMBLE_TRY(hand_over(stream, stream->inbox.size, error));
    start_step(stream, call->method->lane);
    return JUMBLE_OK;
}

static jumble_status read_streamed_messages(struct stream *stream, jumble_error *error)
{
    jumble_span rest = {stream->inbox.data, stream->inbox.size};
    jumble_span message;
    do
        JUMBLE_TRY(jumble_grpc_take(&rest, &message, error));
    while (message.data);
    if (rest.size < stream->inbox.size) {
        JUMBLE_TRY(hand_over(stream, stream->inbox.size - rest.size, error));
        start_step(stream, LANE_QUERY);
    } else if (stream->input_ended) {
        if (rest.size > 0)
            return cut_short(error);
        start_step(stream, stream->call.method->lane);
    }
    return JUMBLE_OK;
}

void stream_advance(struct stream *stream)
{
    if (stream->state == STREAM_SENDING && stream->outbox.size - stream->sent < CALL_REPLY_BYTES)
        start_step(stream, stream->call.is_slow ? LANE_SLOW : stream->call.method->lane);
    if (stream->state != STREAM_READING)
        return;
    /* Only a stream that is reading opens its window, which is what slows an upload down. */
    acknowledge_input(stream);
    jumble_error error;
    jumble_status status = stream->call.method->streams_input
                               ? read_streamed_messages(stream, &error)
                               : read_only_message(stream, &error);
    if (status != JUMBLE_OK)
        stream_fail(stream, status, error.message);
}

void stream_wake(struct stream *stream)
{
    if (stream->state != STREAM_WATCHING)
        return;
    if (stream->transport->draining) {
        stream_fail(stream, JUMBLE_UNAVAILABLE,
                    "the daemon is stopping, and resumes the job when it starts again");
        connection_flush_soon(stream->connection);
        return;
    }
    stream->state = STREAM_SENDING;
    stream_advance(stream);
}

void stream_step_ended(struct stream *stream)
{
    struct call *call = &stream->call;
    if (!stream->connection) {
        stream_free(stream);
        return;
    }
    connection_flush_soon(stream->connection);
    reply_send(stream, &call->reply);
    if (call->next == CALL_DONE)
        reply_end(stream, call->error.status, call->error.message);
    if (stream->has_status) {
        end_call(stream);
    } else if (call->next == CALL_SLOWLY) {
        start_step(stream, LANE_SLOW);
    } else if (call->next == CALL_LATER &&
               stream->jobs_ended_before_step == stream->transport->jobs_ended) {
        stream->state = STREAM_WATCHING;
        transport_watch(stream->transport);
    } else {
        stream->state = call->next == CALL_INPUT ? STREAM_READING : STREAM_SENDING;
        stream_advance(stream);
    }
}
