/* Calls and CancelCall. They run on the event loop, which alone sees every call, and so they are
 * answered however busy the threads are. */
#include <inttypes.h>
#include <string.h>

#include "base/clock.h"
#include "rpc/handlers.h"

static bool is_admin(const struct call *call)
{
    return !call->grant || call->grant->role == ROLE_ADMIN;
}

/* A token without a name may be one that everybody shares, so no call counts as its own. */
static jumble_status check_caller(struct call *call)
{
    if (is_admin(call) || call->grant->is_named)
        return JUMBLE_OK;
    return JUMBLE_FAIL(&call->error, JUMBLE_PERMISSION_DENIED,
                       "%s needs an admin token, or one with a name for its own calls",
                       call->method->name);
}

static bool may_see(const struct call *viewer, const struct call *other)
{
    const struct grant *grant = viewer->grant;
    const char *dataset = call_subject(other)->dataset;
    if (other->method->lane == LANE_LOOP || other->method->service)
        return false;
    bool is_own =
        grant && grant->is_named && other->grant && strcmp(grant->name, other->grant->name) == 0;
    return is_own ? !*dataset || grant_covers(grant, dataset)
                  : is_admin(viewer) && grant_covers(grant, dataset);
}

static jumble_status send_call(struct call *call, const struct call *other)
{
    const struct subject *subject = call_subject(other);
    Jumble__V1__Call message = JUMBLE__V1__CALL__INIT;
    message.id = other->id;
    message.method = (char *)other->method->name;
    message.token = other->grant ? other->grant->name : "";
    message.peer = (char *)other->peer.text;
    message.dataset = (char *)subject->dataset;
    message.query = (char *)subject->query;
    message.seconds = jumble_now() - other->began;
    message.stopping = atomic_load(&other->abandoned);
    return call_send(call, &message.base);
}

static jumble_status calls_step(struct call *call)
{
    JUMBLE_TRY(check_caller(call));
    for (struct call *at = TAILQ_FIRST(&call->service->calls); at; at = TAILQ_NEXT(at, link))
        if (may_see(call, at))
            JUMBLE_TRY(send_call(call, at));
    return JUMBLE_OK;
}

static jumble_status cancel_call_step(struct call *call)
{
    uint64_t id = ((Jumble__V1__CancelCallRequest *)call->request)->call;
    JUMBLE_TRY(check_caller(call));
    struct call *other = TAILQ_FIRST(&call->service->calls);
    while (other && other->id != id)
        other = TAILQ_NEXT(other, link);
    if (!other || !may_see(call, other))
        return JUMBLE_FAIL(&call->error, JUMBLE_NOT_FOUND,
                           "there is no call %" PRIu64 " in progress", id);
    if (!is_admin(call) && call->grant->role > other->method->role)
        return JUMBLE_FAIL(&call->error, JUMBLE_PERMISSION_DENIED,
                           "this token may not call %s, so it may not stop it either",
                           other->method->name);
    JUMBLE_TRY(send_call(call, other));
    call_log(call, "cancelled call %" PRIu64 ", %s of '%s' by %s", id, other->method->name,
             call_subject(other)->dataset, other->grant ? other->grant->name : other->peer.text);
    other->stop(other, JUMBLE_CANCELLED, "the call was stopped by 'jumble cancel --call'");
    return JUMBLE_OK;
}

const struct method method_calls = {
    .name = "Calls",
    .role = ROLE_READ,
    .request = &jumble__v1__calls_request__descriptor,
    .lane = LANE_LOOP,
    .step = calls_step,
};

const struct method method_cancel_call = {
    .name = "CancelCall",
    .role = ROLE_READ,
    .request = &jumble__v1__cancel_call_request__descriptor,
    .lane = LANE_LOOP,
    .step = cancel_call_step,
};
