/* A connection's HTTP/2 session: it turns frames into the events of streams, and does no I/O. */
#ifndef SERVER_NET_SESSION_H
#define SERVER_NET_SESSION_H

#include "net/peer.h"

/* Sets peer->session. False if memory is short. */
JUMBLE_MUST_CHECK bool session_start(struct peer *peer);
/* Queues the GOAWAY that names the last call to be served. `reason` may be empty. */
void session_say_goodbye(struct peer *peer, const char *reason);
/* Closes its streams too. The peer need not have one. */
void session_end(struct peer *peer);

#endif
