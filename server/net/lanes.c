#include "net/lanes.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"

/* The way back takes no lock, not even libevent's: a nice thread that lost its processor while it
 * held one would hold up the loop. */
struct lanes {
    struct scheduler *scheduler;
    const size_t *connections;
    struct event *review;
    int bell;
    struct event *returning;
    _Atomic(struct step *) returned; /* the latest first */
};

static void hand_back(struct lanes *lanes, struct step *step)
{
    struct step *earlier = atomic_load(&lanes->returned);
    do
        step->next = earlier;
    while (!atomic_compare_exchange_weak(&lanes->returned, &earlier, step));
    eventfd_write(lanes->bell, 1);
}

static void run_errand(struct step *step) /* on a lane's thread */
{
    struct errand *errand = CONTAINER_OF(step, struct errand, step);
    errand->run(errand);
    hand_back(errand->lanes, step);
}

static void review_soon(struct lanes *lanes)
{
    const struct timeval slice = jumble_timeval(SCHEDULER_SLICE);
    if (!evtimer_pending(lanes->review, NULL))
        evtimer_add(lanes->review, &slice);
}

void lanes_review(struct lanes *lanes)
{
    if (scheduler_review(lanes->scheduler, *lanes->connections > 1))
        review_soon(lanes);
}

static void review(evutil_socket_t unused, short what, void *lanes)
{
    (void)unused, (void)what;
    lanes_review(lanes);
}

void lanes_submit(struct lanes *lanes, enum lane lane, struct errand *errand)
{
    errand->step.run = run_errand;
    errand->step.is_serial = lane == LANE_WRITE;
    errand->lanes = lanes;
    if (lane == LANE_LOOP)
        run_errand(&errand->step);
    else if (scheduler_submit(lanes->scheduler, &errand->step))
        review_soon(lanes);
}

static void take_returned(evutil_socket_t unused, short what, void *context)
{
    (void)unused, (void)what;
    struct lanes *lanes = context;
    eventfd_read(lanes->bell, &(eventfd_t){0});
    struct step *earliest = NULL;
    for (struct step *at = atomic_exchange(&lanes->returned, NULL), *next; at; at = next) {
        next = at->next;
        at->next = earliest;
        earliest = at;
    }
    for (struct step *at = earliest, *next; at; at = next) {
        next = at->next;
        struct errand *errand = CONTAINER_OF(at, struct errand, step);
        errand->done(errand);
    }
}

struct lanes *lanes_new(struct event_base *events, const size_t *connections)
{
    struct lanes *lanes = calloc(1, sizeof *lanes);
    if (!lanes)
        return NULL;
    lanes->connections = connections;
    lanes->scheduler = scheduler_new();
    lanes->review = evtimer_new(events, review, lanes);
    lanes->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (lanes->bell >= 0)
        lanes->returning =
            event_new(events, lanes->bell, EV_READ | EV_PERSIST, take_returned, lanes);
    if (lanes->scheduler && lanes->review && lanes->returning &&
        event_add(lanes->returning, NULL) == 0)
        return lanes;
    lanes_free(lanes);
    return NULL;
}

struct scheduler *lanes_scheduler(const struct lanes *lanes)
{
    return lanes->scheduler;
}

void lanes_free(struct lanes *lanes)
{
    if (!lanes)
        return;
    scheduler_free(lanes->scheduler);
    take_returned(-1, 0, lanes);
    if (lanes->returning)
        event_free(lanes->returning);
    if (lanes->review)
        event_free(lanes->review);
    if (lanes->bell >= 0)
        close(lanes->bell);
    free(lanes);
}
