#include "net/listener.h"

#include <errno.h>
#include <event2/listener.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "log.h"
#include "wire/address.h"

struct listener {
    struct transport *transport;
    struct evconnlistener *acceptor;
    struct event *resume;
    char *socket_file; /* or NULL */
    char address[PATH_MAX + 16];
};

static void on_accept(struct evconnlistener *acceptor, evutil_socket_t socket,
                      struct sockaddr *peer, int peer_size, void *context)
{
    (void)acceptor, (void)peer_size;
    struct listener *listener = context;
    int on = 1;
    if (peer->sa_family != AF_UNIX)
        setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    transport_adopt(listener->transport, socket);
}

/* Out of descriptors, the listener would spin, so it rests. */
static void on_accept_error(struct evconnlistener *acceptor, void *context)
{
    static const struct timeval rest = {1, 0};
    struct listener *listener = context;
    log_line(LOG_WARNING, "cannot accept a connection on %s: %s", listener->address,
             strerror(errno));
    if (evtimer_add(listener->resume, &rest) == 0)
        evconnlistener_disable(acceptor);
}

static void on_resume(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    evconnlistener_enable(((struct listener *)context)->acceptor);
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

/* A listening socket, or -1 with errno set. */
static int listen_on(const jumble_endpoint *endpoint)
{
    int family = endpoint->address.ss_family;
    if (family == AF_UNIX)
        remove_if_stale(endpoint);
    int descriptor = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    int on = 1;
    int prepared = family == AF_UNIX
                       ? fchmod(descriptor, 0600) /* the file takes this mode when it is bound */
                       : setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (prepared == 0 &&
        bind(descriptor, (const struct sockaddr *)&endpoint->address, endpoint->size) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return descriptor;
    int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static void name_listener(struct listener *listener, int descriptor, jumble_endpoint *endpoint)
{
    if (endpoint->address.ss_family == AF_UNIX) {
        listener->socket_file = realpath(path_of(endpoint), NULL);
        snprintf(listener->address, sizeof listener->address, "unix:%s",
                 listener->socket_file ? listener->socket_file : path_of(endpoint));
        return;
    }
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";
    struct sockaddr *bound = (struct sockaddr *)&endpoint->address;
    getsockname(descriptor, bound, &endpoint->size);
    getnameinfo(bound, endpoint->size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(listener->address, sizeof listener->address, strchr(host, ':') ? "[%s]:%s" : "%s:%s",
             host, port);
    if (strncmp(host, "127.", 4) != 0 && strcmp(host, "::1") != 0)
        log_line(LOG_WARNING, "anyone who can reach %s can read and remove every dataset",
                 listener->address);
}

jumble_status listener_open(struct event_base *events, struct transport *transport,
                            const char *address, struct listener **out, jumble_error *error)
{
    jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS];
    size_t count;
    struct listener *listener = *out = calloc(1, sizeof *listener);
    if (!listener || !(listener->resume = evtimer_new(events, on_resume, listener)))
        return JUMBLE_NO_MEMORY(error);
    listener->transport = transport;
    JUMBLE_TRY(jumble_address_resolve(address, endpoints, &count, error));

    size_t chosen = 0;
    int descriptor;
    while ((descriptor = listen_on(&endpoints[chosen])) < 0)
        if (errno == EADDRINUSE || ++chosen == count)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot listen on %s: %s", address,
                               strerror(errno));
    name_listener(listener, descriptor, &endpoints[chosen]);
    listener->acceptor = evconnlistener_new(
        events, on_accept, listener, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, descriptor);
    if (!listener->acceptor) {
        close(descriptor);
        return JUMBLE_NO_MEMORY(error);
    }
    evconnlistener_set_error_cb(listener->acceptor, on_accept_error);
    return JUMBLE_OK;
}

const char *listener_address(const struct listener *listener)
{
    return listener->address;
}

void listener_free(struct listener *listener)
{
    if (!listener)
        return;
    if (listener->socket_file)
        unlink(listener->socket_file);
    if (listener->acceptor)
        evconnlistener_free(listener->acceptor);
    if (listener->resume)
        event_free(listener->resume);
    free(listener->socket_file);
    free(listener);
}
