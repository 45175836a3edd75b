#include "rpc/roster.h"

#include <inttypes.h>
#include <math.h>

void roster_add(struct call *call)
{
    struct service *service = call->service;
    /* Each daemon starts somewhere else, so that a number from another names no call here. */
    call->id = service->instance % 1000000000 + ++service->calls_begun;
    TAILQ_INSERT_TAIL(&service->calls, call, link);
}

void roster_remove(struct call *call, bool is_whole, double slow)
{
    TAILQ_REMOVE(&call->service->calls, call, link);
    const struct subject *subject = call_subject(call);
    double seconds = stopwatch_read(&call->work);
    if (call->method->is_query && seconds >= slow)
        call_log(call, "slow query: call %" PRIu64 ", %s of '%s', %s %.3f s: '%s'", call->id,
                 call->method->name, subject->dataset, is_whole ? "took" : "was cut short after",
                 seconds, subject->query);
}

size_t roster_end_overdue(struct service *service, double limit)
{
    size_t count = 0;
    for (struct call *at = TAILQ_FIRST(&service->calls), *next; at && !isinf(limit); at = next) {
        next = TAILQ_NEXT(at, link);
        if (!at->method->is_query || atomic_load(&at->abandoned) ||
            stopwatch_read(&at->work) < limit)
            continue;
        jumble_error error;
        jumble_error_set(&error, JUMBLE_RESOURCE_EXHAUSTED,
                         "the query has run for the limit of %g s (max-query-time)", limit);
        const struct subject *subject = call_subject(at);
        call_log(at, "call %" PRIu64 ", %s of '%s', is past max-query-time: '%s'", at->id,
                 at->method->name, subject->dataset, subject->query);
        at->stop(at, error.status, error.message);
        count++;
    }
    return count;
}
