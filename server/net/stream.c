#include "net/stream.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "net/reply.h"
#include "net/request.h"
#include "rpc/roster.h"

/* About 0.1 ms of look-ups. Larger batches go to a lane. */
#define MAX_SHORTCUT_ON_LOOP ((size_t)128 << 10)
#define MAX_MESSAGE_ON_LOOP 1024 /* of a method that runs there */
#define LONG_CALL_SECONDS 0.005

enum stream_state {
    STREAM_READING,  /* waits for a request message */
    STREAM_STEPPING, /* its call belongs to a lane */
    STREAM_SENDING,  /* waits for the client to take its reply */
    STREAM_WATCHING, /* waits for a tick, or for a job to end */
    STREAM_PARKED,   /* waits for the daemon to stop */
    STREAM_ENDED     /* only its last bytes and its status are left */
};

struct stream {
    struct call call;
    struct errand errand;
    struct hub *hub;
    struct peer *peer; /* NULL once closed; a stepping stream outlives it */
    enum stream_state state;
    struct request request;
    struct reply reply;
    struct event *deadline;
    double last_moved;
    uint64_t jobs_ended_before_step;

    jumble_buffer inbox;
    size_t unacknowledged; /* bytes held out of the flow-control window */
    bool input_ended;

    struct holder holder;
    size_t call_bytes; /* all that the call held when the loop last had it */

    LIST_ENTRY(stream) link;
    LIST_ENTRY(stream) watcher_link;
};

/* ---- States, and ends ---- */

static void note_buffers(struct stream *stream)
{
    bool is_lent = stream->state == STREAM_STEPPING;
    if (!is_lent)
        stream->call_bytes =
            stream->call.request_bytes + stream->call.input.capacity + stream->call.reply.capacity;
    size_t own = stream->inbox.capacity + stream->reply.outbox.capacity;
    backlog_note(&stream->hub->backlog, &stream->holder, own + stream->call_bytes,
                 is_lent ? own : own + stream->call_bytes);
}

static void enter(struct stream *stream, enum stream_state state)
{
    if (stream->state == STREAM_WATCHING)
        LIST_REMOVE(stream, watcher_link);
    if (state == STREAM_WATCHING)
        LIST_INSERT_HEAD(&stream->hub->watchers, stream, watcher_link);
    stream->state = state;
}

static void end_call(struct stream *stream)
{
    if (stream->call.method && stream->state != STREAM_ENDED)
        roster_remove(&stream->call, stream->reply.has_status && stream->reply.status == JUMBLE_OK,
                      stream->hub->limits.slow_query);
    enter(stream, STREAM_ENDED);
    call_clean_up(&stream->call);
}

/* Ends the call, or abandons its step. */
static void let_go(struct stream *stream)
{
    if (stream->state == STREAM_STEPPING)
        atomic_store(&stream->call.abandoned, true);
    else
        end_call(stream);
    jumble_buffer_free(&stream->inbox);
    note_buffers(stream);
}

static void fail(struct stream *stream, jumble_status status, const char *message)
{
    reply_abort(&stream->reply, status, message);
    let_go(stream);
    peer_flush_soon(stream->peer);
}

static void stop_call(struct call *call, jumble_status status, const char *message)
{
    struct stream *stream = CONTAINER_OF(call, struct stream, call);
    if (stream->peer)
        fail(stream, status, message);
}

static void free_stream(struct stream *stream)
{
    grant_release(stream->request.grant);
    free(stream);
}

static void refuse(struct stream *stream, enum limit limit, const jumble_error *error)
{
    peer_note_refusal(stream->peer, limit, error->message);
    fail(stream, error->status, error->message);
}

static void give_way(struct holder *holder)
{
    struct stream *stream = CONTAINER_OF(holder, struct stream, holder);
    jumble_error error;
    jumble_error_set(&error, JUMBLE_RESOURCE_EXHAUSTED,
                     "the daemon is at its limit of %" PRIu64
                     " buffered bytes (max-buffered), and this call held the most",
                     stream->hub->limits.buffered);
    refuse(stream, LIMIT_BUFFERED, &error);
}

