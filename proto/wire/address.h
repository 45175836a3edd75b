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

/* Lists the endpoints that an address names, at least one. A malformed address is
 * JUMBLE_INVALID_ARGUMENT, and an unknown host JUMBLE_UNAVAILABLE. */
jumble_status jumble_address_resolve(const char *address,
                                     jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS], size_t *count,
                                     jumble_error *error);

#endif
