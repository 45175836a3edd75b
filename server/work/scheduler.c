#include "work/scheduler.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/parallel.h"

/* Only root can undo niceness, so a thread keeps its level, and serves steps of that level. Each
 * level has about a quarter of the weight of the one before. */
#define LEVELS 4
static const int niceness[LEVELS] = {0, 7, 13, 19};

/* Past this many clients with all the threads that they may have, each gets only one. */
#define GREEDY_CLIENTS 8

enum {
    PARALLEL,
    SERIAL,
    KINDS
};

/* A client's waiting steps of one kind. */
struct queue {
    struct step *first;
    struct step *last;
    TAILQ_ENTRY(queue) link; /* while it has any */
};

struct client {
    struct queue queues[KINDS];
    unsigned running;
    unsigned fresh; /* those of them that are new */
};

struct worker {
    struct scheduler *scheduler;
    pthread_t thread;
    _Atomic pid_t id; /* 0 until it has started */
    sem_t woken;
    struct step *step; /* NULL tells it to end */
    struct worker *next_woken;
    unsigned level;

    struct client *client; /* these describe its step */
    bool is_serial;
    bool is_fresh;
    bool computes;
    double began;
    double used; /* its processor time when the step was found to last; negative before */
    LIST_ENTRY(worker) link;
};

LIST_HEAD(workers, worker);

struct scheduler {
    unsigned processors;
    unsigned most_per_client;
    int base_niceness;
    pthread_mutex_t mutex; /* guards the rest */
    bool has_company;
    TAILQ_HEAD(, queue) turns[KINDS];
    size_t unfinished;
    unsigned running;
    unsigned fresh;
    bool runs_serial;
    struct workers busy;
    struct workers idle[LEVELS];
    unsigned idle_count[LEVELS];
    struct workers ended; /* to be joined */
    struct client clients[SCHEDULER_CLIENTS];
};

static _Thread_local const struct worker *this_worker;

/* ---- Who goes next. The mutex is held throughout. ---- */

static unsigned level_of_long_work(const struct scheduler *scheduler, const struct client *client,
                                   unsigned more)
{
    if (!scheduler->has_company || scheduler->running + more < scheduler->processors)
        return 0;
    unsigned each = (client->running + more) / scheduler->processors;
    return each < 2 ? 1 : each < 8 ? 2 : 3;
}

static bool may_start(const struct scheduler *scheduler, const struct step *step)
{
    const struct client *client = &scheduler->clients[step->client];
    if (step->is_serial)
        return !scheduler->runs_serial;
    if (client->running >= scheduler->most_per_client ||
        (client->running > 0 && scheduler->running >= GREEDY_CLIENTS * scheduler->most_per_client))
        return false;
    return step->is_long || (client->fresh <= scheduler->processors &&
                             scheduler->fresh < 2 * scheduler->processors + 2);
}

static struct queue *next_turn(const struct scheduler *scheduler)
{
    for (int kind = scheduler->runs_serial ? PARALLEL : SERIAL; kind >= PARALLEL; kind--)
        for (struct queue *at = TAILQ_FIRST(&scheduler->turns[kind]); at; at = TAILQ_NEXT(at, link))
            if (may_start(scheduler, at->first))
                return at;
    return NULL;
}

static void assign(struct scheduler *scheduler, struct queue *queue, struct worker *worker)
{
    struct step *step = worker->step = queue->first;
    TAILQ_REMOVE(&scheduler->turns[step->is_serial], queue, link);
    if ((queue->first = step->next))
        TAILQ_INSERT_TAIL(&scheduler->turns[step->is_serial], queue, link);
    worker->client = &scheduler->clients[step->client];
    worker->is_serial = step->is_serial;
    worker->is_fresh = !step->is_long;
    worker->computes = step->is_long;
    worker->began = jumble_now();
    worker->used = -1;
    worker->client->running++;
    worker->client->fresh += worker->is_fresh;
    scheduler->running++;
    scheduler->fresh += worker->is_fresh;
    scheduler->runs_serial |= step->is_serial;
    LIST_INSERT_HEAD(&scheduler->busy, worker, link);
}

