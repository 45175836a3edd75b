/* Reaching a daemon: one that listens, or a private one. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "rpc/channel.h"
#include "rpc/tls.h"
#include "wire/address.h"

#define CONNECT_SECONDS 15
#define TLS_PREFIX "tls://"

static const jumble_client_options defaults;

static jumble_status begin(const jumble_client_options *options, jumble_client **client,
                           jumble_error *error)
{
    if (!(*client = jumble_channel_new()))
        return JUMBLE_NO_MEMORY(error);
    jumble_client_set_deadline(*client, options ? options->timeout : 0);
    return JUMBLE_OK;
}

static jumble_status keep_if_connected(jumble_status status, jumble_client **client)
{
    if (status != JUMBLE_OK) {
        jumble_client_close(*client);
        *client = NULL;
    }
    return status;
}

/* ---- A daemon that listens ---- */

/* A connected socket, or -1 with errno set. */
static int connect_to(const jumble_endpoint *endpoint, double deadline)
{
    double left = deadline - jumble_now();
    const struct timeval patience = jumble_timeval(JUMBLE_MIN(left, CONNECT_SECONDS));
    int on = 1;
    int descriptor = socket(endpoint->address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (endpoint->address.ss_family != AF_UNIX) {
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    }
    if (connect(descriptor, (const struct sockaddr *)&endpoint->address, endpoint->size) == 0)
        return descriptor;
    int cause = errno == EINPROGRESS || errno == EAGAIN ? ETIMEDOUT : errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static jumble_status shake_hands(jumble_client *client, const char *address, jumble_error *error)
{
    jumble_link *link = &jumble_channel_daemon(client)->link;
    double give_up = jumble_now() + CONNECT_SECONDS;
    jumble_error cause;
    for (int events; (events = jumble_link_handshake(link)) > 0;)
        if (jumble_channel_wait(client, events, give_up, &cause) != JUMBLE_OK)
            return JUMBLE_FAIL(error, cause.status, "the TLS handshake with %s failed: %s", address,
                               cause.message);
    return jumble_tls_verdict(link, address, error);
}

static jumble_status take_token(jumble_daemon *daemon, const jumble_address *address,
                                const jumble_client_options *options, jumble_error *error)
{
    if (!jumble_is_token((jumble_span){(const uint8_t *)options->token, strlen(options->token)}))
        return JUMBLE_INVALID(error, "a token is one word of 1 to %d visible ASCII characters",
                              JUMBLE_MAX_TOKEN);
    if (!daemon->link.tls && !jumble_address_is_local(address) && !options->allow_insecure)
        return JUMBLE_INVALID(error,
                              "the token would go to %s unencrypted: write " TLS_PREFIX
                              "%s, or give --allow-insecure",
                              address->text, address->text);
    snprintf(daemon->authorization, sizeof daemon->authorization, "Bearer %s", options->token);
    return JUMBLE_OK;
}

static jumble_status reach(jumble_client *client, const char *text,
                           const jumble_client_options *options, jumble_error *error)
{
    jumble_daemon *daemon = jumble_channel_daemon(client);
    jumble_link *link = &daemon->link;
    bool has_prefix = strncmp(text, TLS_PREFIX, strlen(TLS_PREFIX)) == 0;
    jumble_address address;
    JUMBLE_TRY(jumble_address_resolve(text + has_prefix * strlen(TLS_PREFIX), &address, error));
    bool is_tcp = *address.host;
    if (has_prefix && !is_tcp)
        return JUMBLE_INVALID(error, "a Unix socket has no TLS: leave out " TLS_PREFIX);
    if (options->tls_name && !*options->tls_name) /* OpenSSL would then check no name */
        return JUMBLE_INVALID(error, "the name to expect in the certificate is empty");
    if (is_tcp)
        memcpy(daemon->authority, address.text, sizeof daemon->authority);
    if (is_tcp && (has_prefix || options->tls_ca_file || options->tls_name))
        JUMBLE_TRY(jumble_tls_expect(link, options->tls_name ? options->tls_name : address.host,
                                     options->tls_ca_file, error));
    if (options->token)
        JUMBLE_TRY(take_token(daemon, &address, options, error));
    for (size_t i = 0; i < address.count && link->socket < 0; i++)
        link->socket = connect_to(&address.endpoints[i], daemon->deadline);
    if (link->socket < 0) {
        int cause = errno;
        jumble_status status =
            jumble_now() < daemon->deadline ? JUMBLE_UNAVAILABLE : JUMBLE_DEADLINE_EXCEEDED;
        return JUMBLE_FAIL(error, status, "cannot reach jumbled at %s: %s", text, strerror(cause));
    }
    if (link->tls)
        JUMBLE_TRY(shake_hands(client, address.text, error));
    jumble_channel_greet(client);
    return JUMBLE_OK;
}

jumble_status jumble_client_connect(const char *address, const jumble_client_options *options,
                                    jumble_client **client, jumble_error *error)
{
    JUMBLE_TRY(begin(options, client, error));
    return keep_if_connected(reach(*client, address, options ? options : &defaults, error), client);
}

/* ---- A private daemon ---- */

static void find_daemon(char path[PATH_MAX])
{
    static const char name[] = "jumbled";
    ssize_t size = readlink("/proc/self/exe", path, PATH_MAX - sizeof name);
    char *slash = size > 0 ? memrchr(path, '/', (size_t)size) : NULL;
    if (slash)
        memcpy(slash + 1, name, sizeof name);
    if (!slash || access(path, X_OK) != 0)
        memcpy(path, name, sizeof name);
}

/* Returns 0 or an errno value. */
static int spawn_daemon(const char *database, jumble_access access, int socket, pid_t *child)
{
    static const char *const access_names[] = {"read", "write", "create", "scratch"};
    char path[PATH_MAX];
    find_daemon(path);
    const char *const arguments[] = {path,   "--private", access_names[access],
                                     "--db", database,    NULL};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    failure = posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
    if (!failure)
        failure =
            posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    if (!failure)
        failure = posix_spawnp(child, path, &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* A private daemon's first line is a status number and a message. HTTP/2 follows it. */
static jumble_status read_greeting(jumble_client *client, jumble_error *error)
{
    jumble_daemon *daemon = jumble_channel_daemon(client);
    char line[JUMBLE_MESSAGE_SIZE + 8];
    size_t size = 0;
    while (size == 0 || line[size - 1] != '\n') {
        jumble_status waited = jumble_channel_wait(client, POLLIN, INFINITY, error);
        if (waited != JUMBLE_OK) {
            kill(daemon->child, SIGTERM); /* it may be waiting for a lock */
            return waited;
        }
        ssize_t got =
            size < sizeof line ? jumble_link_receive(&daemon->link, (uint8_t *)line + size, 1) : -1;
        if (got < 0)
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "jumbled ended before it could serve");
        size += (size_t)got;
    }
    line[size - 1] = '\0';
    char *message;
    jumble_status status = (jumble_status)strtoul(line, &message, 10);
    return status == JUMBLE_OK ? JUMBLE_OK : JUMBLE_FAIL(error, status, "%s", message + 1);
}

static jumble_status start_private(jumble_client *client, const char *database,
                                   jumble_access access, jumble_error *error)
{
    jumble_daemon *daemon = jumble_channel_daemon(client);
    int pair[2];
    pid_t child = 0;
    if (access == JUMBLE_ACCESS_SCRATCH)
        database = "none";
    if (access > JUMBLE_ACCESS_SCRATCH || !*database)
        return JUMBLE_INVALID(error, "a database needs a file name, and a kind of access");
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED, "cannot make a socket: %s",
                           strerror(errno));
    daemon->link.socket = pair[0];
    int failure = spawn_daemon(database, access, pair[1], &child);
    close(pair[1]);
    if (failure == ENOMEM)
        return JUMBLE_NO_MEMORY(error);
    if (failure)
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE,
                           "cannot start jumbled, which must be beside this program or on PATH: %s",
                           strerror(failure));
    daemon->child = child;
    return read_greeting(client, error);
}

jumble_status jumble_client_open(const char *database, jumble_access access,
                                 const jumble_client_options *options, jumble_client **client,
                                 jumble_error *error)
{
    JUMBLE_TRY(begin(options, client, error));
    return keep_if_connected(start_private(*client, database, access, error), client);
}
