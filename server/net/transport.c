#include <stdlib.h>

#include "base/parallel.h"
#include "net/parts.h"

#define DRAIN_TICKS 50 /* tenths of a second */

static const struct timeval tenth = {0, 100000};

static void run_step(struct task *task) /* on a lane's thread */
{
    struct stream *stream = CONTAINER_OF(task, struct stream, task);
    struct transport *transport = stream->transport;
    call_step(&stream->call);
    pthread_mutex_lock(&transport->stepped_mutex);
    STAILQ_INSERT_TAIL(&transport->stepped, task, link);
    pthread_mutex_unlock(&transport->stepped_mutex);
    event_active(transport->steps_ended, 0, 0);
}

void transport_submit(struct transport *transport, enum lane lane, struct stream *stream)
{
    stream->task.run = run_step;
    pool_submit(transport->lanes[lane], &stream->task);
}

static void take_stepped(struct transport *transport)
{
    pthread_mutex_lock(&transport->stepped_mutex);
    struct task *task = STAILQ_FIRST(&transport->stepped);
    STAILQ_INIT(&transport->stepped);
    pthread_mutex_unlock(&transport->stepped_mutex);
    for (struct task *next; task; task = next) {
        next = STAILQ_NEXT(task, link);
        stream_step_ended(CONTAINER_OF(task, struct stream, task));
    }
}

static void on_steps_ended(evutil_socket_t unused, short what, void *transport)
{
    (void)unused, (void)what;
    take_stepped(transport);
}

static void on_watch(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    struct transport *transport = context;
    transport->jobs_ended += !(what & EV_TIMEOUT);
    for (struct connection *at = LIST_FIRST(&transport->connections); at; at = LIST_NEXT(at, link))
        for (struct stream *stream = LIST_FIRST(&at->streams); stream;
             stream = LIST_NEXT(stream, link))
            stream_wake(stream);
}

void transport_watch(struct transport *transport)
{
    if (!evtimer_pending(transport->watch_timer, NULL))
        evtimer_add(transport->watch_timer, &tenth);
}

void transport_wake_watchers(struct transport *transport)
{
    event_active(transport->job_ended, 0, 0);
}

/* The first GOAWAY warns, and the second names the last call that will be served. */
static void on_drain_tick(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct transport *transport = context;
    unsigned tick = transport->drain_ticks++;
    for (struct connection *at = LIST_FIRST(&transport->connections); at;
         at = LIST_NEXT(at, link)) {
        if (tick == 0)
            nghttp2_submit_shutdown_notice(at->session);
        else if (tick == 1)
            nghttp2_submit_goaway(at->session, NGHTTP2_FLAG_NONE,
                                  nghttp2_session_get_last_proc_stream_id(at->session),
                                  NGHTTP2_NO_ERROR, NULL, 0);
        connection_flush_soon(at);
    }
    if (tick < DRAIN_TICKS)
        evtimer_add(transport->drain_timer, &tenth);
    else
        event_base_loopbreak(transport->events);
}

void transport_drain(struct transport *transport)
{
    transport->draining = true;
    transport_exit_when_idle(transport);
    event_active(transport->drain_timer, 0, 0);
}

void transport_connection_closed(struct transport *transport)
{
    if (transport->exit_when_idle && LIST_EMPTY(&transport->connections))
        event_base_loopexit(transport->events, NULL);
}

void transport_exit_when_idle(struct transport *transport)
{
    transport->exit_when_idle = true;
    transport_connection_closed(transport);
}

void transport_adopt(struct transport *transport, int socket)
{
    connection_open(transport, socket);
}

struct transport *transport_new(struct event_base *events, struct service *service)
{
    struct transport *transport = calloc(1, sizeof *transport);
    if (!transport)
        return NULL;
    transport->events = events;
    transport->service = service;
    pthread_mutex_init(&transport->stepped_mutex, NULL);
    STAILQ_INIT(&transport->stepped);
    /* Spare threads keep queries flowing while some load a dataset. */
    transport->lanes[LANE_QUERY] = pool_new("jumbled-query", jumble_processors() + 4);
    service->query_threads = transport->lanes[LANE_QUERY];
    transport->lanes[LANE_SLOW] = pool_new("jumbled-slow", jumble_processors());
    transport->lanes[LANE_CONTROL] = pool_new("jumbled-control", 2);
    transport->lanes[LANE_WRITE] = pool_new("jumbled-write", 1);
    transport->drain_timer = evtimer_new(events, on_drain_tick, transport);
    transport->watch_timer = evtimer_new(events, on_watch, transport);
    transport->job_ended = event_new(events, -1, 0, on_watch, transport);
    transport->steps_ended = event_new(events, -1, 0, on_steps_ended, transport);
    if (transport->lanes[LANE_QUERY] && transport->lanes[LANE_SLOW] &&
        transport->lanes[LANE_CONTROL] && transport->lanes[LANE_WRITE] && transport->drain_timer &&
        transport->watch_timer && transport->job_ended && transport->steps_ended)
        return transport;
    transport_free(transport);
    return NULL;
}

void transport_stop(struct transport *transport)
{
    while (!LIST_EMPTY(&transport->connections))
        connection_close(LIST_FIRST(&transport->connections));
    for (size_t lane = 0; lane < LANES; lane++) {
        pool_free(transport->lanes[lane]);
        transport->lanes[lane] = NULL;
    }
    take_stepped(transport);
}

void transport_free(struct transport *transport)
{
    if (!transport)
        return;
    transport_stop(transport);
    struct event *events[] = {transport->drain_timer, transport->watch_timer, transport->job_ended,
                              transport->steps_ended};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(events); i++)
        if (events[i])
            event_free(events[i]);
    free(transport);
}
