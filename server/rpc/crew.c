#include "rpc/crew.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/clock.h"

#define STEP_SECONDS 0.01
#define ALONE_SECONDS 0.0002 /* about what waking a thread costs */

struct helper {
    struct step step;
    struct crew *crew;
};

struct crew {
    jumble_workload *workload;
    jumble_monitor monitor;
    double deadline;
    atomic_size_t next_task;
    atomic_bool failed;
    jumble_error error; /* of the first to fail */

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t left;
    bool closed;      /* a helper that comes now may touch only the crew itself */
    unsigned working; /* helpers */
    unsigned holders; /* the step, and the helpers that are queued or working */
    struct helper helpers[];
};

static void take_tasks(struct crew *crew, double deadline)
{
    do {
        size_t task = atomic_fetch_add(&crew->next_task, 1);
        jumble_error error;
        if (task >= jumble_workload_tasks(crew->workload))
            return;
        if (jumble_workload_run(crew->workload, task, &crew->monitor, &error) != JUMBLE_OK &&
            !atomic_exchange(&crew->failed, true))
            crew->error = error;
    } while (!atomic_load(&crew->failed) && jumble_now() < deadline);
}

/* The mutex is held. */
static void let_go(struct crew *crew)
{
    bool last = --crew->holders == 0;
    pthread_mutex_unlock(&crew->mutex);
    if (last)
        free(crew);
}

static void help(struct step *step)
{
    struct crew *crew = CONTAINER_OF(step, struct helper, step)->crew;
    pthread_mutex_lock(&crew->mutex);
    if (!crew->closed) {
        crew->working++;
        pthread_mutex_unlock(&crew->mutex);
        take_tasks(crew, crew->deadline);
        pthread_mutex_lock(&crew->mutex);
        crew->working--;
        pthread_cond_signal(&crew->left);
    }
    let_go(crew);
}

jumble_status crew_work(struct call *call, jumble_workload *workload, size_t *done)
{
    size_t tasks = jumble_workload_tasks(workload);
    if (*done == tasks)
        return JUMBLE_OK;
    struct scheduler *scheduler = call->service->scheduler;
    unsigned spare = tasks - *done > 1 ? scheduler_spare(scheduler, call->step->client) : 0;
    unsigned helpers = (unsigned)JUMBLE_MIN(spare, tasks - *done - 1);
    struct crew *crew = malloc(sizeof *crew + helpers * sizeof *crew->helpers);
    if (!crew)
        return JUMBLE_NO_MEMORY(&call->error);
    double started = jumble_now();
    *crew = (struct crew){.workload = workload,
                          .monitor = call_monitor(call),
                          .deadline = started + STEP_SECONDS,
                          .next_task = *done,
                          .mutex = PTHREAD_MUTEX_INITIALIZER,
                          .left = PTHREAD_COND_INITIALIZER,
                          .holders = 1};
    if (*done == 0)
        take_tasks(crew, started + ALONE_SECONDS);
    if (atomic_load(&crew->next_task) < tasks) {
        crew->holders += helpers;
        for (unsigned i = 0; i < helpers; i++) {
            crew->helpers[i] = (struct helper){
                {.run = help, .client = call->step->client, .is_long = call->step->is_long}, crew};
            scheduler_submit(scheduler, &crew->helpers[i].step);
        }
        take_tasks(crew, crew->deadline);
    }
    pthread_mutex_lock(&crew->mutex);
    crew->closed = true;
    while (crew->working > 0)
        pthread_cond_wait(&crew->left, &crew->mutex);
    *done = JUMBLE_MIN(atomic_load(&crew->next_task), tasks);
    jumble_status status = crew->error.status;
    if (status != JUMBLE_OK)
        call->error = crew->error;
    let_go(crew);
    return status;
}
