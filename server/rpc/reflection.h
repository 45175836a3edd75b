/* gRPC's reflection service, under both of its names. Their messages are the same on the wire. */
#ifndef SERVER_RPC_REFLECTION_H
#define SERVER_RPC_REFLECTION_H

#include "rpc/call.h"

extern const struct method method_reflection_v1, method_reflection_v1alpha;

#endif
