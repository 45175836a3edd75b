/* A call as its handler sees it: no sockets and no HTTP/2.
 *
 * A handler works in steps, on the threads of a lane. A step appends messages to the reply, and
 * says what comes next. Between steps the call holds no thread, so a client that reads slowly
 * costs only memory, and a long call takes turns with short ones. */
#ifndef SERVER_RPC_CALL_H
#define SERVER_RPC_CALL_H

#include <stdatomic.h>

#include "base/error.h"
#include "wire/grpc.h"
#include "wire/records.h"
#include "work/builders.h"
#include "work/pool.h"
#include "work/quotas.h"

/* A step should stop once it has made this much reply. */
#define CALL_REPLY_BYTES ((size_t)256 << 10)

struct service {
    struct store *store;
    struct catalog *catalog;
    struct builders *builders;
    struct pool *query_threads; /* of LANE_QUERY */
    unsigned workers;
    struct quotas quotas;
    double started;
    uint64_t instance; /* random, so that a client can tell two daemons behind one address apart */
    atomic_bool stopping;
    atomic_uint backups; /* in progress */
};

/* Each may do all that the later ones may. */
enum role {
    ROLE_ADMIN, /* the default, so a method is closed until it says otherwise */
    ROLE_READ,
    ROLE_NONE /* no token is needed */
};

enum lane {
    LANE_QUERY,   /* computing, and loading datasets */
    LANE_SLOW,    /* computing that cannot yield */
    LANE_CONTROL, /* short reads of the store */
    LANE_UPKEEP,  /* long reads of the store, which no query holds up */
    LANE_WRITE,   /* changes: one thread, so memory follows the store in the same order */
    LANES
};

enum call_next {
    CALL_DONE,    /* the default */
    CALL_AGAIN,   /* step again, once the client has taken most of the reply */
    CALL_SLOWLY,  /* step again, on LANE_SLOW */
    CALL_LATER,   /* step again in a tenth of a second, or when a job ends */
    CALL_AT_STOP, /* step again when the daemon begins to stop */
    CALL_INPUT    /* step again with the client's next message, or with none at their end */
};

struct call {
    struct service *service;
    const struct method *method;
    atomic_bool abandoned; /* the one field that the event loop may touch during a step */

    jumble_buffer input; /* whole messages, not yet handled */
    ProtobufCMessage *request;
    size_t request_bytes;      /* what that takes */
    void *state;               /* the handler's own, zeroed before the first step */
    struct snapshot *snapshot; /* released when the call ends */
    double step_started;

    jumble_buffer reply;
    enum call_next next;
    struct claim claim; /* its working memory */
    bool is_slow;       /* all its further steps are on LANE_SLOW */
    jumble_error error;
};

struct method {
    const char *service; /* NULL for JUMBLE_SERVICE */
    const char *name;
    enum role role; /* the least that a caller needs */
    const ProtobufCMessageDescriptor *request;
    enum lane lane;
    bool streams_input; /* its messages are handled on LANE_QUERY, and only their end on `lane` */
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

/* ---- For handlers ---- */

jumble_status call_send(struct call *call, const ProtobufCMessage *message);
/* The same, for a message whose `field` is a list of `count` explanations. */
jumble_status call_send_explained(struct call *call, const ProtobufCMessage *message,
                                  Jumble__V1__Explanation ***field,
                                  const jumble_explanation *explanations, size_t count);
/* Whether this step has had its share of time and reply. If so, the call is set to go on. */
bool call_yields(struct call *call);
/* Ends this step, and moves the call to LANE_SLOW for good. */
jumble_status call_go_slow(struct call *call);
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
