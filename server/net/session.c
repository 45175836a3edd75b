#include "net/session.h"

#include <stdio.h>
#include <string.h>

#include "log.h"
#include "net/stream.h"

/* A client may cancel all its calls at once, and then this many a second. */
#define RESET_BURST 1000
#define RESETS_PER_SECOND 200
#define MAX_CONTINUATIONS 8 /* twice what the largest max-metadata takes in frames of 16 KiB */

static struct stream *stream_of(nghttp2_session *session, int32_t id)
{
    return nghttp2_session_get_stream_user_data(session, id);
}

static bool opens_request(const nghttp2_frame *frame)
{
    return frame->hd.type == NGHTTP2_HEADERS && frame->headers.cat == NGHTTP2_HCAT_REQUEST;
}

static int on_begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *peer)
{
    if (!opens_request(frame))
        return 0;
    struct stream *stream = stream_new(peer, frame->hd.stream_id);
    if (!stream) {
        peer_fail(peer, "out of memory");
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    }
    nghttp2_session_set_stream_user_data(session, frame->hd.stream_id, stream);
    return 0;
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_size, const uint8_t *value, size_t value_size, uint8_t flags,
                     void *peer)
{
    (void)flags, (void)peer;
    struct stream *stream = stream_of(session, frame->hd.stream_id);
    if (stream && opens_request(frame))
        stream_take_header(stream, (jumble_span){name, name_size},
                           (jumble_span){value, value_size});
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *peer)
{
    (void)flags;
    /* Streams hold back their own windows, so one slow call does not stall its neighbours. */
    peer_check_queued(peer, nghttp2_session_consume_connection(session, size));
    struct stream *stream = stream_of(session, id);
    if (stream)
        stream_take_data(stream, (jumble_span){data, size});
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    struct peer *peer = context;
    peer->has_greeted = true;
    if (frame->hd.type != NGHTTP2_HEADERS && frame->hd.type != NGHTTP2_DATA)
        return 0;
    struct stream *stream = stream_of(session, frame->hd.stream_id);
    if (!stream)
        return 0;
    if (opens_request(frame))
        stream_headers_ended(stream);
    stream_frame_ended(stream, frame->hd.flags & NGHTTP2_FLAG_END_STREAM);
    return 0;
}

/* nghttp2 has turned it down, with REFUSED_STREAM or, if the client knew the limit, a GOAWAY. */
static int on_invalid_frame(nghttp2_session *session, const nghttp2_frame *frame, int code,
                            void *context)
{
    (void)session, (void)code;
    struct peer *peer = context;
    unsigned limit = (unsigned)peer->hub->limits.streams;
    if (opens_request(frame) && peer->stream_count >= limit) {
        char message[96];
        snprintf(message, sizeof message,
                 "the connection is at its limit of %u calls at once (max-streams)", limit);
        peer_note_refusal(peer, LIMIT_STREAMS, message);
    }
    return 0;
}

static void log_goaway(const struct peer *peer, const nghttp2_goaway *goaway)
{
    char message[256];
    snprintf(message, sizeof message, "closing the connection: %s %.*s",
             nghttp2_http2_strerror(goaway->error_code), (int)goaway->opaque_data_len,
             goaway->opaque_data ? (const char *)goaway->opaque_data : "");
    log_client_trouble(peer->name.text, message);
}

static int on_frame_sent(nghttp2_session *session, const nghttp2_frame *frame, void *peer)
{
    int32_t id = frame->hd.stream_id;
    struct stream *stream = frame->hd.type == NGHTTP2_DATA ? stream_of(session, id) : NULL;
    if (stream)
        stream_data_sent(stream);
    /* After an early status the client would go on uploading. */
    if (frame->hd.type == NGHTTP2_HEADERS && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM) &&
        nghttp2_session_get_stream_remote_close(session, id) == 0)
        peer_check_queued(
            peer, nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, id, NGHTTP2_NO_ERROR));
    if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.error_code != NGHTTP2_NO_ERROR)
        log_goaway(peer, &frame->goaway);
    return 0;
}

static int on_stream_closed(nghttp2_session *session, int32_t id, uint32_t code, void *peer)
{
    (void)code, (void)peer;
    struct stream *stream = stream_of(session, id);
    if (stream) {
        /* nghttp2 keeps the stream if memory is short now. */
        nghttp2_session_set_stream_user_data(session, id, NULL);
        stream_close(stream);
    }
    return 0;
}

static void set_options(nghttp2_option *options, const struct limits *limits)
{
    nghttp2_option_set_no_auto_window_update(options, 1);
    nghttp2_option_set_no_closed_streams(options, 1);
    /* nghttp2's own checks refuse a socket's path as :authority, which grpc-java sends.
     * request.c checks the headers that matter. */
    nghttp2_option_set_no_http_messaging(options, 1);
#ifdef HAVE_NGHTTP2_OPTION_SET_STREAM_RESET_RATE_LIMIT
    nghttp2_option_set_stream_reset_rate_limit(options, RESET_BURST + limits->streams,
                                               RESETS_PER_SECOND);
#else
    (void)limits;
#endif
#ifdef HAVE_NGHTTP2_OPTION_SET_MAX_CONTINUATIONS
    nghttp2_option_set_max_continuations(options, MAX_CONTINUATIONS);
#endif
}

bool session_start(struct peer *peer)
{
    const struct limits *limits = &peer->hub->limits;
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    if (nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0) {
        nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
        nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2_session_callbacks_set_on_invalid_frame_recv_callback(callbacks, on_invalid_frame);
        nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, on_frame_sent);
        nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_closed);
        set_options(options, limits);
        if (nghttp2_session_server_new2(&peer->session, callbacks, peer, options) != 0)
            peer->session = NULL;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    return peer->session &&
           jumble_http2_start(peer->session, (uint32_t)limits->streams, (uint32_t)limits->metadata);
}

void session_say_goodbye(struct peer *peer, const char *reason)
{
    peer_check_queued(
        peer, nghttp2_submit_goaway(peer->session, NGHTTP2_FLAG_NONE,
                                    nghttp2_session_get_last_proc_stream_id(peer->session),
                                    NGHTTP2_NO_ERROR, (const uint8_t *)reason, strlen(reason)));
}

void session_end(struct peer *peer)
{
    nghttp2_session_del(peer->session); /* it fires no callbacks */
    peer->session = NULL;
    while (!LIST_EMPTY(&peer->streams))
        stream_close(LIST_FIRST(&peer->streams));
}
