#include "net/listener.h"

#include <errno.h>
#include <event2/event.h>
#include <limits.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "log.h"

#define REST_SECONDS 0.2

struct listener {
    struct evconnlistener *acceptor;
    bool owns_acceptor;
    struct event *resume;
    char *socket_file; /* or NULL */
    char address[PATH_MAX + 16];
    LIST_ENTRY(listener) link;
};

/* An acceptor has one context for both its callbacks, and that is its user's. */
static LIST_HEAD(, listener) listeners;

/* Out of descriptors, the listener would spin, so it rests. */
static void on_accept_error(struct evconnlistener *acceptor, void *context)
{
    (void)context;
    char message[128];
    snprintf(message, sizeof message, "cannot accept a connection: %s", strerror(errno));
    struct timeval rest = jumble_timeval(REST_SECONDS);
    for (struct listener *at = LIST_FIRST(&listeners); at; at = LIST_NEXT(at, link)) {
        if (at->acceptor != acceptor)
            continue;
        log_client_trouble(at->address, message);
        if (evtimer_add(at->resume, &rest) == 0)
            evconnlistener_disable(acceptor);
    }
}

void listener_resume(struct listener *listener)
{
    struct timeval rest = jumble_timeval(REST_SECONDS);
    if (evconnlistener_enable(listener->acceptor) != 0)
        evtimer_add(listener->resume, &rest);
}

static void on_resume(evutil_socket_t unused, short what, void *listener)
{
    (void)unused, (void)what;
    listener_resume(listener);
}

static const char *path_of(const jumble_endpoint *endpoint)
{
    return ((const struct sockaddr_un *)&endpoint->address)->sun_path;
}

/* Removes a socket file that nobody listens on, and nothing else. */
static void remove_if_stale(const jumble_endpoint *endpoint)
{
    struct stat file;
    if (lstat(path_of(endpoint), &file) != 0 || !S_ISSOCK(file.st_mode))
        return;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return;
    if (connect(probe, (const struct sockaddr *)&endpoint->address, endpoint->size) != 0 &&
        errno == ECONNREFUSED)
        unlink(path_of(endpoint));
    close(probe);
}

/* Each connection inherits these. Keep-alives find a client whose machine has vanished. */
static int set_tcp_options(int descriptor)
{
    int on = 1;
    int quiet_seconds = 120;
    return setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) ||
           setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) ||
           setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on) ||
           setsockopt(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, &quiet_seconds, sizeof quiet_seconds);
}

/* A listening socket, or -1 with errno set. */
static int listen_on(const jumble_endpoint *endpoint)
{
    int family = endpoint->address.ss_family;
    if (family == AF_UNIX)
        remove_if_stale(endpoint);
    int descriptor = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    int prepared = family == AF_UNIX
                       ? fchmod(descriptor, 0600) /* the file takes this mode when it is bound */
                       : set_tcp_options(descriptor);
    if (prepared == 0 &&
        bind(descriptor, (const struct sockaddr *)&endpoint->address, endpoint->size) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return descriptor;
    int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static void name_listener(struct listener *listener, int descriptor, jumble_endpoint endpoint)
{
    if (endpoint.address.ss_family == AF_UNIX) {
        listener->socket_file = realpath(path_of(&endpoint), NULL);
        snprintf(listener->address, sizeof listener->address, "unix:%s",
                 listener->socket_file ? listener->socket_file : path_of(&endpoint));
        return;
    }
    struct sockaddr *bound = (struct sockaddr *)&endpoint.address;
    getsockname(descriptor, bound, &endpoint.size);
    snprintf(listener->address, sizeof listener->address, "%s",
             jumble_name_endpoint(bound, endpoint.size).text);
}

jumble_status listener_open(struct event_base *events, const jumble_address *address,
                            evconnlistener_cb accept, void *context, struct listener **out,
                            jumble_error *error)
{
    struct listener *listener = *out = calloc(1, sizeof *listener);
    if (listener)
        LIST_INSERT_HEAD(&listeners, listener, link);
    if (!listener || !(listener->resume = evtimer_new(events, on_resume, listener)))
        return JUMBLE_NO_MEMORY(error);

    size_t chosen = 0;
    int descriptor;
    while ((descriptor = listen_on(&address->endpoints[chosen])) < 0)
        if (errno == EADDRINUSE || ++chosen == address->count)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot listen on %s: %s", address->text,
                               strerror(errno));
    name_listener(listener, descriptor, address->endpoints[chosen]);
    listener->acceptor = evconnlistener_new(
        events, accept, context, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, descriptor);
    if (!listener->acceptor) {
        close(descriptor);
        return JUMBLE_NO_MEMORY(error);
    }
    listener->owns_acceptor = true;
    evconnlistener_set_error_cb(listener->acceptor, on_accept_error);
    return JUMBLE_OK;
}

const char *listener_address(const struct listener *listener)
{
    return listener->address;
}

struct evconnlistener *listener_acceptor(const struct listener *listener)
{
    return listener->acceptor;
}

void listener_disown_acceptor(struct listener *listener)
{
    listener->owns_acceptor = false;
}

void listener_free(struct listener *listener)
{
    if (!listener)
        return;
    LIST_REMOVE(listener, link);
    if (listener->socket_file)
        unlink(listener->socket_file);
    if (listener->owns_acceptor)
        evconnlistener_free(listener->acceptor);
    if (listener->resume)
        event_free(listener->resume);
    free(listener->socket_file);
    free(listener);
}
