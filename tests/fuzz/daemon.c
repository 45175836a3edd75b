#include "daemon.h"

#include <errno.h>
#include <event2/thread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "fuzz.h"
#include "log.h"
#include "net/transport.h"
#include "settings.h"

#define MOMENT_MICROSECONDS 3000

static struct settings settings;
static struct credentials credentials;
static struct event_base *events;
static struct event *moment;

static struct service service;
static struct transport *transport;
static const struct hub *hub;

static int client;
static struct event *readable;
static jumble_buffer received;
static bool is_closed; /* by the daemon */
static bool is_quiet;

static void on_moment(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what, (void)context;
    is_quiet = true;
}

static void on_readable(evutil_socket_t socket, short what, void *context)
{
    (void)what, (void)context;
    uint8_t *room = jumble_buffer_room(&received, READ_SIZE);
    REQUIRE(room);
    ssize_t size = read(socket, room, READ_SIZE);
    if (size > 0)
        received.size += (size_t)size;
    is_closed = size == 0 || (size < 0 && errno != EAGAIN);
    if (is_closed)
        event_del(readable);
}

static void turn(void)
{
    is_quiet = false;
    REQUIRE(event_add(moment, &(struct timeval){0, MOMENT_MICROSECONDS}) == 0);
    REQUIRE(event_base_loop(events, EVLOOP_ONCE) == 0);
}

static void on_job_ended(void *context)
{
    transport_wake_watchers(context);
}

static void prepare_once(void)
{
    static const char tokens[] = "admin " ADMIN_TOKEN "\nread " READ_TOKEN "\n";
    char *flags[] = {"jumbled",
                     "--db=none",
                     "--private=scratch",
                     "--workers=1",
                     "--memory=256M",
                     "--max-batch=16",
                     "--max-dataset=1K",
                     "--max-name=16",
                     "--max-jobs=4",
                     "--max-message=1K",
                     "--max-metadata=1K",
                     "--max-streams=12",
                     NULL};
    signal(SIGPIPE, SIG_IGN);
    log_for_private_daemon();
    credentials.tokens_file = fuzz_file(tokens, strlen(tokens));
    REQUIRE(settings_read(&settings, JUMBLE_COUNT_OF(flags) - 1, flags, NULL) == JUMBLE_OK);
    REQUIRE(credentials_load(&credentials, NULL) == JUMBLE_OK);
    REQUIRE(evthread_use_pthreads() == 0);
    events = event_base_new();
    REQUIRE(events);
    moment = evtimer_new(events, on_moment, NULL);
}

const struct hub *daemon_start(void)
{
    if (!events)
        prepare_once();
    service = (struct service){.workers = (unsigned)settings.workers, .quotas = settings.quotas};
    REQUIRE(store_open(settings.database, settings.access, &service.store, NULL) == JUMBLE_OK);
    service.catalog = catalog_new(service.store, service.quotas.memory, 1);
    transport = transport_new(events, &service, &credentials, settings.limits);
    service.builders = builders_new(service.store, service.catalog, service.workers, service.quotas,
                                    on_job_ended, transport);
    REQUIRE(service.catalog && transport && service.builders);
    return hub = transport_hub(transport);
}

void daemon_stop(void)
{
    builders_stop(service.builders);
    store_interrupt(service.store);
    transport_stop(transport);
    builders_free(service.builders);
    transport_free(transport);
    catalog_free(service.catalog);
    store_close(service.store);
}

void daemon_connect(bool as_owner)
{
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    client = ends[0];
    is_closed = false;
    readable = event_new(events, client, EV_READ | EV_PERSIST, on_readable, NULL);
    REQUIRE(readable && event_add(readable, NULL) == 0);
    const struct sockaddr claimed = {.sa_family = as_owner ? AF_UNIX : AF_INET};
    transport_adopt(transport, ends[1], &claimed, sizeof claimed);
}

jumble_span daemon_exchange(jumble_buffer *bytes, bool patient)
{
    uint64_t awaited = hub->tally.bytes_received + bytes->size;
    while (!is_closed && hub->tally.bytes_received < awaited) {
        ssize_t sent = bytes->size ? write(client, bytes->data, bytes->size) : 0;
        if (sent > 0)
            jumble_buffer_drop_front(bytes, (size_t)sent);
        turn();
    }
    bytes->size = 0;
    while (hub->tally.calls > 0 && (patient || !is_quiet))
        turn();
    REQUIRE(event_base_loop(events, EVLOOP_NONBLOCK) >= 0);
    return (jumble_span){received.data, received.size};
}

void daemon_hang_up(void)
{
    event_free(readable);
    close(client);
    received.size = 0;
    while (hub->tally.connections > 0 || hub->backlog.bytes > 0)
        turn();
    REQUIRE(hub->tally.calls == 0 && hub->admitted == 0);
}

void daemon_wait_for_jobs(uint64_t ended)
{
    while (hub->jobs_ended < ended)
        turn();
}
