#include "net/connection.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "log.h"
#include "net/session.h"
#include "net/stream.h"

/* Frames that may wait for a client that does not read, besides a few per call. */
#define SPARE_FRAMES 1024

struct connection {
    struct peer peer;
    jumble_link link;
    bool is_handshaking;
    struct event *readable;
    jumble_buffer output; /* what the socket has refused */
    double last_sent;     /* while there is any */
    struct holder holder;
};

static struct connection *connection_of(struct peer *peer)
{
    return CONTAINER_OF(peer, struct connection, peer);
}

static void drop_output(struct connection *connection)
{
    jumble_buffer_free(&connection->output);
    backlog_note(&connection->peer.hub->backlog, &connection->holder, 0, 0);
}

void connection_close(struct peer *peer)
{
    struct connection *connection = connection_of(peer);
    session_end(peer);
    if (connection->readable)
        event_free(connection->readable);
    if (peer->writable)
        event_free(peer->writable);
    jumble_link_close(&connection->link);
    drop_output(connection);
    peer_leave(peer);
    free(connection);
}

/* `cause` is NULL if the client just hung up. */
static void close_for(struct connection *connection, const char *cause)
{
    char message[256];
    if (cause) {
        snprintf(message, sizeof message, "%s: %s",
                 connection->is_handshaking ? "the TLS handshake failed" : "closing the connection",
                 cause);
        log_client_trouble(connection->peer.name.text, message);
    }
    connection_close(&connection->peer);
}

static void give_way(struct holder *holder)
{
    struct connection *connection = CONTAINER_OF(holder, struct connection, holder);
    connection->peer.hub->tally.refusals[LIMIT_BUFFERED]++;
    drop_output(connection);
    peer_fail(&connection->peer, "it does not read, and the daemon is at its limit (max-buffered)");
}

/* Sends through the hub's buffer, and keeps that only if the socket is full. */
static bool send_output(struct connection *connection)
{
    struct hub *hub = connection->peer.hub;
    bool was_blocked = connection->output.size > 0;
    ssize_t sent = jumble_http2_flush(connection->peer.session, &connection->link,
                                      was_blocked ? &connection->output : &hub->output);
    if (hub->output.size > 0) {
        connection->output = hub->output;
        hub->output = (jumble_buffer){0};
    }
    if (sent < 0)
        return false;
    hub->tally.bytes_sent += (size_t)sent;
    if (connection->output.size == 0) {
        drop_output(connection);
        return true;
    }
    if (sent > 0 || !was_blocked)
        connection->last_sent = jumble_now();
    size_t held = connection->output.capacity;
    backlog_note(&hub->backlog, &connection->holder, held, held);
    backlog_trim(&hub->backlog, hub->limits.buffered);
    return true;
}

/* A stranger is told so little that its socket never fills by chance. */
static bool is_flooding(const struct peer *peer)
{
    return !peer->is_admitted || nghttp2_session_get_outbound_queue_size(peer->session) >
                                     SPARE_FRAMES + 4 * peer->hub->limits.streams;
}

/* May close the connection. */
static void flush(struct connection *connection)
{
    struct peer *peer = &connection->peer;
    if (!peer->failure && !send_output(connection)) {
        close_for(connection, connection->link.failure);
        return;
    }
    bool is_blocked = connection->output.size > 0;
    if (peer->failure)
        close_for(connection, peer->failure);
    else if (is_blocked && is_flooding(peer))
        close_for(connection, "it keeps sending, and does not read");
    else if (is_blocked && event_add(peer->writable, NULL) != 0)
        close_for(connection, "out of memory");
    else if (!is_blocked && !nghttp2_session_want_read(peer->session) &&
             !nghttp2_session_want_write(peer->session))
        connection_close(peer);
}

static bool wait_for(struct connection *connection, int events)
{
    if (events != POLLOUT)
        return event_add(connection->readable, NULL) == 0;
    return event_del(connection->readable) == 0 && event_add(connection->peer.writable, NULL) == 0;
}

