/* What all connections share, the hub, and what the streams of one connection share, the peer. */
#ifndef SERVER_NET_PEER_H
#define SERVER_NET_PEER_H

#include "net/backlog.h"
#include "net/credentials.h"
#include "net/lanes.h"
#include "net/tally.h"
#include "wire/address.h"

#define READ_SIZE ((size_t)256 << 10)
/* The scheduler's clients below this are connections, and the rest are the names of tokens. */
#define FIRST_NAMED_CLIENT 4096

struct hub {
    struct event_base *events;
    struct service *service;
    const struct credentials *credentials;
    struct limits limits;
    struct lanes *lanes;
    struct backlog backlog;
    struct tally tally;

    TAILQ_HEAD(, peer) peers;
    TAILQ_HEAD(, peer) strangers; /* those not admitted, oldest first */
    size_t admitted;
    bool exit_when_idle;

    LIST_HEAD(, stream) watchers; /* calls that wait for a job */
    uint64_t jobs_ended;

    /* Connections take turns with these, so that one at rest has no buffer. */
    jumble_buffer output;
    uint8_t input[READ_SIZE];
};

struct peer {
    struct hub *hub;
    jumble_endpoint_name name;
    unsigned client;          /* its number with the scheduler */
    bool is_owner;            /* it came by a Unix socket, which only the daemon's user may use */
    bool has_greeted;         /* its first frame has come */
    bool is_admitted;         /* it has one of the places that max-connections counts */
    const char *failure;      /* unless NULL, the next flush closes the connection */
    nghttp2_session *session; /* NULL until the client has something to say */
    struct event *writable;
    LIST_HEAD(, stream) streams;
    size_t stream_count;
    double idle_since;
    TAILQ_ENTRY(peer) link;
    TAILQ_ENTRY(peer) stranger_link;
};

/* Ends the loop if it is to end with the last connection, and there is none. */
void hub_check_idle(struct hub *hub);

/* Says that there are too many connections. */
jumble_status hub_say_full(const struct hub *hub, jumble_error *error);

/* It joins as a stranger. */
void peer_join(struct peer *peer, struct hub *hub);
/* Gives it a place, unless it has one. */
jumble_status peer_admit(struct peer *peer, jumble_error *error);
void peer_leave(struct peer *peer);

/* Has what is queued sent once the current callback has returned. */
void peer_flush_soon(struct peer *peer);
/* Has the connection closed once the current callback has returned. */
void peer_fail(struct peer *peer, const char *failure);
/* Takes the result of a call to nghttp2 that queues something, which the client may wait for. */
void peer_check_queued(struct peer *peer, int result);
/* Counts and logs that a limit has turned the peer away. */
void peer_note_refusal(struct peer *peer, enum limit limit, const char *message);

#endif
