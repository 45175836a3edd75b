/* A call as its handler sees it: no sockets and no HTTP/2.
 *
 * A handler works in steps, on the threads of a lane. A step appends messages to the reply, and
 * says what comes next. Between steps the call holds no thread, so a client that reads slowly
 * costs only memory. A step may be long: the scheduler sees to it that others go on. */
#ifndef SERVER_RPC_CALL_H
#define SERVER_RPC_CALL_H

#include <stdatomic.h>

#include "base/error.h"
#include "rpc/stopwatch.h"
#include "rpc/subject.h"
#include "wire/address.h"
#include "wire/grpc.h"
#include "wire/records.h"
#include "work/builders.h"
#include "work/quotas.h"
#include "work/scheduler.h"

/* A step should stop once it has made this much reply. */
#define CALL_REPLY_BYTES ((size_t)256 << 10)

struct service {
    struct store *store;
    struct catalog *catalog;
    struct builders *builders;
    struct scheduler *scheduler;
    unsigned workers;
    struct quotas quotas;
    double started;
    uint64_t instance; /* random, so that a client can tell two daemons behind one address apart */
    atomic_bool stopping;
    TAILQ_HEAD(, call) calls; /* in progress, oldest first; they are the event loop's to list */
    uint64_t calls_begun;
    atomic_uint backups; /* in progress */
};

enum lane {
    LANE_SHARED, /* the default: any number of steps at once, of any length */
    LANE_WRITE,  /* changes: one at a time, so memory follows the store in the same order */
    LANE_LOOP    /* the event loop's own thread, for what only that may see */
};

enum call_next {
    CALL_DONE,    /* the default */
    CALL_AGAIN,   /* step again, once the client has taken most of the reply */
    CALL_LATER,   /* step again in a tenth of a second, or when a job ends */
    CALL_AT_STOP, /* step again when the daemon begins to stop */
    CALL_INPUT    /* step again with the client's next message, or with none at their end */
};

struct call {
    struct service *service;
    const struct method *method;
    struct grant *grant; /* NULL if it came without a token */
    uint64_t id;
    jumble_endpoint_name peer;
    double began;

    /* The event loop uses these during a step too. */
    atomic_bool abandoned;
    atomic_bool has_subject; /* which then stays as it is */
    struct subject subject;
    void (*stop)(struct call *call, jumble_status status, const char *message);
    struct stopwatch work;
    TAILQ_ENTRY(call) link;

    jumble_buffer input; /* whole messages, not yet handled */
    ProtobufCMessage *request;
    size_t request_bytes;      /* what that takes */
    void *state;               /* the handler's own, zeroed before the first step */
    struct snapshot *snapshot; /* released when the call ends */
    double step_started;
    const struct step *step; /* as the scheduler knows it */

    jumble_buffer reply;
    enum call_next next;
    struct claim claim; /* its working memory */
    jumble_error error;
};

struct method {
    const char *service; /* NULL for JUMBLE_SERVICE */
    const char *name;
    enum role role; /* the least that a caller needs */
    const ProtobufCMessageDescriptor *request;
    enum lane lane;
    bool is_query;      /* max-query-time and slow-query apply */
    bool streams_input; /* its messages are handled on LANE_SHARED, and only their end on `lane` */
    /* May answer from the raw message in time linear in its size, or decline. It never blocks, so
     * small messages get it on the event loop. */
    bool (*shortcut)(struct call *call, jumble_span message);
    jumble_status (*step)(struct call *call);
    size_t state_size;
    void (*clean_up)(void *state);
};

/* Runs the next step, or one per message of `input` until there is enough reply. A failure is left
 * in `error`. */
void call_step(struct call *call);
/* Frees all that the call holds. It may be called twice. */
void call_clean_up(struct call *call);

/* It is empty until the first step has read the request. */
const struct subject *call_subject(const struct call *call);
/* Logs something that the call has done, and whose call it is. */
void call_log(const struct call *call, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* ---- For handlers ---- */

jumble_status call_send(struct call *call, const ProtobufCMessage *message);
/* The same, for a message whose `field` is a list of `count` explanations. */
jumble_status call_send_explained(struct call *call, const ProtobufCMessage *message,
                                  Jumble__V1__Explanation ***field,
                                  const jumble_explanation *explanations, size_t count);
/* Whether this step has had its share of time and reply. If so, the call is set to go on. */
bool call_yields(struct call *call);
/* Stops library work when the call is abandoned. */
jumble_monitor call_monitor(struct call *call);
/* Sets call->snapshot, unless an earlier step has. */
jumble_status call_open_dataset(struct call *call, struct wanted wanted);
/* Loads more of call->snapshot. If that version is gone, it stays as deep as it is. */
jumble_status call_deepen_dataset(struct call *call, const char *name, enum depth depth);
/* Refuses more queries than --max-batch. */
jumble_status call_check_batch(struct call *call, uint64_t queries);
/* Adds working memory to the account of --memory, until the call ends. */
jumble_status call_claim(struct call *call, uint64_t bytes, const char *dataset);

#endif