/* May fail any stream, and this one too. */
static void buffers_grew(struct stream *stream)
{
    note_buffers(stream);
    backlog_trim(&stream->hub->backlog, stream->hub->limits.buffered);
}

void stream_close(struct stream *stream)
{
    struct tally *tally = &stream->hub->tally;
    struct peer *peer = stream->peer;
    peer->idle_since = jumble_now();
    tally_call(tally, stream->request.method,
               stream->reply.status_queued ? stream->reply.status : JUMBLE_CANCELLED,
               peer->idle_since - stream->call.began);
    tally->calls--;
    peer->stream_count--;
    LIST_REMOVE(stream, link);
    stream->peer = NULL;
    if (stream->deadline)
        event_free(stream->deadline);
    reply_free(&stream->reply);
    let_go(stream);
    if (stream->state != STREAM_STEPPING)
        free_stream(stream);
}

/* ---- From messages to steps ---- */

static void start_step(struct stream *stream, enum lane lane)
{
    note_buffers(stream); /* while the call is still the loop's to look at */
    enter(stream, STREAM_STEPPING);
    note_buffers(stream);
    stream->jobs_ended_before_step = stream->hub->jobs_ended;
    stopwatch_start(&stream->call.work);
    stream->errand.step.is_long = stream->call.work.earlier > LONG_CALL_SECONDS;
    lanes_submit(stream->hub->lanes, lane, &stream->errand);
}