static void end_freshness(struct scheduler *scheduler, struct worker *worker)
{
    worker->client->fresh -= worker->is_fresh;
    scheduler->fresh -= worker->is_fresh;
    worker->is_fresh = false;
}

/* ---- Threads ---- */

static void make_nicer(struct worker *worker, unsigned level)
{
    /* On Linux this changes one thread, and the helpers that it starts later. */
    setpriority(PRIO_PROCESS, (id_t)atomic_load(&worker->id),
                worker->scheduler->base_niceness + niceness[level]);
}

static void rest(struct scheduler *scheduler, struct worker *worker)
{
    LIST_INSERT_HEAD(&scheduler->idle[worker->level], worker, link);
    scheduler->idle_count[worker->level]++;
}

static struct worker *take_idle(struct scheduler *scheduler, unsigned level)
{
    struct worker *worker = LIST_FIRST(&scheduler->idle[level]);
    if (worker) {
        LIST_REMOVE(worker, link);
        scheduler->idle_count[level]--;
    }
    return worker;
}

static void *serve(void *argument);

static struct worker *start_worker(struct scheduler *scheduler, unsigned level)
{
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->scheduler = scheduler;
    worker->level = level;
    sem_init(&worker->woken, 0, 0);
    if (pthread_create(&worker->thread, NULL, serve, worker) == 0)
        return worker;
    free(worker);
    return NULL;
}

/* NULL leaves the step to a later review. */
static struct worker *find_worker(struct scheduler *scheduler, const struct step *step)
{
    unsigned level = step->is_long && !step->is_serial
                         ? level_of_long_work(scheduler, &scheduler->clients[step->client], 1)
                         : 0;
    struct worker *worker = take_idle(scheduler, level);
    if (worker || (this_worker && this_worker->level > level)) /* a thread inherits niceness */
        return worker;
    worker = start_worker(scheduler, level);
    for (level = 0; !worker && level < LEVELS; level++)
        worker = take_idle(scheduler, level);
    return worker;
}

/* Starts all that may start, and gives up the mutex. Threads are woken only then, since one may
 * take the processor from this thread. Returns whether steps compete for threads or processors. */
static bool dispatch(struct scheduler *scheduler)
{
    struct worker *woken = NULL;
    struct worker *worker;
    for (struct queue *queue;
         (queue = next_turn(scheduler)) && (worker = find_worker(scheduler, queue->first));) {
        assign(scheduler, queue, worker);
        worker->next_woken = woken;
        woken = worker;
    }
    bool is_crowded = scheduler->unfinished > scheduler->running ||
                      scheduler->running >= JUMBLE_MAX(scheduler->processors, 2);
    pthread_mutex_unlock(&scheduler->mutex);
    while ((worker = woken)) {
        woken = worker->next_woken;
        sem_post(&worker->woken);
    }
    return is_crowded;
}

/* Returns whether the thread is to stay. */
static bool finish(struct scheduler *scheduler, struct worker *worker)
{
    pthread_mutex_lock(&scheduler->mutex);
    end_freshness(scheduler, worker);
    worker->client->running--;
    scheduler->running--;
    scheduler->unfinished--;
    scheduler->runs_serial &= !worker->is_serial;
    LIST_REMOVE(worker, link);
    bool stays = scheduler->idle_count[worker->level] < 2 * scheduler->processors + 4;
    if (stays)
        rest(scheduler, worker);
    else
        LIST_INSERT_HEAD(&scheduler->ended, worker, link);
    dispatch(scheduler);
    return stays;
}

static struct step *wait_for_step(struct worker *worker)
{
    while (sem_wait(&worker->woken) != 0)
        continue;
    return worker->step;
}

static void *serve(void *argument)
{
    struct worker *worker = argument;
    unsigned level = worker->level; /* a review changes it only once there is an id */
    this_worker = worker;
    pthread_setname_np(pthread_self(), "jumbled-call");
    if (level > 0)
        setpriority(PRIO_PROCESS, 0, worker->scheduler->base_niceness + niceness[level]);
    atomic_store(&worker->id, gettid());
    for (struct step *step; (step = wait_for_step(worker));) {
        step->run(step);
        if (!finish(worker->scheduler, worker))
            break;
    }
    return NULL;
}

static void free_worker(struct worker *worker)
{
    sem_destroy(&worker->woken);
    free(worker);
}

