/* The client's side of TLS: whom it trusts. */
#ifndef CLIENT_RPC_TLS_H
#define CLIENT_RPC_TLS_H

#include "wire/link.h"

/* Has the handshake fail unless the server's certificate is for `host`, a name or an IP address,
 * and comes from an authority in `ca_file`, or from one of the system's if that is NULL. */
jumble_status jumble_tls_expect(jumble_link *link, const char *host, const char *ca_file,
                                jumble_error *error);
/* Judges a handshake that has ended, well or badly. */
jumble_status jumble_tls_verdict(const jumble_link *link, const char *address, jumble_error *error);

#endif
