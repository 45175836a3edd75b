#include "rpc/channel.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "base/clock.h"

/* Of a call, and of a connection for it. A reload may cost two: the old connection, and a new one
 * that the old process had yet to accept. */
#define ATTEMPTS 3

struct jumble_client {
    jumble_daemon daemon;
    jumble_peer_dataset dataset;
    bool met_http_error; /* in the last call that failed */
    void (*warn)(void *context, const char *message);
    void *warn_context;
};

jumble_client *jumble_channel_new(void)
{
    return calloc(1, sizeof(jumble_client));
}

jumble_daemon *jumble_channel_daemon(jumble_client *client)
{
    return &client->daemon;
}

jumble_peer_dataset *jumble_channel_dataset(jumble_client *client)
{
    return &client->dataset;
}

void jumble_client_set_deadline(jumble_client *client, double seconds)
{
    client->daemon.patience.deadline =
        seconds > 0 && seconds < JUMBLE_LONGEST_TIMEOUT ? jumble_now() + seconds : INFINITY;
}

void jumble_client_on_warning(jumble_client *client,
                              void (*warn)(void *context, const char *message), void *context)
{
    client->warn = warn;
    client->warn_context = context;
}

jumble_warnings jumble_warnings_of(const jumble_client *client)
{
    return (jumble_warnings){.warn = client->warn, .context = client->warn_context};
}

void jumble_client_on_wait(jumble_client *client, void (*tick)(void *context), void *context)
{
    client->daemon.patience.tick = tick;
    client->daemon.patience.tick_context = context;
}

void jumble_client_close(jumble_client *client)
{
    if (!client)
        return;
    jumble_connection_release(client->daemon.connection);
    while (client->daemon.child && waitpid(client->daemon.child, NULL, 0) < 0 && errno == EINTR)
        continue;
    jumble_destination_free(&client->daemon.destination);
    free(client);
}

jumble_status jumble_channel_dial(jumble_client *client, jumble_error *error)
{
    jumble_daemon *daemon = &client->daemon;
    jumble_connection *connection = jumble_connection_new();
    if (!connection)
        return JUMBLE_NO_MEMORY(error);
    jumble_status status =
        jumble_connection_dial(connection, &daemon->destination, &daemon->patience, error);
    if (status == JUMBLE_OK)
        daemon->connection = connection;
    else
        jumble_connection_release(connection);
    return status;
}

/* An upload that is under way keeps the connection that it began on. */
static jumble_status stay_connected(jumble_client *client, jumble_error *error)
{
    jumble_daemon *daemon = &client->daemon;
    for (int attempt = 1;; attempt++) {
        if (!daemon->connection)
            JUMBLE_TRY(jumble_channel_dial(client, error));
        bool is_over;
        jumble_error cause;
        if (jumble_connection_prepare(daemon->connection, &daemon->patience, &is_over, &cause) ==
            JUMBLE_OK)
            return JUMBLE_OK;
        if (!daemon->child) {
            jumble_connection_release(daemon->connection);
            daemon->connection = NULL;
        }
        if (daemon->child || !is_over || attempt == ATTEMPTS)
            return JUMBLE_FAIL(error, cause.status, "%s", cause.message);
    }
}

static jumble_status attempt(jumble_call *call, jumble_error *error)
{
    const jumble_daemon *daemon = &call->client->daemon;
    const jumble_destination *destination = &daemon->destination;
    JUMBLE_TRY(stay_connected(call->client, error));
    char timeout[16];
    nghttp2_nv headers[9] = {
        jumble_header(":method", "POST"),
        jumble_header(":scheme", destination->tls ? "https" : "http"),
        jumble_header(":path", call->path),
        jumble_header(":authority",
                      *destination->address.host ? destination->address.text : "localhost"),
        jumble_header("content-type", "application/grpc"),
        jumble_header("te", "trailers"),
    };
    size_t count = 6;
    if (*call->routing_key)
        headers[count++] = jumble_header("x-jumble-dataset", call->routing_key);
    if (isfinite(daemon->patience.deadline)) {
        jumble_grpc_write_timeout(timeout, daemon->patience.deadline - jumble_now());
        headers[count++] = jumble_header("grpc-timeout", timeout);
    }
    if (*destination->authorization) /* nghttp2 keeps it out of the compression table */
        headers[count++] = jumble_header("authorization", destination->authorization);
    call->attempts++;
    jumble_stream_close(&call->stream);
    return jumble_stream_open(&call->stream, daemon->connection, headers, count, &call->outbox,
                              error);
}

/* A method that is not here counts as a change. Exists stands for ExistsRows too, and so on. */
static bool only_reads(const char *method)
{
    static const char *const readers[] = {
        "Backup", "Calls", "Count",   "Distinct", "Exists",   "Find",   "Get", "Info",  "Islands",
        "Jobs",   "List",  "Profile", "Screen",   "Segments", "Status", "Top", "Track", "Watch"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(readers); i++) {
        size_t size = strlen(readers[i]);
        if (strncmp(method, readers[i], size) == 0 &&
            (!method[size] || strcmp(method + size, "Rows") == 0))
            return true;
    }
    return false;
}

