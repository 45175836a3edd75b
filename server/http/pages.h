/* /metrics and /health, over plain HTTP on the event loop. */
#ifndef SERVER_HTTP_PAGES_H
#define SERVER_HTTP_PAGES_H

#include "net/peer.h"

#define MAX_VISITORS 16 /* connections at once; the oldest makes room */

struct pages;

/* The caller frees the pages, also on failure, but only once the hub's lanes have stopped. */
jumble_status pages_open(const struct hub *hub, const jumble_address *address, struct pages **out,
                         jumble_error *error);
const char *pages_address(const struct pages *pages);
void pages_free(struct pages *pages); /* accepts NULL */

#endif
