#include "rpc/kept_options.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/size.h"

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

void describe_change(const jumble_dataset *dataset, const jumble_build_options *last,
                     const jumble_build_options *options, jumble_error *change)
{
    char method[96] = "";
    char budget[96] = "";
    if (options->method != last->method)
        snprintf(method, sizeof method, "its method from %s to %s",
                 jumble_method_name(last->method), jumble_method_name(options->method));
    bool has_budget = dataset->alphabet.size > 2 && options->method != JUMBLE_METHOD_SCAN;
    if (has_budget && options->budget != last->budget)
        snprintf(budget, sizeof budget, "its budget from %s to %s",
                 last->budget ? jumble_name_size((double)last->budget).text : "the default",
                 options->budget ? jumble_name_size((double)options->budget).text : "the default");
    /* Only what has fallen back on a default can have been an oversight. */
    bool is_reset =
        (*method && options->method == JUMBLE_METHOD_AUTO) || (*budget && !options->budget);
    if (*method || *budget)
        jumble_error_set(change, JUMBLE_OK, "rebuilding '%s' changes %s%s%s%s", dataset->name,
                         method, *method && *budget ? ", and " : "", budget,
                         is_reset ? ": --keep-options keeps what is not given" : "");
}
