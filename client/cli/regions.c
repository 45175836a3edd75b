/* --regions. */
#include <string.h>

#include "cli/inquire.h"

static bool is_stdin(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

/* The option that also reads stdin, or NULL. */
static const char *rival_for_stdin(const struct invocation *invocation)
{
    const struct values *files = &invocation->values[OPTION_FILE];
    for (size_t i = 0; i < files->count; i++)
        if (is_stdin(files->items[i]))
            return "file";
    return is_stdin(invocation->option[OPTION_QUERIES]) ? "queries"
           : is_stdin(invocation->option[OPTION_RULES]) ? "rules"
                                                        : NULL;
}

jumble_status regions_read(struct invocation *invocation, jumble_inquiry *inquiry)
{
    const char *path = invocation->option[OPTION_REGIONS];
    const char *rival = is_stdin(path) ? rival_for_stdin(invocation) : NULL;
    if (rival)
        return JUMBLE_INVALID(&invocation->error, "--regions and --%s cannot both be stdin", rival);
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    return jumble_regions_read(path, &options, inquiry, &invocation->error);
}