/* Whatever follows the handshake is still in the socket, and wakes the connection again. */
static void shake_hands(struct connection *connection)
{
    jumble_link *link = &connection->link;
    if (!link->tls && !jumble_link_start_tls(link, connection->peer.hub->credentials->tls, true)) {
        close_for(connection, "out of memory");
        return;
    }
    int wanted = jumble_link_handshake(link);
    if (wanted < 0)
        close_for(connection, link->failure);
    else if (!wait_for(connection, wanted))
        close_for(connection, "out of memory");
    else
        connection->is_handshaking = wanted != 0;
}

static void on_writable(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    struct connection *connection = context;
    if (connection->is_handshaking)
        shake_hands(connection);
    else
        flush(connection);
}

static void receive(struct connection *connection)
{
    struct peer *peer = &connection->peer;
    uint8_t *input = peer->hub->input;
    /* Every frame of one read is answered before any answer is sent, so a stranger's is short. */
    ssize_t size = jumble_link_receive(&connection->link, input,
                                       peer->is_admitted ? READ_SIZE : JUMBLE_TLS_RECORD);
    if (size < 0)
        close_for(connection, connection->link.failure);
    if (size <= 0)
        return;
    peer->hub->tally.bytes_received += (size_t)size;
    ssize_t used = peer->session || session_start(peer)
                       ? nghttp2_session_mem_recv(peer->session, input, (size_t)size)
                       : NGHTTP2_ERR_NOMEM;
    if (used == NGHTTP2_ERR_BAD_CLIENT_MAGIC)
        close_for(connection, connection->link.tls ? "it does not speak gRPC"
                                                   : "it does not speak gRPC over plain HTTP/2");
    else if (used < 0)
        close_for(connection, nghttp2_strerror((int)used));
    else
        flush(connection);
}

static void on_readable(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    struct connection *connection = context;
    if (connection->is_handshaking)
        shake_hands(connection);
    else
        receive(connection);
}

void connection_open(struct hub *hub, int socket, const struct sockaddr *from, socklen_t from_size)
{
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        close(socket);
        return;
    }
    struct peer *peer = &connection->peer;
    peer_join(peer, hub);
    peer->name = jumble_name_endpoint(from, from_size);
    peer->client = (unsigned)socket % FIRST_NAMED_CLIENT;
    peer->is_owner = from->sa_family == AF_UNIX;
    connection->is_handshaking = !peer->is_owner && hub->credentials->tls;
    connection->link.socket = socket;
    connection->holder.give_way = give_way;
    connection->readable =
        event_new(hub->events, socket, EV_READ | EV_PERSIST, on_readable, connection);
    peer->writable = event_new(hub->events, socket, EV_WRITE, on_writable, connection);
    if (!connection->readable || !peer->writable || event_add(connection->readable, NULL) != 0)
        close_for(connection, "out of memory");
}

void connection_dismiss(struct peer *peer, enum limit limit, const char *reason)
{
    peer_note_refusal(peer, limit, reason);
    if (peer->session && !peer->failure) {
        session_say_goodbye(peer, reason);
        send_output(connection_of(peer));
    }
    connection_close(peer);
}

static void time_out(struct peer *peer, enum limit limit, const char *what, double seconds,
                     const char *setting)
{
    char reason[160];
    snprintf(reason, sizeof reason, "the client %s for the limit of %g s (%s)", what, seconds,
             setting);
    connection_dismiss(peer, limit, reason);
}

void connection_check_time(struct peer *peer, double now)
{
    const struct connection *connection = connection_of(peer);
    const struct limits *limits = &peer->hub->limits;
    if (!peer->has_greeted) {
        if (now - peer->idle_since >= limits->handshake)
            time_out(peer, LIMIT_HANDSHAKE, "left its handshake unfinished", limits->handshake,
                     "max-handshake");
    } else if (connection->output.size > 0 && now - connection->last_sent >= limits->stall) {
        time_out(peer, LIMIT_STALL, "read nothing", limits->stall, "max-stall");
    } else if (peer->stream_count > 0) {
        streams_end_stalled(peer, now);
    } else if (connection->output.size == 0 && now - peer->idle_since >= limits->idle) {
        time_out(peer, LIMIT_IDLE, "made no call", limits->idle, "max-idle");
    }
}
