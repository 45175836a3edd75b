#include "rpc/health.h"

#include <string.h>

#include "grpc/health.pb-c.h"

#define HEALTH_SERVICE "grpc.health.v1.Health"
#define STATUS(name) GRPC__HEALTH__V1__HEALTH_CHECK_RESPONSE__SERVING_STATUS__##name

static const char *service_asked(const struct call *call)
{
    return ((const Grpc__Health__V1__HealthCheckRequest *)call->request)->service;
}

/* The empty name stands for the whole server. */
static bool is_known(const char *service)
{
    return !*service || strcmp(service, JUMBLE_SERVICE) == 0;
}

static jumble_status send_health(struct call *call, bool is_stopping)
{
    Grpc__Health__V1__HealthCheckResponse response = GRPC__HEALTH__V1__HEALTH_CHECK_RESPONSE__INIT;
    response.status = is_stopping ? STATUS(NOT_SERVING) : STATUS(SERVING);
    if (!is_known(service_asked(call)))
        response.status = STATUS(SERVICE_UNKNOWN);
    return call_send(call, &response.base);
}

static jumble_status check_health(struct call *call)
{
    if (!is_known(service_asked(call)))
        return JUMBLE_FAIL(&call->error, JUMBLE_NOT_FOUND, "there is no service '%s'",
                           service_asked(call));
    return send_health(call, atomic_load(&call->service->stopping));
}

/* The status changes only once, and the call ends then, so as not to hold up the stop. */
static jumble_status watch_health(struct call *call)
{
    bool is_stopping = atomic_load(&call->service->stopping);
    if (!is_stopping || is_known(service_asked(call)))
        JUMBLE_TRY(send_health(call, is_stopping));
    call->next = CALL_AT_STOP;
    return is_stopping ? JUMBLE_FAIL(&call->error, JUMBLE_UNAVAILABLE, "the daemon is stopping")
                       : JUMBLE_OK;
}

const struct method method_health_check = {
    .service = HEALTH_SERVICE,
    .name = "Check",
    .role = ROLE_NONE,
    .request = &grpc__health__v1__health_check_request__descriptor,
    .step = check_health,
};

const struct method method_health_watch = {
    .service = HEALTH_SERVICE,
    .name = "Watch",
    .role = ROLE_NONE,
    .request = &grpc__health__v1__health_check_request__descriptor,
    .step = watch_health,
};
