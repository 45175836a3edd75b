#ifndef JUMBLE_BASE_CLOCK_H
#define JUMBLE_BASE_CLOCK_H

#include <stdint.h>
#include <sys/time.h>
#include <time.h>

/* Seconds on a clock that never steps. */
static inline double jumble_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* A wait of at least a microsecond, since 0 means for ever to some. */
static inline struct timeval jumble_timeval(double seconds)
{
    int64_t microseconds = seconds > 1e-6 ? (int64_t)(seconds * 1e6) : 1;
    return (struct timeval){microseconds / 1000000, microseconds % 1000000};
}

#endif
