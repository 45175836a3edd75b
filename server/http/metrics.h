/* The daemon's figures, in Prometheus's text format. docs/operations.md lists them. */
#ifndef SERVER_HTTP_METRICS_H
#define SERVER_HTTP_METRICS_H

#include <event2/buffer.h>

#include "net/peer.h"

/* `stored` is NULL if the database has not answered. False if memory is short. */
JUMBLE_MUST_CHECK bool metrics_write(struct evbuffer *out, const struct hub *hub,
                                     const jumble_server_status *stored);

#endif
