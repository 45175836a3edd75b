/* How long the daemon has worked on a call: its steps with their waits for a thread, and none of
 * its waits for its client. */
#ifndef SERVER_RPC_STOPWATCH_H
#define SERVER_RPC_STOPWATCH_H

#include "base/clock.h"

/* All zeros is stopped, at 0. */
struct stopwatch {
    double earlier;
    double started; /* 0 while it is stopped */
};

static inline double stopwatch_read(const struct stopwatch *watch)
{
    return watch->earlier + (watch->started > 0 ? jumble_now() - watch->started : 0);
}

static inline void stopwatch_start(struct stopwatch *watch)
{
    watch->started = jumble_now();
}

static inline void stopwatch_stop(struct stopwatch *watch)
{
    *watch = (struct stopwatch){.earlier = stopwatch_read(watch)};
}

#endif
