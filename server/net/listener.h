/* Listening sockets. */
#ifndef SERVER_NET_LISTENER_H
#define SERVER_NET_LISTENER_H

#include "net/transport.h"

struct listener;

/* Listens on unix:PATH or HOST:PORT, and hands each connection to the transport. The caller frees
 * the listener, also on failure. */
jumble_status listener_open(struct event_base *events, struct transport *transport,
                            const char *address, struct listener **out, jumble_error *error);
/* The address that clients can use from anywhere: with its real port, or its absolute path. */
const char *listener_address(const struct listener *listener);
/* Also removes a socket file. Accepts NULL. */
void listener_free(struct listener *listener);

#endif
