/* Listening sockets. */
#ifndef SERVER_NET_LISTENER_H
#define SERVER_NET_LISTENER_H

#include <event2/listener.h>

#include "wire/address.h"

struct listener;

/* Listens on the first endpoint that it can, and gives each connection to `accept`. The caller
 * frees the listener, also on failure. */
jumble_status listener_open(struct event_base *events, const jumble_address *address,
                            evconnlistener_cb accept, void *context, struct listener **out,
                            jumble_error *error);
/* The address that clients can use from anywhere: with its real port, or its absolute path. */
const char *listener_address(const struct listener *listener);
/* For evhttp, which frees the acceptor itself. The listener must be freed at the same time. */
struct evconnlistener *listener_acceptor(const struct listener *listener);
void listener_disown_acceptor(struct listener *listener);
/* Enables the acceptor, now or else a little later. */
void listener_resume(struct listener *listener);
/* Also removes a socket file. Accepts NULL. */
void listener_free(struct listener *listener);

#endif
