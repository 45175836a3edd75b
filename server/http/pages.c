#include "http/pages.h"

#include <event2/bufferevent.h>
#include <event2/http.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "http/metrics.h"
#include "net/listener.h"

#define MAX_REQUEST 8192
#define PATIENCE_SECONDS 10
#define SILENT_SECONDS 5 /* a database that has not answered for so long is down */
/* The same while it is being written, which keeps readers out if it has a rollback journal. */
#define CHANGING_SECONDS 600

/* evhttp has no limit on connections, and shows one only by asking for its bufferevent. */
struct visitor {
    struct pages *pages;
    struct bufferevent *stream;           /* a reference, until the connection is known */
    struct evhttp_connection *connection; /* from then on */
    TAILQ_ENTRY(visitor) link;
};

struct pages {
    const struct hub *hub;
    struct listener *listener;
    struct evhttp *http;

    TAILQ_HEAD(, visitor) visitors; /* oldest first */
    size_t visitor_count;
    struct event *visitor_came;

    /* The loop may not read the database, so a lane does, every second. */
    struct event *measure_timer;
    struct errand errand;
    bool is_measuring;
    jumble_server_status measured; /* these two are the lane's meanwhile */
    jumble_status outcome;
    jumble_server_status stored;
    bool has_stored;
    double last_answer; /* when the database gave it */
    double last_change; /* when one was last seen being written */
};

/* ---- The database's figures ---- */

static void measure(struct errand *errand) /* on a lane's thread */
{
    struct pages *pages = CONTAINER_OF(errand, struct pages, errand);
    pages->outcome = store_measure(pages->hub->service->store, &pages->measured, NULL);
}

static void keep_measure(struct errand *errand)
{
    struct pages *pages = CONTAINER_OF(errand, struct pages, errand);
    pages->is_measuring = false;
    pages->has_stored = pages->outcome == JUMBLE_OK;
    pages->stored = pages->measured;
    /* Damage to one part leaves the others answering. */
    if (pages->has_stored || pages->outcome == JUMBLE_DATA_LOSS)
        pages->last_answer = jumble_now();
}

static bool is_database_silent(const struct pages *pages)
{
    double now = jumble_now();
    return now - pages->last_answer >
           (now - pages->last_change > SILENT_SECONDS ? SILENT_SECONDS : CHANGING_SECONDS);
}

static void on_measure_timer(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct pages *pages = context;
    if (pages->is_measuring && store_is_changing(pages->hub->service->store))
        pages->last_change = jumble_now();
    if (!pages->is_measuring)
        lanes_submit(pages->hub->lanes, LANE_SHARED, &pages->errand);
    pages->is_measuring = true;
}

/* ---- Connections ---- */

static void forget(struct visitor *visitor)
{
    TAILQ_REMOVE(&visitor->pages->visitors, visitor, link);
    visitor->pages->visitor_count--;
    if (visitor->stream)
        bufferevent_decref(visitor->stream);
    free(visitor);
}

static void on_visitor_left(struct evhttp_connection *connection, void *visitor)
{
    (void)connection;
    forget(visitor);
}

/* By now evhttp has made the connection the context of its bufferevent, or has freed both. */
static void on_visitor_came(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct pages *pages = context;
    for (struct visitor *at = TAILQ_FIRST(&pages->visitors), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        if (at->connection) {
            if (pages->visitor_count > MAX_VISITORS) {
                evhttp_connection_set_closecb(at->connection, NULL, NULL);
                evhttp_connection_free(at->connection);
                forget(at);
            }
            continue;
        }
        bufferevent_getcb(at->stream, NULL, NULL, NULL, (void **)&at->connection);
        if (!at->connection) {
            forget(at);
            continue;
        }
        evhttp_connection_set_closecb(at->connection, on_visitor_left, at);
        bufferevent_decref(at->stream);
        at->stream = NULL;
    }
    listener_resume(pages->listener);
}

