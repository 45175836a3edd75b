#include "base/parallel.h"
#include "base/cgroup.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"

struct team {
    jumble_task *run;
    void *context;
    size_t tasks;
    atomic_size_t next_task;
    atomic_uint next_worker;
    _Atomic jumble_status status;
};

unsigned jumble_processors(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    return (unsigned)JUMBLE_MIN((uint64_t)CPU_COUNT(&allowed), jumble_own_cgroup().processors);
}

static void *work(void *argument)
{
    struct team *team = argument;
    unsigned worker = atomic_fetch_add(&team->next_worker, 1);
    while (atomic_load(&team->status) == JUMBLE_OK) {
        size_t task = atomic_fetch_add(&team->next_task, 1);
        if (task >= team->tasks)
            break;
        jumble_status status = team->run(team->context, task, worker);
        if (status != JUMBLE_OK)
            atomic_store(&team->status, status);
    }
    return NULL;
}

jumble_status jumble_parallel(unsigned threads, size_t tasks, jumble_task *run, void *context)
{
    struct team team = {.run = run, .context = context, .tasks = tasks};
    size_t wanted = JUMBLE_MIN(threads, tasks);
    pthread_t *helpers = wanted > 1 ? calloc(wanted - 1, sizeof *helpers) : NULL;
    size_t started = 0;
    while (helpers && started + 1 < wanted &&
           pthread_create(&helpers[started], NULL, work, &team) == 0)
        started++;
    work(&team);
    for (size_t i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    free(helpers);
    return team.status;
}

jumble_status jumble_task_outcome(jumble_status status, jumble_error *error)
{
    if (status == JUMBLE_OK)
        return JUMBLE_OK;
    if (status != JUMBLE_CANCELLED && status != JUMBLE_RESOURCE_EXHAUSTED)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL,
                           "a transform could not be done exactly: use --method prune");
    return status == JUMBLE_CANCELLED ? JUMBLE_STOPPED(error) : JUMBLE_NO_MEMORY(error);
}

static bool proceed_in_stage(void *context, double done)
{
    const jumble_stage *stage = context;
    return jumble_proceed(stage->whole, stage->from + done * (stage->to - stage->from));
}

jumble_monitor jumble_stage_monitor(jumble_stage *stage)
{
    return (jumble_monitor){proceed_in_stage, stage};
}
