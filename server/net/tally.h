/* What has happened so far, for the metrics. */
#ifndef SERVER_NET_TALLY_H
#define SERVER_NET_TALLY_H

#include "net/limits.h"
#include "rpc/methods.h"

#define TALLY_BUCKETS 12

/* The upper ends of all buckets but the last, in seconds. */
extern const double tally_bucket_ends[TALLY_BUCKETS - 1];

struct method_tally {
    uint64_t by_status[JUMBLE_UNAUTHENTICATED + 1];
    uint64_t by_duration[TALLY_BUCKETS];
    double seconds;
};

struct tally {
    uint64_t accepted;
    uint64_t bytes_received;
    uint64_t bytes_sent;
    uint64_t refusals[LIMITS];
    size_t connections;                           /* now */
    size_t calls;                                 /* now */
    struct method_tally methods[MAX_METHODS + 1]; /* by number; the last is for unknown ones */
};

void tally_call(struct tally *tally, size_t method, jumble_status status, double seconds);

#endif
