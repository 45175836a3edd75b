/* Reaching a daemon: one that listens, or a private one. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rpc/channel.h"

#define CONNECT_SECONDS 15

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

static jumble_status reach(jumble_client *client, const char *address,
                           const jumble_client_options *options, double connect_seconds,
                           jumble_error *error)
{
    jumble_daemon *daemon = jumble_channel_daemon(client);
    daemon->patience.connect_seconds =
        connect_seconds > 0 ? JUMBLE_MIN(connect_seconds, JUMBLE_LONGEST_TIMEOUT) : CONNECT_SECONDS;
    JUMBLE_TRY(jumble_destination_init(&daemon->destination, address, options ? options : &defaults,
                                       error));
    return jumble_channel_dial(client, error);
}

jumble_status jumble_client_connect_within(const char *address,
                                           const jumble_client_options *options, double seconds,
                                           jumble_client **client, jumble_error *error)
{
    JUMBLE_TRY(begin(options, client, error));
    return keep_if_connected(reach(*client, address, options, seconds, error), client);
}

jumble_status jumble_client_connect(const char *address, const jumble_client_options *options,
                                    jumble_client **client, jumble_error *error)
{
    return jumble_client_connect_within(address, options, 0, client, error);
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
    jumble_link *link = jumble_connection_link(daemon->connection);
    char line[JUMBLE_MESSAGE_SIZE + 8];
    size_t size = 0;
    while (size == 0 || line[size - 1] != '\n') {
        jumble_status waited =
            jumble_socket_wait(link->socket, POLLIN, &daemon->patience, INFINITY, error);
        if (waited != JUMBLE_OK) {
            kill(daemon->child, SIGTERM); /* it may be waiting for a lock */
            return waited;
        }
        ssize_t got =
            size < sizeof line ? jumble_link_receive(link, (uint8_t *)line + size, 1) : -1;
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
    if (!(daemon->connection = jumble_connection_new()))
        return JUMBLE_NO_MEMORY(error);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED, "cannot make a socket: %s",
                           strerror(errno));
    jumble_connection_link(daemon->connection)->socket = pair[0];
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
