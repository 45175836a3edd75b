/* jumbled: puts the store, the workers and the transport together, and runs the event loop.
 *
 * A private daemon serves one client, whose socket is its standard input. It first writes a line
 * there: a status number, and the message if it could not start. */
#include <event2/thread.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/parallel.h"
#include "http/pages.h"
#include "log.h"
#include "machine.h"
#include "net/listener.h"
#include "net/transport.h"
#include "settings.h"
#include "wire/standard_streams.h"
#include "work/heap.h"

struct daemon {
    struct settings settings;
    struct service service;
    struct event_base *events;
    struct event *signals[3];
    struct credentials credentials;
    struct transport *transport;
    struct listener *listeners[MAX_LISTENERS];
    struct pages *pages;
};

static bool is_private(const struct daemon *daemon)
{
    return daemon->settings.access != STORE_OWN;
}

static void stop_listening(struct daemon *daemon)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++) {
        listener_free(daemon->listeners[i]);
        daemon->listeners[i] = NULL;
    }
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct daemon *daemon = context;
    if (number == SIGHUP) {
        credentials_reload(&daemon->credentials);
        transport_end_revoked(daemon->transport);
        return;
    }
    if (atomic_load(&daemon->service.stopping) || is_private(daemon)) {
        event_base_loopbreak(daemon->events);
        return;
    }
    log_line(LOG_INFO, "stopping");
    stop_listening(daemon);
    builders_stop(daemon->service.builders);
    transport_drain(daemon->transport);
}

static void on_job_ended(void *transport)
{
    transport_wake_watchers(transport);
}

static void on_accept(struct evconnlistener *acceptor, evutil_socket_t socket,
                      struct sockaddr *from, int from_size, void *transport)
{
    (void)acceptor;
    transport_adopt(transport, socket, from, (socklen_t)from_size);
}

/* Connections must leave descriptors for the database, which has two or three per thread. */
static void fit_descriptors(struct limits *limits, uint64_t workers)
{
    uint64_t others =
        SPARE_CONNECTIONS + MAX_VISITORS + 64 + 3 * (2 * (uint64_t)jumble_processors() + workers);
    uint64_t files = machine_raise_open_files();
    if (files >= others + limits->connections)
        return;
    limits->connections = files > others ? files - others : 1;
    log_line(LOG_WARNING,
             "max-connections is lowered to %" PRIu64 ", to fit the limit of %" PRIu64
             " open files",
             limits->connections, files);
}

/* A SIGHUP that comes before its handler waits for that, so that the reload still happens. */
static void mask_hangups(int how)
{
    sigset_t hangup;
    sigemptyset(&hangup);
    sigaddset(&hangup, SIGHUP);
    pthread_sigmask(how, &hangup, NULL);
}

static bool make_parts(struct daemon *daemon)
{
    static const int signals[] = {SIGTERM, SIGINT, SIGHUP};
    struct service *service = &daemon->service;
    if (evthread_use_pthreads() != 0 || !(daemon->events = event_base_new()))
        return false;
    /* A private daemon takes SIGHUP as its command does, which may be under nohup. */
    for (size_t i = 0; i < JUMBLE_COUNT_OF(signals) - is_private(daemon); i++) {
        daemon->signals[i] = evsignal_new(daemon->events, signals[i], on_signal, daemon);
        if (!daemon->signals[i] || evsignal_add(daemon->signals[i], NULL) != 0)
            return false;
    }
    if (!is_private(daemon))
        mask_hangups(SIG_UNBLOCK);
    service->started = jumble_now();
    if (getrandom(&service->instance, sizeof service->instance, GRND_NONBLOCK) < 0)
        service->instance = (uint64_t)(service->started * 1e9);
    service->instance |= 1;
    service->workers = (unsigned)daemon->settings.workers;
    service->quotas = daemon->settings.quotas;
    service->catalog = catalog_new(service->store, service->quotas.memory,
                                   (uint32_t)daemon->settings.load_threads);
    daemon->transport =
        transport_new(daemon->events, service, &daemon->credentials, daemon->settings.limits);
    service->builders = builders_new(service->store, service->catalog, service->workers,
                                     service->quotas, on_job_ended, daemon->transport);
    return service->catalog && daemon->transport && service->builders;
}