jumble_status jumble_call_start(jumble_call *call, jumble_client *client, const char *method,
                                const char *dataset, jumble_error *error)
{
    *call = (jumble_call){.client = client, .only_reads = only_reads(method)};
    snprintf(call->path, sizeof call->path, "/" JUMBLE_SERVICE "/%s", method);
    if (dataset) {
        JUMBLE_TRY(jumble_check_dataset_name(dataset, error));
        jumble_grpc_escape(call->routing_key, sizeof call->routing_key, dataset);
    }
    return attempt(call, error);
}

/* A reset with REFUSED_STREAM should vouch that nothing was done. But HAProxy 2.6 also sends it
 * when a daemon hangs up on a call that it has taken. No change is made before its request has
 * ended. */
static bool may_have_changed(const jumble_call *call)
{
    return call->stream.refusal == JUMBLE_REFUSED_BY_RESET && call->stream.request_has_gone &&
           !call->only_reads;
}

static bool is_to_repeat(const jumble_call *call)
{
    return call->stream.refusal != JUMBLE_NOT_REFUSED && !may_have_changed(call) &&
           call->stream.keeps_request && call->attempts < ATTEMPTS;
}

static bool has_ended(const jumble_call *call)
{
    return call->stream.ended && !is_to_repeat(call);
}

/* Takes a call that has not ended one step further. */
static jumble_status advance(jumble_call *call, jumble_error *error)
{
    if (!is_to_repeat(call))
        return jumble_connection_pump(call->stream.connection, &call->client->daemon.patience,
                                      error);
    bool is_whole = call->stream.request_is_whole;
    JUMBLE_TRY(attempt(call, error));
    jumble_stream_send(&call->stream, is_whole);
    return JUMBLE_OK;
}

static jumble_status outcome_of(const jumble_call *call, jumble_error *error)
{
    const jumble_error *outcome = &call->stream.outcome;
    if (outcome->status == JUMBLE_OK)
        return JUMBLE_OK;
    call->client->met_http_error = call->stream.is_http_error;
    if (!*outcome->message)
        return JUMBLE_FAIL(error, outcome->status, "the call failed with gRPC status %d",
                           outcome->status);
    if (may_have_changed(call))
        return JUMBLE_FAIL(error, outcome->status,
                           "%s. If it went down during the call, the change may have been made",
                           outcome->message);
    /* That is how release 1.0 refuses JUMBLE_METHOD_RESIDUE. */
    if (strcmp(outcome->message, "unknown build method 5") == 0)
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED,
                           "the method residue needs a newer daemon: this one is of release 1.0");
    return JUMBLE_FAIL(error, outcome->status, "%s", outcome->message);
}

bool jumble_channel_lacks_method(const jumble_client *client, jumble_status status)
{
    return status == JUMBLE_UNIMPLEMENTED && !client->met_http_error;
}

jumble_status jumble_call_send(jumble_call *call, bool last, jumble_error *error)
{
    jumble_stream_send(&call->stream, last);
    while (!last && !has_ended(call) && call->stream.sent < call->outbox.size)
        JUMBLE_TRY(advance(call, error));
    if (last || !has_ended(call))
        return JUMBLE_OK;
    JUMBLE_TRY(outcome_of(call, error));
    return JUMBLE_BAD_REPLY(error);
}

jumble_status jumble_call_next(jumble_call *call, jumble_span *message, jumble_error *error)
{
    jumble_stream *stream = &call->stream;
    *message = (jumble_span){0};
    for (;;) {
        if (stream->taken < stream->inbox.size) {
            jumble_span rest = {stream->inbox.data + stream->taken,
                                stream->inbox.size - stream->taken};
            if (jumble_grpc_take(&rest, JUMBLE_MAX_MESSAGE, message, NULL) != JUMBLE_OK)
                return JUMBLE_BAD_REPLY(error);
            stream->taken = stream->inbox.size - rest.size;
        }
        if (message->data)
            return JUMBLE_OK;
        if (has_ended(call))
            break;
        JUMBLE_TRY(advance(call, error));
    }
    JUMBLE_TRY(outcome_of(call, error));
    return stream->taken < stream->inbox.size ? JUMBLE_BAD_REPLY(error) : JUMBLE_OK;
}

jumble_status jumble_call_only(jumble_call *call, jumble_span *message, jumble_error *error)
{
    const jumble_stream *stream = &call->stream;
    while (!has_ended(call))
        JUMBLE_TRY(advance(call, error));
    JUMBLE_TRY(outcome_of(call, error));
    JUMBLE_TRY(jumble_call_next(call, message, error));
    return message->data && stream->taken == stream->inbox.size ? JUMBLE_OK
                                                                : JUMBLE_BAD_REPLY(error);
}

void jumble_call_close(jumble_call *call)
{
    jumble_stream_close(&call->stream);
    jumble_buffer_free(&call->outbox);
}
