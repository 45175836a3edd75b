/* gRPC over HTTP/2 on the event loop. It moves bytes, and hands the steps of calls to the lanes.
 * Except where noted, everything in this folder runs on the loop's thread. */
#ifndef SERVER_NET_TRANSPORT_H
#define SERVER_NET_TRANSPORT_H

#include <event2/event.h>

#include "rpc/call.h"

struct transport;

/* NULL on failure. */
struct transport *transport_new(struct event_base *events, struct service *service);
/* Serves a connected socket, and takes it over. */
void transport_adopt(struct transport *transport, int socket);
/* Ends the loop when the last connection closes. */
void transport_exit_when_idle(struct transport *transport);
/* Tells clients to go away, and gives their calls a few seconds to end. Then it ends the loop. */
void transport_drain(struct transport *transport);
/* Steps the calls that wait for a job. Any thread may call it. */
void transport_wake_watchers(struct transport *transport);
/* Closes every connection, and waits for the steps in progress. */
void transport_stop(struct transport *transport);
void transport_free(struct transport *transport);

#endif
