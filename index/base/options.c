/* Naming and checking build options. */
#include <inttypes.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

static const char *const names[] = {
    [JUMBLE_METHOD_AUTO] = "auto",
    [JUMBLE_METHOD_PRUNE] = "prune",
    [JUMBLE_METHOD_SCAN] = "scan",
    [JUMBLE_METHOD_BSG] = "bsg",
    [JUMBLE_METHOD_BSG_DETERMINISTIC] = "bsg-deterministic",
    [JUMBLE_METHOD_RESIDUE] = "residue",
};

const char *jumble_method_name(jumble_method method)
{
    return (size_t)method < JUMBLE_COUNT_OF(names) ? names[method] : NULL;
}

jumble_status jumble_method_parse(const char *name, jumble_method *method, jumble_error *error)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++) {
        if (strcmp(name, names[i]) == 0) {
            *method = (jumble_method)i;
            return JUMBLE_OK;
        }
    }
    return JUMBLE_INVALID(
        error, "unknown method '%s': use auto, prune, residue, bsg, bsg-deterministic or scan",
        name);
}

jumble_status jumble_build_options_check(const jumble_build_options *options, jumble_error *error)
{
    if (!jumble_method_name(options->method))
        return JUMBLE_INVALID(error, "unknown build method %d", (int)options->method);
    if (options->threads > JUMBLE_MAX_THREADS)
        return JUMBLE_INVALID(error, "a build takes at most %d threads", JUMBLE_MAX_THREADS);
    if (!memchr(options->classes, '\0', sizeof options->classes))
        return JUMBLE_INVALID(error, "the classes of an index take at most %d characters",
                              JUMBLE_CLASSES_SIZE - 1);
    if (*options->classes && options->method == JUMBLE_METHOD_SCAN)
        return JUMBLE_INVALID(error, "--method scan builds no index, so it cannot store a --class");
    if (options->budget > 0 && options->budget < JUMBLE_LEAST_BUDGET)
        return JUMBLE_INVALID(
            error,
            "a budget of %" PRIu64
            " bytes is too small to store anything: give 4K or more, or --method scan for no index",
            options->budget);
    return JUMBLE_OK;
}