/* Given NULL, evhttp makes its own, which only its timeout then limits. */
static struct bufferevent *make_stream(struct event_base *events, void *context)
{
    struct pages *pages = context;
    struct visitor *visitor = calloc(1, sizeof *visitor);
    if (!visitor || !(visitor->stream = bufferevent_socket_new(events, -1, 0))) {
        free(visitor);
        return NULL;
    }
    bufferevent_incref(visitor->stream);
    bufferevent_setwatermark(visitor->stream, EV_READ, 0, 2 * MAX_REQUEST);
    visitor->pages = pages;
    TAILQ_INSERT_TAIL(&pages->visitors, visitor, link);
    pages->visitor_count++;
    evconnlistener_disable(listener_acceptor(pages->listener)); /* one at a time */
    event_active(pages->visitor_came, 0, 0);
    return visitor->stream;
}

/* ---- Requests ---- */

/* One request per connection, so that replies cannot pile up. */
static void answer(struct evhttp_request *request, int code, const char *text)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    struct evbuffer *body = evhttp_request_get_output_buffer(request);
    bool is_whole = evhttp_add_header(headers, "Connection", "close") == 0 &&
                    evhttp_add_header(headers, "Content-Type", "text/plain; version=0.0.4") == 0 &&
                    evbuffer_add(body, text, strlen(text)) == 0;
    if (!is_whole || code == HTTP_INTERNAL ||
        evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
        evbuffer_drain(body, evbuffer_get_length(body));
    evhttp_send_reply(request, is_whole ? code : HTTP_INTERNAL, NULL, NULL);
}

static void on_request(struct evhttp_request *request, void *context)
{
    const struct pages *pages = context;
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    bool is_silent = is_database_silent(pages);
    if (path && strcmp(path, "/health") == 0) {
        const char *trouble = atomic_load(&pages->hub->service->stopping) ? "stopping\n"
                              : is_silent ? "the database does not answer\n"
                                          : NULL;
        answer(request, trouble ? HTTP_SERVUNAVAIL : HTTP_OK, trouble ? trouble : "ok\n");
    } else if (path && strcmp(path, "/metrics") == 0) {
        bool is_whole = metrics_write(evhttp_request_get_output_buffer(request), pages->hub,
                                      pages->has_stored && !is_silent ? &pages->stored : NULL);
        answer(request, is_whole ? HTTP_OK : HTTP_INTERNAL, "");
    } else {
        answer(request, HTTP_NOTFOUND, "the pages are /health and /metrics\n");
    }
}

jumble_status pages_open(const struct hub *hub, const jumble_address *address, struct pages **out,
                         jumble_error *error)
{
    static const struct timeval second = {1, 0};
    struct pages *pages = *out = calloc(1, sizeof *pages);
    if (!pages)
        return JUMBLE_NO_MEMORY(error);
    pages->hub = hub;
    pages->errand = (struct errand){.run = measure, .done = keep_measure};
    TAILQ_INIT(&pages->visitors);
    JUMBLE_TRY(listener_open(hub->events, address, NULL, NULL, &pages->listener, error));
    pages->visitor_came = event_new(hub->events, -1, 0, on_visitor_came, pages);
    pages->measure_timer = event_new(hub->events, -1, EV_PERSIST, on_measure_timer, pages);
    pages->http = evhttp_new(hub->events);
    if (!pages->visitor_came || !pages->measure_timer || !pages->http ||
        evtimer_add(pages->measure_timer, &second) != 0 ||
        !evhttp_bind_listener(pages->http, listener_acceptor(pages->listener)))
        return JUMBLE_NO_MEMORY(error);
    listener_disown_acceptor(pages->listener);
    evhttp_set_allowed_methods(pages->http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
    evhttp_set_max_headers_size(pages->http, MAX_REQUEST);
    evhttp_set_max_body_size(pages->http, 0);
    evhttp_set_timeout(pages->http, PATIENCE_SECONDS);
    evhttp_set_bevcb(pages->http, make_stream, pages);
    evhttp_set_gencb(pages->http, on_request, pages);
    measure(&pages->errand); /* the loop has not begun */
    keep_measure(&pages->errand);
    return JUMBLE_OK;
}

const char *pages_address(const struct pages *pages)
{
    return listener_address(pages->listener);
}

void pages_free(struct pages *pages)
{
    if (!pages)
        return;
    if (pages->http)
        evhttp_free(pages->http);
    for (struct visitor *at = TAILQ_FIRST(&pages->visitors), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        forget(at);
    }
    listener_free(pages->listener);
    if (pages->visitor_came)
        event_free(pages->visitor_came);
    if (pages->measure_timer)
        event_free(pages->measure_timer);
    free(pages);
}
