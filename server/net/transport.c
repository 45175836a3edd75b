#include "net/transport.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "net/connection.h"
#include "net/session.h"
#include "net/stream.h"
#include "rpc/roster.h"

#define TICK_SECONDS 0.1
#define LONGEST_CHECK_PERIOD 1.0

struct transport {
    struct hub hub;
    struct event *tick; /* pending while there is any connection */
    struct event *job_ended;
    double next_check; /* of the limits on time */
    double drain_began;
    bool has_said_goodbye;
};

static void on_job_ended(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct hub *hub = context;
    hub->jobs_ended++;
    streams_wake_watchers(hub);
}

void transport_wake_watchers(struct transport *transport)
{
    event_active(transport->job_ended, 0, 0);
}

void transport_end_revoked(struct transport *transport)
{
    for (struct peer *at = TAILQ_FIRST(&transport->hub.peers); at; at = TAILQ_NEXT(at, link))
        streams_end_revoked(at);
}

bool transport_exit_when_idle(struct transport *transport)
{
    transport->hub.exit_when_idle = true;
    hub_check_idle(&transport->hub);
    return !TAILQ_EMPTY(&transport->hub.peers);
}

/* The first GOAWAY warns. A tick or two later, the second names the last call to be served. */
void transport_drain(struct transport *transport)
{
    struct hub *hub = &transport->hub;
    atomic_store(&hub->service->stopping, true);
    transport->drain_began = jumble_now();
    for (struct peer *at = TAILQ_FIRST(&hub->peers); at; at = TAILQ_NEXT(at, link)) {
        if (!at->session)
            continue;
        peer_check_queued(at, nghttp2_submit_shutdown_notice(at->session));
        streams_wake_parked(at);
        peer_flush_soon(at);
    }
    transport_exit_when_idle(transport);
}

static void go_on_draining(struct transport *transport, double seconds)
{
    struct hub *hub = &transport->hub;
    if (seconds >= hub->limits.drain)
        event_base_loopbreak(hub->events);
    if (seconds < TICK_SECONDS || transport->has_said_goodbye)
        return;
    transport->has_said_goodbye = true;
    for (struct peer *at = TAILQ_FIRST(&hub->peers), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        if (at->has_greeted) {
            session_say_goodbye(at, "");
            peer_flush_soon(at);
        } else {
            connection_close(at);
        }
    }
}

/* One walk over all connections is cheaper than a timer that each call would have to move. */
static void check_times(struct transport *transport, double now)
{
    const struct limits *limits = &transport->hub.limits;
    double shortest = JUMBLE_MIN(limits->handshake, JUMBLE_MIN(limits->stall, limits->idle));
    transport->next_check = now + JUMBLE_MIN(shortest / 10, LONGEST_CHECK_PERIOD);
    for (struct peer *at = TAILQ_FIRST(&transport->hub.peers), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        connection_check_time(at, now);
    }
}

static void on_tick(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct transport *transport = context;
    double now = jumble_now();
    lanes_review(transport->hub.lanes);
    streams_wake_watchers(&transport->hub);
    transport->hub.tally.refusals[LIMIT_QUERY] +=
        roster_end_overdue(transport->hub.service, transport->hub.limits.query);
    if (now >= transport->next_check)
        check_times(transport, now);
    if (atomic_load(&transport->hub.service->stopping))
        go_on_draining(transport, now - transport->drain_began);
    if (TAILQ_EMPTY(&transport->hub.peers))
        event_del(transport->tick);
}

void transport_adopt(struct transport *transport, int socket, const struct sockaddr *from,
                     socklen_t from_size)
{
    struct hub *hub = &transport->hub;
    struct timeval period = jumble_timeval(TICK_SECONDS);
    if (!evtimer_pending(transport->tick, NULL) && evtimer_add(transport->tick, &period) != 0) {
        close(socket);
        return;
    }
    /* The oldest stranger makes room, so a crowd of them cannot keep out a client with a token. */
    if (hub->tally.connections >= hub->limits.connections + SPARE_CONNECTIONS) {
        jumble_error reason;
        hub_say_full(hub, &reason);
        connection_dismiss(TAILQ_FIRST(&hub->strangers), LIMIT_CONNECTIONS, reason.message);
    }
    connection_open(hub, socket, from, from_size);
}

struct transport *transport_new(struct event_base *events, struct service *service,
                                const struct credentials *credentials, struct limits limits)
{
    struct transport *transport = calloc(1, sizeof *transport);
    if (!transport)
        return NULL;
    struct hub *hub = &transport->hub;
    hub->events = events;
    hub->service = service;
    hub->credentials = credentials;
    hub->limits = limits;
    TAILQ_INIT(&service->calls);
    TAILQ_INIT(&hub->peers);
    TAILQ_INIT(&hub->strangers);
    hub->lanes = lanes_new(events, &hub->tally.connections);
    transport->tick = event_new(events, -1, EV_PERSIST, on_tick, transport);
    transport->job_ended = event_new(events, -1, 0, on_job_ended, hub);
    if (!hub->lanes || !transport->tick || !transport->job_ended) {
        transport_free(transport);
        return NULL;
    }
    service->scheduler = lanes_scheduler(hub->lanes);
    return transport;
}

const struct hub *transport_hub(const struct transport *transport)
{
    return &transport->hub;
}

void transport_stop(struct transport *transport)
{
    struct hub *hub = &transport->hub;
    while (!TAILQ_EMPTY(&hub->peers))
        connection_close(TAILQ_FIRST(&hub->peers));
    lanes_free(hub->lanes);
    hub->lanes = NULL;
}

void transport_free(struct transport *transport)
{
    if (!transport)
        return;
    transport_stop(transport);
    if (transport->tick)
        event_free(transport->tick);
    if (transport->job_ended)
        event_free(transport->job_ended);
    jumble_buffer_free(&transport->hub.output);
    free(transport);
}
