/* Where a command's data is: at a server, or in a database file. */
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/terminal.h"

static const char default_database[] = "./jumble.db";

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

jumble_status target_choose(struct invocation *invocation)
{
    invocation->server = invocation->option[OPTION_SERVER];
    invocation->database = invocation->option[OPTION_DB];
    if (invocation->server && invocation->database)
        return JUMBLE_INVALID(&invocation->error, "give --server or --db, not both");
    if (invocation->server || invocation->database)
        return JUMBLE_OK;
    invocation->server = variable("JUMBLE_SERVER");
    invocation->database = variable("JUMBLE_DB");
    if (invocation->server && invocation->database)
        return JUMBLE_INVALID(
            &invocation->error,
            "JUMBLE_SERVER and JUMBLE_DB are both set: choose with --server or --db");
    if (!invocation->server && !invocation->database)
        invocation->database = default_database;
    return JUMBLE_OK;
}

static void keep_bar_moving(void *context)
{
    (void)context;
    terminal_redraw();
}

jumble_status target_connect(struct invocation *invocation, jumble_access wanted)
{
    bool is_new = invocation->database == default_database && access(default_database, F_OK) != 0;
    JUMBLE_TRY(invocation->server ? jumble_client_connect(invocation->server, &invocation->client,
                                                          &invocation->error)
                                  : jumble_client_open(invocation->database, wanted,
                                                       &invocation->client, &invocation->error));
    jumble_client_on_wait(invocation->client, keep_bar_moving, NULL);
    if (is_new)
        terminal_say("created the database %s", default_database);
    return JUMBLE_OK;
}
