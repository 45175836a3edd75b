/* The list of calls in progress, and the limits on their time. It belongs to the event loop. */
#ifndef SERVER_RPC_ROSTER_H
#define SERVER_RPC_ROSTER_H

#include "rpc/call.h"

/* Gives the call its id. */
void roster_add(struct call *call);
/* Logs it if it is a query that has taken `slow` seconds. */
void roster_remove(struct call *call, bool is_whole, double slow);
/* Stops the queries that have taken `limit` seconds, and returns how many. */
size_t roster_end_overdue(struct service *service, double limit);

#endif
