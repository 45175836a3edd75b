/* Addresses, written unix:PATH or HOST:PORT. */
#ifndef JUMBLE_WIRE_ADDRESS_H
#define JUMBLE_WIRE_ADDRESS_H

#include <sys/socket.h>

#include "jumble_types.h"

#define JUMBLE_MAX_ENDPOINTS 8

typedef struct jumble_endpoint {
    struct sockaddr_storage address;
    socklen_t size;
} jumble_endpoint;

typedef struct jumble_address {
    char text[272]; /* as it was written */
    char host[256]; /* without brackets; empty for a Unix socket */
    jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS];
    size_t count; /* at least 1 */
} jumble_address;

/* A malformed address is JUMBLE_INVALID_ARGUMENT, and an unknown host JUMBLE_UNAVAILABLE. */
jumble_status jumble_address_resolve(const char *text, jumble_address *address,
                                     jumble_error *error);
/* Whether it is a Unix socket, or each of its endpoints is on loopback. */
bool jumble_address_is_local(const jumble_address *address);

typedef struct jumble_endpoint_name {
    char text[80];
} jumble_endpoint_name;

/* HOST:PORT in numbers, or "a Unix socket". */
jumble_endpoint_name jumble_name_endpoint(const struct sockaddr *endpoint, socklen_t size);

#endif
