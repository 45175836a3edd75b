/* gRPC calls over one blocking HTTP/2 connection. The socket is read only while a caller waits, so
 * a slow consumer holds the server back. */
#ifndef CLIENT_RPC_CHANNEL_H
#define CLIENT_RPC_CHANNEL_H

#include <sys/types.h>

#include "base/error.h"
#include "jumble_client.h"
#include "wire/grpc.h"
#include "wire/records.h"

/* ---- For connect.c, which fills in the way to the daemon ---- */

typedef struct jumble_daemon {
    jumble_link link;
    pid_t child;                              /* a private daemon, or 0 */
    char authority[272];                      /* HOST:PORT */
    char authorization[JUMBLE_MAX_TOKEN + 8]; /* the header's value, or empty */
    double deadline;                          /* by jumble_now(), or INFINITY */
} jumble_daemon;

/* A client that is not connected yet. NULL if memory is short. */
jumble_client *jumble_channel_new(void);
jumble_daemon *jumble_channel_daemon(jumble_client *client);
/* Sends HTTP/2's preface now. The daemon waits only max-handshake for it, and the first call may
 * come much later. */
void jumble_channel_greet(jumble_client *client);
/* Waits until the socket has some of poll's `events`. It is JUMBLE_DEADLINE_EXCEEDED past the
 * client's deadline, and JUMBLE_UNAVAILABLE past `give_up`. */
jumble_status jumble_channel_wait(jumble_client *client, int events, double give_up,
                                  jumble_error *error);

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
    int32_t id;
    jumble_buffer outbox; /* callers append whole messages */
    size_t sent;
    bool outbox_is_last;
    jumble_buffer inbox;
    size_t taken;
    bool ended;
    bool has_status;
    jumble_error outcome;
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

#define JUMBLE_BAD_REPLY(error)                                                                    \
    JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the server's reply is malformed")

#endif