static void acknowledge_input(struct stream *stream)
{
    if (!stream->input_ended && stream->unacknowledged > 0)
        peer_check_queued(stream->peer,
                          nghttp2_session_consume_stream(stream->peer->session, stream->reply.id,
                                                         stream->unacknowledged));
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

static jumble_status take_message(struct stream *stream, jumble_span *rest, jumble_span *message,
                                  jumble_error *error)
{
    bool has_role = stream->request.role != ROLE_NONE;
    jumble_status status = jumble_grpc_take(
        rest, has_role ? stream->hub->limits.message : STRANGER_MESSAGE, message, error);
    if (status != JUMBLE_RESOURCE_EXHAUSTED)
        return status;
    if (!has_role)
        jumble_error_set(error, status, "without a token, a message has at most %d bytes",
                         STRANGER_MESSAGE);
    peer_note_refusal(stream->peer, LIMIT_MESSAGE, error->message);
    return status;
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
    JUMBLE_TRY(take_message(stream, &rest, &message, error));
    if (message.data ? rest.size > 0 : rest.size == 0 && stream->input_ended)
        return JUMBLE_INVALID(error, "%s takes exactly one message", call->method->name);
    if (call->method->lane == LANE_LOOP && message.size > MAX_MESSAGE_ON_LOOP)
        return JUMBLE_INVALID(error, "%s takes at most %d bytes", call->method->name,
                              MAX_MESSAGE_ON_LOOP);
    if (!stream->input_ended)
        return JUMBLE_OK;
    if (!message.data)
        return cut_short(error);
    if (call->method->shortcut && message.size <= MAX_SHORTCUT_ON_LOOP &&
        call->method->shortcut(call, message)) {
        reply_send(&stream->reply, &call->reply);
        reply_end(&stream->reply, JUMBLE_OK, NULL);
        let_go(stream);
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
        JUMBLE_TRY(take_message(stream, &rest, &message, error));
    while (message.data);
    if (rest.size < stream->inbox.size) {
        JUMBLE_TRY(hand_over(stream, stream->inbox.size - rest.size, error));
        start_step(stream, LANE_SHARED);
    } else if (stream->input_ended) {
        if (rest.size > 0)
            return cut_short(error);
        start_step(stream, stream->call.method->lane);
    }
    return JUMBLE_OK;
}

/* Starts the next step if the call is ready for one. */
static void advance(struct stream *stream)
{
    if (reply_unsent(&stream->reply) >= CALL_REPLY_BYTES)
        return;
    if (stream->state == STREAM_SENDING)
        start_step(stream, stream->call.method->lane);
    if (stream->state != STREAM_READING)
        return;
    /* Only a stream that is reading opens its window, which is what slows an upload down. */
    acknowledge_input(stream);
    jumble_error error;
    jumble_status status = stream->call.method->streams_input
                               ? read_streamed_messages(stream, &error)
                               : read_only_message(stream, &error);
    if (status != JUMBLE_OK)
        fail(stream, status, error.message);
}

/* ---- From steps to the reply ---- */

static void run_step(struct errand *errand) /* on a lane's thread */
{
    call_step(&CONTAINER_OF(errand, struct stream, errand)->call);
}

static enum stream_state state_after_step(const struct stream *stream)
{
    enum call_next next = stream->call.next;
    if (next == CALL_LATER && stream->jobs_ended_before_step == stream->hub->jobs_ended)
        return STREAM_WATCHING;
    if (next == CALL_AT_STOP && !atomic_load(&stream->hub->service->stopping))
        return STREAM_PARKED;
    return next == CALL_INPUT ? STREAM_READING : STREAM_SENDING;
}

static void step_ended(struct errand *errand)
{
    struct stream *stream = CONTAINER_OF(errand, struct stream, errand);
    struct call *call = &stream->call;
    stopwatch_stop(&stream->call.work);
    if (call->next == CALL_LATER) /* a watcher's many glances are not long work */
        stream->call.work = (struct stopwatch){0};
    enter(stream, state_after_step(stream));
    if (!stream->peer) {
        let_go(stream);
        free_stream(stream);
        return;
    }
    stream->last_moved = jumble_now();
    peer_flush_soon(stream->peer);
    reply_send(&stream->reply, &call->reply);
    if (call->next == CALL_DONE)
        reply_end(&stream->reply, call->error.status, call->error.message);
    if (stream->reply.has_status)
        let_go(stream);
    buffers_grew(stream);
    advance(stream);
}

struct stream *stream_new(struct peer *peer, int32_t id)
{
    struct stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return NULL;
    stream->hub = peer->hub;
    stream->peer = stream->reply.peer = peer;
    stream->reply.id = id;
    stream->call.service = peer->hub->service;
    stream->errand =
        (struct errand){.run = run_step, .done = step_ended, .step.client = peer->client};
    stream->call.step = &stream->errand.step;
    stream->holder.give_way = give_way;
    stream->call.began = stream->last_moved = jumble_now();
    request_init(&stream->request, peer);
    LIST_INSERT_HEAD(&peer->streams, stream, link);
    peer->stream_count++;
    peer->hub->tally.calls++;
    return stream;
}

/* ---- What happens on the wire ---- */

void stream_take_header(struct stream *stream, jumble_span name, jumble_span value)
{
    request_take_header(&stream->request, stream->peer, name, value);
}

static void on_deadline(evutil_socket_t unused, short what, void *stream)
{
    (void)unused, (void)what;
    fail(stream, JUMBLE_DEADLINE_EXCEEDED, "the call's deadline has passed");
}

static bool set_deadline(struct stream *stream)
{
    if (stream->request.timeout > JUMBLE_LONGEST_TIMEOUT)
        return true;
    struct timeval wait = jumble_timeval(stream->request.timeout);
    stream->deadline = evtimer_new(stream->hub->events, on_deadline, stream);
    return stream->deadline && evtimer_add(stream->deadline, &wait) == 0;
}

static jumble_status begin_call(struct stream *stream, jumble_error *error)
{
    const struct request *request = &stream->request;
    stream->reply.names_encodings = request->is_encoded;
    if (!request->is_grpc || !request->is_post) {
        stream->reply.http_status = request->is_grpc ? "405" : "415";
        return JUMBLE_INVALID(error, "%s",
                              request->is_grpc ? "the method must be POST"
                                               : "the content type must be application/grpc");
    }
    JUMBLE_TRY(request_check(request, stream->peer, error));
    struct call *call = &stream->call;
    call->method = methods_get(request->method);
    call->grant = request->grant;
    call->peer = stream->peer->name;
    call->stop = stop_call;
    roster_add(call);
    if (call->grant && call->grant->is_named)
        stream->errand.step.client =
            FIRST_NAMED_CLIENT +
            (unsigned)call->grant->team % (SCHEDULER_CLIENTS - FIRST_NAMED_CLIENT);
    return set_deadline(stream) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

void stream_headers_ended(struct stream *stream)
{
    jumble_error error;
    if (stream->state == STREAM_READING && begin_call(stream, &error) != JUMBLE_OK)
        fail(stream, error.status, error.message);
}

void stream_take_data(struct stream *stream, jumble_span data)
{
    if (stream->reply.has_status)
        return;
    stream->last_moved = jumble_now();
    stream->unacknowledged += data.size;
    if (stream->request.role == ROLE_NONE) /* enough to tell that it is too long */
        data.size = JUMBLE_MIN(data.size, 2 * STRANGER_MESSAGE - stream->inbox.size);
    if (jumble_buffer_append(&stream->inbox, data.data, data.size))
        buffers_grew(stream);
    else
        fail(stream, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
}

void stream_frame_ended(struct stream *stream, bool ends_input)
{
    stream->input_ended |= ends_input;
    advance(stream);
}

void stream_data_sent(struct stream *stream)
{
    if (stream->state == STREAM_ENDED && reply_unsent(&stream->reply) == 0)
        return;
    stream->last_moved = jumble_now();
    advance(stream);
}

/* ---- What happens with time ---- */

void streams_wake_watchers(struct hub *hub)
{
    while (!LIST_EMPTY(&hub->watchers)) {
        struct stream *stream = LIST_FIRST(&hub->watchers);
        enter(stream, STREAM_SENDING);
        if (atomic_load(&hub->service->stopping))
            fail(stream, JUMBLE_UNAVAILABLE,
                 "the daemon is stopping, and resumes the job when it starts again");
        advance(stream);
    }
}

void streams_wake_parked(struct peer *peer)
{
    for (struct stream *at = LIST_FIRST(&peer->streams); at; at = LIST_NEXT(at, link)) {
        if (at->state != STREAM_PARKED)
            continue;
        enter(at, STREAM_SENDING);
        advance(at);
    }
}

void streams_end_stalled(struct peer *peer, double now)
{
    double limit = peer->hub->limits.stall;
    for (struct stream *at = LIST_FIRST(&peer->streams); at; at = LIST_NEXT(at, link)) {
        if (now - at->last_moved < limit || at->state == STREAM_STEPPING || at->reply.status_queued)
            continue;
        bool awaits_reader = reply_unsent(&at->reply) > 0 || at->state == STREAM_ENDED;
        if (!awaits_reader && at->state != STREAM_READING)
            continue;
        jumble_error error;
        jumble_error_set(
            &error, JUMBLE_RESOURCE_EXHAUSTED, "the client %s for the limit of %g s (max-stall)",
            awaits_reader ? "took none of the reply" : "sent no more of the request", limit);
        refuse(at, LIMIT_STALL, &error);
    }
}

void streams_end_revoked(struct peer *peer)
{
    for (struct stream *at = LIST_FIRST(&peer->streams); at; at = LIST_NEXT(at, link))
        if (at->request.grant && !tokens_uphold(peer->hub->credentials->tokens, at->request.grant))
            fail(at, JUMBLE_UNAUTHENTICATED, "the token was revoked or changed during the call");
}
