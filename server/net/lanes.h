/* The way from the event loop to the scheduler's threads, and back. */
#ifndef SERVER_NET_LANES_H
#define SERVER_NET_LANES_H

#include <event2/event.h>

#include "rpc/call.h"

struct lanes;

/* Embedded in whatever it works on. */
struct errand {
    void (*run)(struct errand *errand);  /* on a lane's thread */
    void (*done)(struct errand *errand); /* afterwards, on the loop's */
    struct step step;                    /* set its client, and whether it is long */
    struct lanes *lanes;
};

/* `connections` is where the loop counts them. NULL on failure. */
struct lanes *lanes_new(struct event_base *events, const size_t *connections);
struct scheduler *lanes_scheduler(const struct lanes *lanes);
void lanes_submit(struct lanes *lanes, enum lane lane, struct errand *errand);
/* Has the scheduler look for steps that have lasted. Call it a few times a second. */
void lanes_review(struct lanes *lanes);
/* Finishes every errand first, whose `done` must then submit no other. Accepts NULL. */
void lanes_free(struct lanes *lanes);

#endif
