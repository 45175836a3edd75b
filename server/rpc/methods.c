/* The table of methods. */
#include <string.h>

#include "rpc/handlers.h"

static const struct method *const methods[] = {
    &method_exists, &method_count,  &method_find,  &method_profile, &method_distinct, &method_add,
    &method_remove, &method_info,   &method_list,  &method_status,  &method_rebuild,  &method_jobs,
    &method_watch,  &method_cancel, &method_check, &method_backup,
};

const struct method *method_at(jumble_span path)
{
    if (!jumble_span_starts(path, JUMBLE_SERVICE_PATH))
        return NULL;
    size_t skip = strlen(JUMBLE_SERVICE_PATH);
    jumble_span name = {path.data + skip, path.size - skip};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(methods); i++)
        if (jumble_span_is(name, methods[i]->name))
            return methods[i];
    return NULL;
}
