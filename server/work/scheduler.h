/* Threads for the steps of calls, shared fairly among clients.
 *
 * Nobody says beforehand how long a step takes. A few new steps run at a time, and clients take
 * turns to start them. One that lasts, whether it computes or waits for a disk, stops counting
 * among those few, so the next gets another thread. When every processor is taken, the threads of
 * long work are also made nicer, the more so the more of them their client has. The kernel then
 * runs them in slices, in the time that short steps leave. */
#ifndef SERVER_WORK_SCHEDULER_H
#define SERVER_WORK_SCHEDULER_H

#include <stdbool.h>

#include "work/pool.h"

/* A step that has run for this long is no longer new. */
#define SCHEDULER_SLICE 0.002
/* Clients are numbered below this. Two that have one number have one share. */
#define SCHEDULER_CLIENTS 5120

struct scheduler;

/* Embedded in whatever it works on. The scheduler does not touch it once `run` has begun. */
struct step {
    void (*run)(struct step *step);
    unsigned client;
    bool is_long;   /* it goes on with work that has taken long already */
    bool is_serial; /* no two such steps run at once */
    struct step *next;
};

/* NULL on failure. */
struct scheduler *scheduler_new(void);
/* Returns whether a review is due within a slice. It is not for a step that has room, since setting
 * a timer would add a fifth to the time of a small call. */
bool scheduler_submit(struct scheduler *scheduler, struct step *step);
/* How many processors the client's steps leave to further steps of its own. */
unsigned scheduler_spare(struct scheduler *scheduler, unsigned client);
/* Looks for steps that have lasted, and returns whether the next review is due within a slice. Else
 * one now and then will do. Call it from the thread that made the scheduler. Without `has_company`
 * there is nobody to make way for, and no thread is made nicer. */
bool scheduler_review(struct scheduler *scheduler, bool has_company);
/* Runs the steps that are left, and then ends the threads. Accepts NULL. */
void scheduler_free(struct scheduler *scheduler);

#endif
