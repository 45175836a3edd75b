/* Threads that run tasks, first come first served. */
#ifndef SERVER_WORK_POOL_H
#define SERVER_WORK_POOL_H

#include <stddef.h>
#include <sys/queue.h>

struct pool;

/* Embedded in whatever the task works on. The pool does not touch it once `run` has begun. */
struct task {
    void (*run)(struct task *task);
    STAILQ_ENTRY(task) link;
};

#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Starts all its threads at once, since one that a task's submitter started would be as nice as
 * that. NULL if it can start none. */
struct pool *pool_new(const char *name, unsigned threads);
void pool_submit(struct pool *pool, struct task *task);
/* Runs the tasks that are left, and then ends the threads. Accepts NULL. */
void pool_free(struct pool *pool);

#endif
