/* What clients may cost the transport. docs/operations.md describes each limit. */
#ifndef SERVER_NET_LIMITS_H
#define SERVER_NET_LIMITS_H

#include <stdint.h>

struct limits {
    uint64_t message; /* bytes */
    uint64_t metadata;
    uint64_t buffered;
    uint64_t connections;
    uint64_t streams;
    double handshake; /* seconds, or INFINITY */
    double stall;
    double idle;
    double drain;
    double query;
    double slow_query; /* past which it is only logged */
};

/* Those that can turn a client away. */
enum limit {
    LIMIT_MESSAGE,
    LIMIT_METADATA,
    LIMIT_BUFFERED,
    LIMIT_CONNECTIONS,
    LIMIT_STREAMS,
    LIMIT_HANDSHAKE,
    LIMIT_STALL,
    LIMIT_IDLE,
    LIMIT_QUERY,
    LIMITS
};

/* A stranger is a connection that has not yet made a call with a role. These hold for strangers,
 * and for every call that has no role. */
#define SPARE_CONNECTIONS 64 /* beyond max-connections, so that a newcomer can hear the refusal */
#define STRANGER_CALLS 8
#define STRANGER_MESSAGE 1024

#endif
