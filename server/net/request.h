/* The headers of a request, and whether its call may go ahead. */
#ifndef SERVER_NET_REQUEST_H
#define SERVER_NET_REQUEST_H

#include "net/peer.h"

struct request {
    size_t bytes;
    size_t method; /* its number, or MAX_METHODS */
    bool is_post;
    bool is_grpc;
    bool is_encoded;
    bool bad_timeout;
    bool has_token;
    bool is_unjudged; /* memory was short when its token came */
    enum role role;
    struct grant *grant; /* a reference to release, or NULL */
    double timeout;      /* in seconds, or INFINITY */
    char path[128];
};

void request_init(struct request *request, const struct peer *peer);
void request_take_header(struct request *request, const struct peer *peer, jumble_span name,
                         jumble_span value);
/* Judges a gRPC request whose headers have all come. The first good one admits its peer. */
jumble_status request_check(const struct request *request, struct peer *peer, jumble_error *error);

#endif
