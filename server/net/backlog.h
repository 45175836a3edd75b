/* The bytes that are buffered for all clients together. Past the limit, whoever holds the most
 * gives way, so a few slow clients cannot shut out the many small calls of others. */
#ifndef SERVER_NET_BACKLOG_H
#define SERVER_NET_BACKLOG_H

#include <stddef.h>
#include <sys/queue.h>

/* Embedded in a stream or a connection. */
struct holder {
    void (*give_way)(struct holder *holder); /* frees its spare bytes, but not the holder */
    size_t bytes;
    size_t spare; /* those that it could free at once; 0 if they are too few to matter */
    LIST_ENTRY(holder) link;
};

struct backlog {
    size_t bytes;
    LIST_HEAD(, holder) holders; /* that have spare bytes */
};

/* Says what a holder has now. It must say 0 before it is freed. */
void backlog_note(struct backlog *backlog, struct holder *holder, size_t bytes, size_t spare);
/* Has holders give way until the total is within `limit`, or none can. */
void backlog_trim(struct backlog *backlog, size_t limit);

#endif
