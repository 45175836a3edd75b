/* gRPC's health service. It needs no token, since most probes cannot send one. */
#ifndef SERVER_RPC_HEALTH_H
#define SERVER_RPC_HEALTH_H

#include "rpc/call.h"

extern const struct method method_health_check, method_health_watch;

#endif
