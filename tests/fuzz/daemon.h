/* The daemon's parts in this process, with low limits and no file, and one client at a time on a
 * socket pair. Its event loop runs only inside these calls. */
#ifndef TESTS_FUZZ_DAEMON_H
#define TESTS_FUZZ_DAEMON_H

#include "net/peer.h"

#define ADMIN_TOKEN "token-of-the-admin"
#define READ_TOKEN "token-of-the-reader"

const struct hub *daemon_start(void);
void daemon_stop(void);

/* Only the owner needs no token. */
void daemon_connect(bool as_owner);
/* Sends the bytes, and waits until every call has ended or, unless `patient`, until nothing has
 * happened for a moment. Returns all that has come on this connection. */
jumble_span daemon_exchange(jumble_buffer *bytes, bool patient);
/* Waits until the daemon holds nothing more for the client. */
void daemon_hang_up(void);
void daemon_wait_for_jobs(uint64_t ended);

#endif
