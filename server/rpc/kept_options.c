#include "rpc/kept_options.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

jumble_status keep_classes(jumble_build_options *options, const char *kept, jumble_error *error)
{
    if (options->method == JUMBLE_METHOD_SCAN)
        return JUMBLE_OK;
    for (const char *at = kept, *end = kept; *end; at = end + 1) {
        end = strchrnul(at, ',');
        char listed[JUMBLE_CLASSES_SIZE + 2];
        char wanted[JUMBLE_CLASSES_SIZE + 2];
        snprintf(listed, sizeof listed, ",%s,", options->classes);
        snprintf(wanted, sizeof wanted, ",%.*s,", (int)(end - at), at);
        size_t used = strlen(options->classes);
        size_t room = sizeof options->classes - used;
        if (!strstr(listed, wanted) &&
            (size_t)snprintf(options->classes + used, room, "%s%.*s", used ? "," : "",
                             (int)(end - at), at) >= room)
            return JUMBLE_INVALID(error,
                                  "with those already stored, the classes take more than "
                                  "%d characters: give --drop-classes",
                                  JUMBLE_CLASSES_SIZE - 1);
    }
    return JUMBLE_OK;
}

jumble_status keep_options(jumble_build_options *options, const jumble_build_options *last,
                           bool keeps_method, jumble_error *error)
{
    if (keeps_method)
        options->method = last->method;
    if (options->threads == 0)
        options->threads = last->threads;
    if (options->seed == 0)
        options->seed = last->seed;
    if (options->budget == 0)
        options->budget = last->budget;
    return keep_classes(options, last->classes, error);
}