/* ---- Reviews ---- */

static double processor_time(const struct worker *worker)
{
    clockid_t clock;
    struct timespec time = {0};
    if (pthread_getcpuclockid(worker->thread, &clock) == 0)
        clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* A step may last only because it waits for a disk or a processor, and then it stays as it is. So
 * does a serial one, since others wait for it to end. */
static void review_step(struct scheduler *scheduler, struct worker *worker)
{
    end_freshness(scheduler, worker);
    unsigned level = level_of_long_work(scheduler, worker->client, 0);
    if (worker->is_serial || level <= worker->level || atomic_load(&worker->id) == 0)
        return;
    if (!worker->computes) {
        double used = processor_time(worker);
        worker->used = worker->used < 0 ? used : worker->used;
        worker->computes = used - worker->used >= SCHEDULER_SLICE / 2;
    }
    if (worker->computes)
        make_nicer(worker, worker->level = level);
}

bool scheduler_review(struct scheduler *scheduler, bool has_company)
{
    double now = jumble_now();
    pthread_mutex_lock(&scheduler->mutex);
    scheduler->has_company = has_company;
    for (struct worker *at = LIST_FIRST(&scheduler->busy); at; at = LIST_NEXT(at, link))
        if (now - at->began >= SCHEDULER_SLICE)
            review_step(scheduler, at);
    for (struct worker *at = LIST_FIRST(&scheduler->ended), *next; at; at = next) {
        next = LIST_NEXT(at, link);
        if (pthread_tryjoin_np(at->thread, NULL) != 0)
            continue;
        LIST_REMOVE(at, link);
        free_worker(at);
    }
    return dispatch(scheduler);
}

/* ---- The scheduler ---- */

struct scheduler *scheduler_new(void)
{
    struct scheduler *scheduler = calloc(1, sizeof *scheduler);
    if (!scheduler)
        return NULL;
    scheduler->processors = jumble_processors();
    scheduler->most_per_client = 4 * scheduler->processors + 32;
    scheduler->base_niceness = getpriority(PRIO_PROCESS, 0);
    pthread_mutex_init(&scheduler->mutex, NULL);
    for (size_t kind = 0; kind < KINDS; kind++)
        TAILQ_INIT(&scheduler->turns[kind]);
    /* With one thread that is there for good, every step runs in the end. */
    struct worker *first = start_worker(scheduler, 0);
    if (first) {
        rest(scheduler, first);
        return scheduler;
    }
    free(scheduler);
    return NULL;
}

bool scheduler_submit(struct scheduler *scheduler, struct step *step)
{
    struct queue *queue = &scheduler->clients[step->client].queues[step->is_serial];
    step->next = NULL;
    pthread_mutex_lock(&scheduler->mutex);
    if (queue->first) {
        queue->last->next = step;
    } else {
        queue->first = step;
        TAILQ_INSERT_TAIL(&scheduler->turns[step->is_serial], queue, link);
    }
    queue->last = step;
    scheduler->unfinished++;
    return dispatch(scheduler);
}

unsigned scheduler_spare(struct scheduler *scheduler, unsigned client)
{
    pthread_mutex_lock(&scheduler->mutex);
    unsigned taken = JUMBLE_MIN(scheduler->clients[client].running, scheduler->processors);
    pthread_mutex_unlock(&scheduler->mutex);
    return scheduler->processors - taken;
}

static bool has_work(struct scheduler *scheduler)
{
    pthread_mutex_lock(&scheduler->mutex);
    bool any = scheduler->unfinished > 0 || !LIST_EMPTY(&scheduler->ended);
    pthread_mutex_unlock(&scheduler->mutex);
    return any;
}

void scheduler_free(struct scheduler *scheduler)
{
    if (!scheduler)
        return;
    while (has_work(scheduler)) {
        scheduler_review(scheduler, false);
        usleep(200);
    }
    for (unsigned level = 0; level < LEVELS; level++) {
        for (struct worker *worker; (worker = take_idle(scheduler, level));) {
            worker->step = NULL;
            sem_post(&worker->woken);
            pthread_join(worker->thread, NULL);
            free_worker(worker);
        }
    }
    free(scheduler);
}
