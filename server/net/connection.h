/* One socket: its handshake, its bytes in both directions, and its limits on time. Others know a
 * connection by its peer. */
#ifndef SERVER_NET_CONNECTION_H
#define SERVER_NET_CONNECTION_H

#include "net/peer.h"

/* Takes over the socket. It uses TLS if it is TCP and the daemon has a certificate. */
void connection_open(struct hub *hub, int socket, const struct sockaddr *from, socklen_t from_size);
/* Applies the limits on time, which may close the connection. */
void connection_check_time(struct peer *peer, double now);
/* Closes it at a limit, and tells the client why if it can. */
void connection_dismiss(struct peer *peer, enum limit limit, const char *reason);
void connection_close(struct peer *peer);

#endif
