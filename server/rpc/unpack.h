/* Unpacking a client's message with protobuf-c, which on its own would spend any amount of memory,
 * cut strings at a NUL and accept invalid UTF-8. */
#ifndef SERVER_RPC_UNPACK_H
#define SERVER_RPC_UNPACK_H

#include "wire/grpc.h"

/* Every string of the result is printable. Free it with unpack_free, also on failure. `cost` is the
 * bytes that it takes unpacked. */
jumble_status unpack(const ProtobufCMessageDescriptor *type, jumble_span bytes,
                     ProtobufCMessage **message, size_t *cost, jumble_error *error);
void unpack_free(ProtobufCMessage *message);

#endif
