/* Spreading independent tasks over threads. */
#ifndef JUMBLE_BASE_PARALLEL_H
#define JUMBLE_BASE_PARALLEL_H

#include "jumble.h"

/* The processors that this process may use, by its affinity and its control group's quota. */
unsigned jumble_processors(void);

/* `worker` is below the number of threads, and no two tasks run with the same one at once.
 * A task fails only by JUMBLE_CANCELLED or, for lack of memory, JUMBLE_RESOURCE_EXHAUSTED. */
typedef jumble_status jumble_task(void *context, size_t task, unsigned worker);

/* Starts the tasks in order, on the calling thread and up to `threads` - 1 others, until one
 * fails. A thread that cannot be started leaves its share to the rest. */
jumble_status jumble_parallel(unsigned threads, size_t tasks, jumble_task *run, void *context);

/* Gives a task's status its message. */
jumble_status jumble_task_outcome(jumble_status status, jumble_error *error);

static inline bool jumble_proceed(const jumble_monitor *monitor, double done)
{
    return !monitor || monitor->proceed(monitor->context, done);
}

/* The same, as a task's status. */
static inline jumble_status jumble_go_on(const jumble_monitor *monitor, double done)
{
    return jumble_proceed(monitor, done) ? JUMBLE_OK : JUMBLE_CANCELLED;
}

/* Shows the caller one part of some work as a stretch of the whole. */
typedef struct jumble_stage {
    const jumble_monitor *whole;
    double from;
    double to;
} jumble_stage;

jumble_monitor jumble_stage_monitor(jumble_stage *stage);

#endif
