#include "net/lanes.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/parallel.h"

struct lanes {
    struct pool *pools[LANES];
    struct event *returning;
    pthread_mutex_t mutex; /* guards the rest */
    STAILQ_HEAD(, task) returned;
};

static void run_errand(struct task *task) /* on a lane's thread */
{
    struct errand *errand = CONTAINER_OF(task, struct errand, task);
    struct lanes *lanes = errand->lanes;
    errand->run(errand);
    pthread_mutex_lock(&lanes->mutex);
    STAILQ_INSERT_TAIL(&lanes->returned, task, link);
    pthread_mutex_unlock(&lanes->mutex);
    event_active(lanes->returning, 0, 0);
}

void lanes_submit(struct lanes *lanes, enum lane lane, struct errand *errand)
{
    errand->task.run = run_errand;
    errand->lanes = lanes;
    pool_submit(lanes->pools[lane], &errand->task);
}

static void take_returned(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct lanes *lanes = context;
    pthread_mutex_lock(&lanes->mutex);
    struct task *task = STAILQ_FIRST(&lanes->returned);
    STAILQ_INIT(&lanes->returned);
    pthread_mutex_unlock(&lanes->mutex);
    for (struct task *next; task; task = next) {
        next = STAILQ_NEXT(task, link);
        struct errand *errand = CONTAINER_OF(task, struct errand, task);
        errand->done(errand);
    }
}

struct lanes *lanes_new(struct event_base *events)
{
    struct lanes *lanes = calloc(1, sizeof *lanes);
    if (!lanes)
        return NULL;
    pthread_mutex_init(&lanes->mutex, NULL);
    STAILQ_INIT(&lanes->returned);
    /* Spare threads keep queries flowing while some load a dataset. */
    lanes->pools[LANE_QUERY] = pool_new("jumbled-query", jumble_processors() + 4);
    lanes->pools[LANE_SLOW] = pool_new("jumbled-slow", jumble_processors());
    lanes->pools[LANE_CONTROL] = pool_new("jumbled-control", 2);
    lanes->pools[LANE_UPKEEP] = pool_new("jumbled-upkeep", 2);
    lanes->pools[LANE_WRITE] = pool_new("jumbled-write", 1);
    lanes->returning = event_new(events, -1, 0, take_returned, lanes);
    bool is_whole = lanes->returning != NULL;
    for (size_t lane = 0; lane < LANES; lane++)
        is_whole = is_whole && lanes->pools[lane];
    if (is_whole)
        return lanes;
    lanes_free(lanes);
    return NULL;
}

struct pool *lanes_pool(const struct lanes *lanes, enum lane lane)
{
    return lanes->pools[lane];
}

void lanes_free(struct lanes *lanes)
{
    if (!lanes)
        return;
    for (size_t lane = 0; lane < LANES; lane++)
        pool_free(lanes->pools[lane]);
    take_returned(-1, 0, lanes);
    if (lanes->returning)
        event_free(lanes->returning);
    free(lanes);
}
