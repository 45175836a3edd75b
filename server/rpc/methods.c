#include "rpc/methods.h"

#include <string.h>

#include "rpc/handlers.h"
#include "rpc/health.h"
#include "rpc/reflection.h"

static const struct method *const methods[] = {
    &method_exists,  &method_count,  &method_find,   &method_profile, &method_distinct,
    &method_add,     &method_remove, &method_info,   &method_list,    &method_status,
    &method_rebuild, &method_jobs,   &method_watch,  &method_cancel,  &method_check,
    &method_backup,  &method_append, &method_rename, &method_calls,   &method_cancel_call,
};

/* Those that gRPC itself defines. */
static const struct method *const standard_methods[] = {
    &method_health_check,
    &method_health_watch,
    &method_reflection_v1,
    &method_reflection_v1alpha,
};

_Static_assert(JUMBLE_COUNT_OF(methods) + JUMBLE_COMMANDS + JUMBLE_COUNT_OF(standard_methods) <=
                   MAX_METHODS,
               "raise MAX_METHODS");

const struct method *methods_get(size_t number)
{
    if (number < JUMBLE_COUNT_OF(methods))
        return methods[number];
    number -= JUMBLE_COUNT_OF(methods);
    if (number < JUMBLE_COMMANDS)
        return &inquiry_methods[number];
    number -= JUMBLE_COMMANDS;
    return number < JUMBLE_COUNT_OF(standard_methods) ? standard_methods[number] : NULL;
}

const char *methods_service_of(const struct method *method)
{
    return method->service ? method->service : JUMBLE_SERVICE;
}

size_t methods_find(jumble_span path)
{
    const uint8_t *slash = path.size > 1 ? memchr(path.data + 1, '/', path.size - 1) : NULL;
    if (!slash || path.data[0] != '/')
        return MAX_METHODS;
    jumble_span service = {path.data + 1, (size_t)(slash - path.data) - 1};
    jumble_span name = {slash + 1, path.size - service.size - 2};
    const struct method *method;
    for (size_t i = 0; (method = methods_get(i)); i++)
        if (jumble_span_is(name, method->name) &&
            jumble_span_is(service, methods_service_of(method)))
            return i;
    return MAX_METHODS;
}
