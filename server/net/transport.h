/* gRPC over HTTP/2 on the event loop. It moves bytes, and hands the steps of calls to the lanes.
 * Except where noted, everything in this folder runs on the loop's thread.
 *
 * From the top: the transport has connections, a connection has a session, a session has streams,
 * and a stream has a request and a reply. Each knows only those after it, and peer.h. */
#ifndef SERVER_NET_TRANSPORT_H
#define SERVER_NET_TRANSPORT_H

#include "net/peer.h"

struct transport;

/* The service and the credentials must outlast it. NULL on failure. */
struct transport *transport_new(struct event_base *events, struct service *service,
                                const struct credentials *credentials, struct limits limits);
const struct hub *transport_hub(const struct transport *transport);
/* Serves a connected socket, and takes it over. */
void transport_adopt(struct transport *transport, int socket, const struct sockaddr *from,
                     socklen_t from_size);
/* Ends the loop when the last connection closes. False if there is none already. */
bool transport_exit_when_idle(struct transport *transport);
/* Tells clients to go away, and gives their calls max-drain to end. Then it ends the loop. */
void transport_drain(struct transport *transport);
/* Ends the calls whose tokens a reload has taken away or weakened. */
void transport_end_revoked(struct transport *transport);
/* Steps the calls that wait for a job. Any thread may call it. */
void transport_wake_watchers(struct transport *transport);
/* Closes every connection, and waits for the steps in progress. */
void transport_stop(struct transport *transport);
void transport_free(struct transport *transport);

#endif
