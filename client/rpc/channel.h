/* A client's gRPC calls. Each finds a connection that takes calls, or makes one. It is repeated
 * only if the server vouches that it did nothing about it (RFC 9113, 8.7), so no change is made
 * twice. */
#ifndef CLIENT_RPC_CHANNEL_H
#define CLIENT_RPC_CHANNEL_H

#include <sys/types.h>

#include "rpc/connection.h"
#include "wire/records.h"

/* ---- For connect.c, which fills in the way to the daemon ---- */

typedef struct jumble_daemon {
    jumble_destination destination;
    jumble_patience patience;
    jumble_connection *connection; /* NULL if the next call must dial */
    pid_t child;                   /* a private daemon, or 0 */
} jumble_daemon;

/* A client that is not connected yet. NULL if memory is short. */
jumble_client *jumble_channel_new(void);
jumble_daemon *jumble_channel_daemon(jumble_client *client);
/* Gives a client that has a destination, and no connection, one. */
jumble_status jumble_channel_dial(jumble_client *client, jumble_error *error);

/* ---- For parsed.c ---- */

/* The dataset that the daemon last described. Behind a proxy, each dataset may have another daemon.
 */
typedef struct jumble_peer_dataset {
    char name[JUMBLE_MAX_DATASET_NAME + 1]; /* empty before the first */
    uint64_t id;
    char alphabet[JUMBLE_ALPHABET_TEXT_SIZE];
    uint32_t query_language;
    uint64_t circular_records;
} jumble_peer_dataset;

jumble_peer_dataset *jumble_channel_dataset(jumble_client *client);

/* ---- Warnings ---- */

#define JUMBLE_MOST_WARNINGS 8

/* Those that one function of the client has passed on. Start from jumble_warnings_of. */
typedef struct jumble_warnings {
    void (*warn)(void *context, const char *message); /* NULL if none are wanted */
    void *context;
    size_t count;
    uint64_t hashes[JUMBLE_MOST_WARNINGS];
} jumble_warnings;

jumble_warnings jumble_warnings_of(const jumble_client *client);

/* Passes on those that are not NULL and are new, made printable, up to a few in all. */
static inline void jumble_warnings_pass(jumble_warnings *warnings, char *const *messages,
                                        size_t count)
{
    for (size_t i = 0; warnings->warn && i < count && warnings->count < JUMBLE_MOST_WARNINGS; i++) {
        uint64_t hash = 0;
        for (const char *at = messages[i]; at && *at; at++)
            hash = (hash + (uint8_t)*at) * 0x9e3779b97f4a7c15;
        bool is_new = messages[i] != NULL;
        for (size_t earlier = 0; earlier < warnings->count; earlier++)
            is_new &= warnings->hashes[earlier] != hash;
        if (!is_new)
            continue;
        jumble_error printable;
        jumble_error_set(&printable, JUMBLE_OK, "%s", messages[i]);
        warnings->hashes[warnings->count++] = hash;
        warnings->warn(warnings->context, printable.message);
    }
}

/* ---- Calls ---- */

/* It must not move between start and close. All zeros is a closed one. */
typedef struct jumble_call {
    jumble_client *client;
    char path[64];
    char routing_key[3 * JUMBLE_MAX_DATASET_NAME + 1]; /* empty if it names no dataset */
    jumble_buffer outbox;                              /* callers append whole messages */
    jumble_stream stream;
    bool only_reads;
    int attempts;
} jumble_call;

/* `dataset` may be NULL. The caller closes the call, also on failure. */
jumble_status jumble_call_start(jumble_call *call, jumble_client *client, const char *method,
                                const char *dataset, jumble_error *error);
/* Sends the outbox. Unless it is the `last` of the request, waits until it has gone. */
jumble_status jumble_call_send(jumble_call *call, bool last, jumble_error *error);
/* Waits for the next message, which lasts until the client is next used. At the end of the reply,
 * message->data is NULL and the result is the call's status. */
jumble_status jumble_call_next(jumble_call *call, jumble_span *message, jumble_error *error);
/* Waits for a reply of exactly one message. */
jumble_status jumble_call_only(jumble_call *call, jumble_span *message, jumble_error *error);
/* Cancels the call if it has not ended. */
void jumble_call_close(jumble_call *call);
/* Whether the last call's status says that the daemon is too old. A web server's 404 does not. */
bool jumble_channel_lacks_method(const jumble_client *client, jumble_status status);

#define JUMBLE_BAD_REPLY(error)                                                                    \
    JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the server's reply is malformed")

#endif
