/* The way to a daemon that listens, which a client keeps so that it can connect again, and the
 * limits on its waits. */
#ifndef CLIENT_RPC_DESTINATION_H
#define CLIENT_RPC_DESTINATION_H

#include "base/error.h"
#include "jumble_client.h"
#include "wire/address.h"
#include "wire/grpc.h"

typedef struct jumble_patience {
    double deadline;        /* by jumble_now(), or INFINITY */
    double connect_seconds; /* for TCP, TLS and the server's first frame together */
    void (*tick)(void *context);
    void *tick_context;
} jumble_patience;

/* Waits until the socket has some of poll's `events`. It is JUMBLE_DEADLINE_EXCEEDED past the
 * deadline, and JUMBLE_UNAVAILABLE if it still has none at `give_up`. */
jumble_status jumble_socket_wait(int socket, int events, const jumble_patience *patience,
                                 double give_up, jumble_error *error);

/* All zeros is that of a private daemon, which cannot be dialled. */
typedef struct jumble_destination {
    jumble_address address;
    bool was_dialled;
    SSL_CTX *tls; /* NULL in the clear */
    char tls_name[256];
    char authorization[JUMBLE_MAX_TOKEN + 8]; /* the header's value, or empty */
    bool allows_insecure;
} jumble_destination;

/* `destination` is all zeros. The caller frees it, also on failure. */
jumble_status jumble_destination_init(jumble_destination *destination, const char *address,
                                      const jumble_client_options *options, jumble_error *error);
/* Connects a closed link, and says when the connect time will be over. The caller closes the link,
 * also on failure. */
jumble_status jumble_destination_dial(jumble_destination *destination,
                                      const jumble_patience *patience, jumble_link *link,
                                      double *give_up, jumble_error *error);
void jumble_destination_free(jumble_destination *destination);

#endif
