/* The table of methods, which numbers them from 0. */
#ifndef SERVER_RPC_METHODS_H
#define SERVER_RPC_METHODS_H

#include "rpc/call.h"

#define MAX_METHODS 40

/* The number of the method at a path such as /jumble.v1.Jumble/Exists, or MAX_METHODS. */
size_t methods_find(jumble_span path);
/* NULL past the last. */
const struct method *methods_get(size_t number);
const char *methods_service_of(const struct method *method);

#endif
