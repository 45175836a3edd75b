#include "rpc/destination.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "rpc/tls.h"

#define TLS_PREFIX "tls://"
#define TICK_SECONDS 0.1
/* A host that has acknowledged nothing for this many connect times has vanished. */
#define VANISHED_AFTER 7
#define LONGEST_SILENCE 32767 /* seconds; the most that Linux takes for a keep-alive */

jumble_status jumble_socket_wait(int socket, int events, const jumble_patience *patience,
                                 double give_up, jumble_error *error)
{
    for (;;) {
        double now = jumble_now();
        if (now >= patience->deadline)
            return JUMBLE_FAIL(error, JUMBLE_DEADLINE_EXCEEDED, "the call's deadline has passed");
        double left = JUMBLE_MIN(patience->deadline, give_up) - now;
        double longest = patience->tick ? TICK_SECONDS : 3600;
        struct pollfd wait = {socket, (short)events, 0};
        int ready = poll(&wait, 1, left > 0 ? (int)(JUMBLE_MIN(left, longest) * 1000) + 1 : 0);
        if (ready > 0)
            return JUMBLE_OK;
        if (ready < 0 && errno != EINTR)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot wait: %s", strerror(errno));
        if (now >= give_up)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "it did not answer within %g s",
                               patience->connect_seconds);
        if (patience->tick)
            patience->tick(patience->tick_context);
    }
}

jumble_status jumble_destination_init(jumble_destination *destination, const char *address,
                                      const jumble_client_options *options, jumble_error *error)
{
    bool has_prefix = strncmp(address, TLS_PREFIX, strlen(TLS_PREFIX)) == 0;
    JUMBLE_TRY(jumble_address_resolve(address + has_prefix * strlen(TLS_PREFIX),
                                      &destination->address, error));
    bool is_tcp = *destination->address.host;
    if (has_prefix && !is_tcp)
        return JUMBLE_INVALID(error, "a Unix socket has no TLS: leave out " TLS_PREFIX);
    if (options->tls_name && !*options->tls_name) /* OpenSSL would then check no name */
        return JUMBLE_INVALID(error, "the name to expect in the certificate is empty");
    const char *name = options->tls_name ? options->tls_name : destination->address.host;
    if (strlen(name) >= sizeof destination->tls_name)
        return JUMBLE_INVALID(error, "the name to expect in the certificate is too long");
    snprintf(destination->tls_name, sizeof destination->tls_name, "%s", name);
    if (is_tcp && (has_prefix || options->tls_ca_file || options->tls_name))
        JUMBLE_TRY(jumble_tls_trust(&destination->tls, options->tls_ca_file, error));
    destination->allows_insecure = options->allow_insecure;
    if (!options->token)
        return JUMBLE_OK;
    if (!jumble_is_token((jumble_span){(const uint8_t *)options->token, strlen(options->token)}))
        return JUMBLE_INVALID(error, "a token is one word of 1 to %d visible ASCII characters",
                              JUMBLE_MAX_TOKEN);
    snprintf(destination->authorization, sizeof destination->authorization, "Bearer %s",
             options->token);
    return JUMBLE_OK;
}

/* It is the peer's kernel that answers keep-alives and acknowledges data, so neither a long call
 * nor a slow reader looks like a lost host. The user timeout ends both kinds of wait. */
static void watch_host(int descriptor, double connect_seconds)
{
    double silence = JUMBLE_MIN(VANISHED_AFTER * connect_seconds, LONGEST_SILENCE);
    int on = 1;
    int first_probe = JUMBLE_MAX((int)(silence / 2), 1);
    int between_probes = JUMBLE_MAX((int)(silence / 20), 1);
    unsigned milliseconds = (unsigned)(silence * 1000) + 1;
    setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    setsockopt(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, &first_probe, sizeof first_probe);
    setsockopt(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, &between_probes, sizeof between_probes);
    setsockopt(descriptor, IPPROTO_TCP, TCP_USER_TIMEOUT, &milliseconds, sizeof milliseconds);
}

/* A connected socket, or -1 with errno set. */
static int connect_to(const jumble_endpoint *endpoint, const jumble_patience *patience)
{
    double left = JUMBLE_MIN(patience->deadline - jumble_now(), patience->connect_seconds);
    const struct timeval limit = jumble_timeval(JUMBLE_MAX(left, 1e-3)); /* 0 would be none */
    int on = 1;
    int descriptor = socket(endpoint->address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    if (endpoint->address.ss_family != AF_UNIX) {
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        watch_host(descriptor, patience->connect_seconds);
    }
    if (connect(descriptor, (const struct sockaddr *)&endpoint->address, endpoint->size) == 0)
        return descriptor;
    int cause = errno == EINPROGRESS || errno == EAGAIN ? ETIMEDOUT : errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static jumble_status shake_hands(const jumble_destination *destination,
                                 const jumble_patience *patience, jumble_link *link, double give_up,
                                 jumble_error *error)
{
    JUMBLE_TRY(jumble_tls_expect(link, destination->tls, destination->tls_name, error));
    jumble_error cause;
    for (int events; (events = jumble_link_handshake(link)) > 0;)
        if (jumble_socket_wait(link->socket, events, patience, give_up, &cause) != JUMBLE_OK)
            return JUMBLE_FAIL(error, cause.status, "the TLS handshake with %s failed: %s",
                               destination->address.text, cause.message);
    return jumble_tls_verdict(link, destination->address.text, error);
}

jumble_status jumble_destination_dial(jumble_destination *destination,
                                      const jumble_patience *patience, jumble_link *link,
                                      double *give_up, jumble_error *error)
{
    jumble_address address = destination->address;
    if (destination->was_dialled) /* the name may have moved to another host */
        JUMBLE_TRY(jumble_address_resolve(destination->address.text, &address, error));
    destination->was_dialled = true;
    if (*destination->authorization && !destination->tls && !jumble_address_is_local(&address) &&
        !destination->allows_insecure)
        return JUMBLE_INVALID(error,
                              "the token would go to %s unencrypted: write " TLS_PREFIX
                              "%s, or give --allow-insecure",
                              address.text, address.text);
    for (size_t i = 0; i < address.count && link->socket < 0; i++) {
        *give_up = jumble_now() + patience->connect_seconds;
        link->socket = connect_to(&address.endpoints[i], patience);
    }
    if (link->socket < 0) {
        int cause = errno;
        jumble_status status =
            jumble_now() < patience->deadline ? JUMBLE_UNAVAILABLE : JUMBLE_DEADLINE_EXCEEDED;
        return JUMBLE_FAIL(error, status, "cannot reach jumbled at %s: %s", address.text,
                           strerror(cause));
    }
    return destination->tls ? shake_hands(destination, patience, link, *give_up, error) : JUMBLE_OK;
}

void jumble_destination_free(jumble_destination *destination)
{
    jumble_tls_free(destination->tls);
    explicit_bzero(destination, sizeof *destination);
}
