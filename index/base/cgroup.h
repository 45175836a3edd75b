/* What a process's control groups let it have, in either version of them. A container's or a
 * cluster job's limits show nowhere else. */
#ifndef JUMBLE_BASE_CGROUP_H
#define JUMBLE_BASE_CGROUP_H

#include <stdint.h>

/* The least that its group or any above it allows, or UINT64_MAX. */
typedef struct jumble_cgroup {
    uint64_t memory;     /* in bytes */
    uint64_t processors; /* its quota of time, rounded up to whole processors */
} jumble_cgroup;

/* `process` is its folder in /proc. What cannot be read sets no limit. */
jumble_cgroup jumble_cgroup_of(const char *process);
/* That of this process, which is read once. */
jumble_cgroup jumble_own_cgroup(void);

/* The bytes that this process may use: the machine's, or fewer if its group says so. */
uint64_t jumble_usable_memory(void);

#endif
