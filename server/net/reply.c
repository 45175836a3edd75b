#include "net/reply.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_HEADERS 5

/* Adds grpc-status, which it writes into `code`, and grpc-message. */
static size_t add_status(struct reply *reply, char code[4], nghttp2_nv *headers, size_t count)
{
    reply->status_queued = true;
    if (reply->status == JUMBLE_OK)
        memcpy(code, "0", 2);
    else
        snprintf(code, 4, "%u", (uint8_t)reply->status);
    headers[count++] = jumble_header("grpc-status", code);
    if (reply->status != JUMBLE_OK)
        headers[count++] =
            jumble_header("grpc-message", reply->message ? reply->message : "out of memory");
    return count;
}

static void queue_trailers(struct reply *reply)
{
    char code[4];
    nghttp2_nv trailers[MAX_HEADERS];
    size_t count = add_status(reply, code, trailers, 0);
    peer_check_queued(reply->peer,
                      nghttp2_submit_trailer(reply->peer->session, reply->id, trailers, count));
}

static ssize_t provide(nghttp2_session *session, int32_t id, uint8_t *out, size_t room,
                       uint32_t *flags, nghttp2_data_source *source, void *connection)
{
    (void)session, (void)id, (void)connection;
    struct reply *reply = source->ptr;
    if (reply->status_queued)
        return NGHTTP2_ERR_DEFERRED;
    size_t size = JUMBLE_MIN(room, reply_unsent(reply));
    memcpy(out, reply->outbox.data + reply->sent, size);
    reply->sent += size;
    if (!reply->has_status || reply_unsent(reply) > 0)
        return size > 0 ? (ssize_t)size : NGHTTP2_ERR_DEFERRED;
    *flags |= NGHTTP2_DATA_FLAG_EOF | NGHTTP2_DATA_FLAG_NO_END_STREAM;
    queue_trailers(reply);
    return (ssize_t)size;
}

/* Sends the headers if they are still due, and has nghttp2 ask for whatever is new. */
static void push(struct reply *reply)
{
    nghttp2_session *session = reply->peer->session;
    if (reply->head_queued) {
        peer_check_queued(reply->peer, nghttp2_session_resume_data(session, reply->id));
        return;
    }
    reply->head_queued = true;
    char code[4];
    nghttp2_nv headers[MAX_HEADERS] = {
        jumble_header(":status", reply->http_status ? reply->http_status : "200"),
        jumble_header("content-type", "application/grpc")};
    size_t count = 2;
    if (reply->names_encodings)
        headers[count++] = jumble_header("grpc-accept-encoding", "identity");
    if (reply->has_status)
        count = add_status(reply, code, headers, count);
    nghttp2_data_provider body = {{.ptr = reply}, provide};
    peer_check_queued(reply->peer, nghttp2_submit_response(session, reply->id, headers, count,
                                                           reply->has_status ? NULL : &body));
}

static void set_status(struct reply *reply, jumble_status status, const char *message)
{
    reply->has_status = true;
    reply->status = status;
    if (status != JUMBLE_OK) {
        char escaped[3 * JUMBLE_MESSAGE_SIZE];
        jumble_grpc_escape(escaped, sizeof escaped, message);
        reply->message = strdup(escaped);
    }
}

void reply_end(struct reply *reply, jumble_status status, const char *message)
{
    if (reply->has_status)
        return;
    set_status(reply, status, message);
    push(reply);
}

void reply_abort(struct reply *reply, jumble_status status, const char *message)
{
    jumble_buffer_free(&reply->outbox);
    reply->sent = 0;
    if (reply->status_queued)
        return;
    if (reply->status == JUMBLE_OK)
        set_status(reply, status, message);
    if (reply->head_queued)
        queue_trailers(reply); /* unlike data, they need no room in the client's window */
    else
        push(reply);
}

void reply_send(struct reply *reply, jumble_buffer *messages)
{
    if (reply->has_status || messages->size == 0)
        return;
    jumble_buffer_drop_front(&reply->outbox, reply->sent);
    reply->sent = 0;
    if (reply->outbox.size == 0) {
        jumble_buffer spent = reply->outbox;
        reply->outbox = *messages;
        *messages = spent;
    } else if (jumble_buffer_append(&reply->outbox, messages->data, messages->size)) {
        jumble_buffer_free(messages); /* the client is behind, and the call may wait long */
    } else {
        reply_abort(reply, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    push(reply);
}

void reply_free(struct reply *reply)
{
    jumble_buffer_free(&reply->outbox);
    free(reply->message);
}
