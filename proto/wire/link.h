/* The bytes of one connection, in the clear or through TLS. Nothing here blocks, or raises
 * SIGPIPE. */
#ifndef JUMBLE_WIRE_LINK_H
#define JUMBLE_WIRE_LINK_H

#include <openssl/types.h>
#include <sys/types.h>

#include "jumble_types.h"

#define JUMBLE_TLS_RECORD ((size_t)16 << 10)
#define JUMBLE_ALPN ((const uint8_t *)"\2h2")
#define JUMBLE_ALPN_SIZE 3

/* It must not move once it has TLS. */
typedef struct jumble_link {
    int socket;
    SSL *tls;            /* NULL in the clear */
    bool is_secure;      /* the handshake has ended, and nothing has failed since */
    const char *failure; /* why the last call failed; NULL if the peer just hung up */
} jumble_link;

/* Loads OpenSSL, and makes a context with what HTTP/2 asks of both ends. The caller frees it. */
jumble_status jumble_tls_context(SSL_CTX **context, jumble_error *error);

/* The link keeps its own reference to the context. */
JUMBLE_MUST_CHECK bool jumble_link_start_tls(jumble_link *link, SSL_CTX *context, bool is_server);
/* Goes on with the handshake. Returns 0 at its end, POLLIN or POLLOUT to wait for, or -1. */
int jumble_link_handshake(jumble_link *link);

/* These two return how many bytes moved, which is 0 if the socket is not ready, or -1. With room
 * for a TLS record, whatever is left to receive is in the socket, where polling sees it. */
ssize_t jumble_link_receive(jumble_link *link, uint8_t *data, size_t room);
/* The bytes that it does not take must begin the next call. */
ssize_t jumble_link_send(jumble_link *link, const uint8_t *data, size_t size);

void jumble_link_close(jumble_link *link);

#endif