static jumble_status start_listening(struct daemon *daemon, jumble_error *error)
{
    const struct settings *settings = &daemon->settings;
    for (size_t i = 0; i < settings->listen.count; i++)
        JUMBLE_TRY(listener_open(daemon->events, &settings->listen.items[i], on_accept,
                                 daemon->transport, &daemon->listeners[i], error));
    if (settings->metrics.count == 0)
        return JUMBLE_OK;
    return pages_open(transport_hub(daemon->transport), settings->metrics.items, &daemon->pages,
                      error);
}

static void log_addresses(const struct daemon *daemon)
{
    const struct settings *settings = &daemon->settings;
    if (daemon->pages)
        log_line(LOG_INFO, "serving /metrics and /health on %s", pages_address(daemon->pages));
    for (size_t i = 0; i < settings->listen.count; i++) {
        const char *address = listener_address(daemon->listeners[i]);
        if (settings_expose(settings, &settings->listen.items[i]))
            log_line(LOG_WARNING,
                     settings->tokens ? "tokens and data cross the network to %s unencrypted"
                                      : "anyone who can reach %s can read and remove every dataset",
                     address);
        log_line(LOG_INFO, "listening on %s", address);
    }
}

static jumble_status start(struct daemon *daemon, jumble_error *error)
{
    const struct settings *settings = &daemon->settings;
    daemon->credentials = (struct credentials){.certificate_file = settings->tls_certificate,
                                               .key_file = settings->tls_key,
                                               .tokens_file = settings->tokens};
    JUMBLE_TRY(credentials_load(&daemon->credentials, error));
    if (!is_private(daemon))
        fit_descriptors(&daemon->settings.limits, settings->workers);
    JUMBLE_TRY(store_open(settings->database, settings->access, &daemon->service.store, error));
    if (!make_parts(daemon))
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "out of memory, threads or descriptors");
    if (is_private(daemon))
        return JUMBLE_OK;
    if (settings->tokens)
        store_warn_if_public(daemon->service.store);
    JUMBLE_TRY(start_listening(daemon, error));
    store_announce(daemon->service.store, listener_address(daemon->listeners[0]));
    builders_resume(daemon->service.builders);
    log_addresses(daemon);
    return JUMBLE_OK;
}

/* Calls can submit jobs, and jobs wake calls, so the order matters. */
static void stop(struct daemon *daemon)
{
    stop_listening(daemon);
    if (daemon->service.builders)
        builders_stop(daemon->service.builders);
    if (daemon->service.store)
        store_interrupt(daemon->service.store);
    if (daemon->transport)
        transport_stop(daemon->transport);
    pages_free(daemon->pages);
    builders_free(daemon->service.builders);
    transport_free(daemon->transport);
    credentials_free(&daemon->credentials);
    catalog_free(daemon->service.catalog);
    store_close(daemon->service.store);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(daemon->signals); i++)
        if (daemon->signals[i])
            event_free(daemon->signals[i]);
    if (daemon->events)
        event_base_free(daemon->events);
}

static int serve(struct daemon *daemon)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    heap_set_up();
    if (is_private(daemon))
        log_for_private_daemon();
    else
        mask_hangups(SIG_BLOCK);

    jumble_error error = {0};
    jumble_status status = start(daemon, &error);
    if (is_private(daemon))
        dprintf(STDIN_FILENO, "%d %s\n", status, error.message);
    else if (status != JUMBLE_OK)
        log_line(LOG_ERROR, "%s", error.message);
    if (status == JUMBLE_OK && is_private(daemon)) {
        const struct sockaddr from = {.sa_family = AF_UNIX};
        transport_adopt(daemon->transport, STDIN_FILENO, &from, sizeof from);
        if (!transport_exit_when_idle(daemon->transport))
            status = JUMBLE_RESOURCE_EXHAUSTED;
    }
    bool served = status == JUMBLE_OK && event_base_dispatch(daemon->events) >= 0;
    stop(daemon);
    return served ? 0 : 1;
}

int main(int argc, char **argv)
{
    jumble_fill_standard_streams();
    struct daemon daemon = {0};
    jumble_error error;
    int exit_status = 0;
    if (settings_read(&daemon.settings, argc, argv, &error) != JUMBLE_OK) {
        exit_status = error.status == JUMBLE_INVALID_ARGUMENT ? 2 : 1;
        fprintf(stderr, "jumbled: %s\n%s", error.message,
                exit_status == 2 ? "Try 'jumbled --help'.\n" : "");
    } else if (!daemon.settings.answered) {
        exit_status = serve(&daemon);
    }
    settings_free(&daemon.settings);
    return exit_status;
}
