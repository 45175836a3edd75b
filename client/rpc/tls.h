/* The client's side of TLS: whom it trusts. */
#ifndef CLIENT_RPC_TLS_H
#define CLIENT_RPC_TLS_H

#include "wire/link.h"

/* Makes a context that trusts the certificates in `ca_file`, or the system's if that is NULL. The
 * caller frees it, also on failure. */
jumble_status jumble_tls_trust(SSL_CTX **made, const char *ca_file, jumble_error *error);
/* Accepts NULL. */
void jumble_tls_free(SSL_CTX *context);
/* Has the handshake fail unless the server's certificate is trusted, and is for `host`, a name or
 * an IP address. */
jumble_status jumble_tls_expect(jumble_link *link, SSL_CTX *context, const char *host,
                                jumble_error *error);
/* Judges a handshake that has ended, well or badly. */
jumble_status jumble_tls_verdict(const jumble_link *link, const char *address, jumble_error *error);

#endif
