/* Reaching a daemon: one that listens, or a private one. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rpc/channel.h"
#include "wire/address.h"

#define CONNECT_SECONDS 15

/* A connected socket, or -1 with errno set. */
static int connect_to(const jumble_endpoint *endpoint)
{
    static const struct timeval patience = {CONNECT_SECONDS, 0};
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
    int cause = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(descriptor);
    errno = cause;
    return -1;
}

jumble_status jumble_client_connect(const char *address, jumble_client **client,
                                    jumble_error *error)
{
    jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS];
    size_t count;
    *client = NULL;
    JUMBLE_TRY(jumble_address_resolve(address, endpoints, &count, error));
    for (size_t i = 0; i < count; i++) {
        int descriptor = connect_to(&endpoints[i]);
        if (descriptor >= 0)
            return jumble_channel_new(descriptor, 0, client, error);
    }
    return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "cannot reach jumbled at %s: %s", address,
                       strerror(errno));
}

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
static jumble_status read_greeting(int socket, jumble_error *error)
{
    char line[JUMBLE_MESSAGE_SIZE + 8];
    size_t size = 0;
    while (size == 0 || line[size - 1] != '\n') {
        ssize_t got = size < sizeof line ? read(socket, line + size, 1) : 0;
        if (got == 0 || (got < 0 && errno != EINTR))
            return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "jumbled ended before it could serve");
        size += got > 0;
    }
    line[size - 1] = '\0';
    char *message;
    jumble_status status = (jumble_status)strtoul(line, &message, 10);
    return status == JUMBLE_OK ? JUMBLE_OK : JUMBLE_FAIL(error, status, "%s", message + 1);
}

jumble_status jumble_client_open(const char *database, jumble_access access, jumble_client **client,
                                 jumble_error *error)
{
    int pair[2];
    pid_t child = 0;
    *client = NULL;
    if (access == JUMBLE_ACCESS_SCRATCH)
        database = "none";
    if (access > JUMBLE_ACCESS_SCRATCH || !*database)
        return JUMBLE_INVALID(error, "a database needs a file name, and a kind of access");
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED, "cannot make a socket: %s",
                           strerror(errno));
    int failure = spawn_daemon(database, access, pair[1], &child);
    close(pair[1]);
    if (failure) {
        close(pair[0]);
        return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE,
                           "cannot start jumbled, which must be beside this program or on PATH: %s",
                           strerror(failure));
    }
    JUMBLE_TRY(jumble_channel_new(pair[0], child, client, error));
    jumble_status status = read_greeting(pair[0], error);
    if (status != JUMBLE_OK) {
        jumble_client_close(*client);
        *client = NULL;
    }
    return status;
}
