/* Where a command's data is: at a server, or in a database file. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "base/printable.h"
#include "cli/command.h"
#include "program/terminal.h"

#define TOKEN_FILE_SIZE 2048 /* more than any token */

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

static const char *flag_or_variable(const struct invocation *invocation, enum option_id id,
                                    const char *name)
{
    return invocation->option[id] ? invocation->option[id] : variable(name);
}

/* White space at the end is dropped. The library judges the rest. */
static jumble_status read_token(const char *path, char token[TOKEN_FILE_SIZE], jumble_error *error)
{
    FILE *file = fopen(path, "re");
    size_t size = file ? fread(token, 1, TOKEN_FILE_SIZE - 1, file) : 0;
    int cause = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    if (cause)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "cannot read the token in %s: %s", path,
                           strerror(cause));
    while (size > 0 && isspace((unsigned char)token[size - 1]))
        size--;
    token[size] = '\0';
    if (strpbrk(token, " \t\n"))
        return JUMBLE_INVALID(
            error, "a token is one word, and %s holds several: copy one out of it", path);
    return JUMBLE_OK;
}

/* Leaves `seconds` as it is if the option was not given. */
static jumble_status read_seconds(struct invocation *invocation, enum option_id id,
                                  const char *flag, double *seconds)
{
    const char *text = invocation->option[id];
    if (text && (!jumble_parse_seconds(text, seconds) || *seconds == 0))
        return JUMBLE_INVALID(&invocation->error,
                              "%s takes seconds above 0, such as 30 or 0.5; not '%s'", flag, text);
    return JUMBLE_OK;
}

static jumble_status connect_to_server(struct invocation *invocation, jumble_client_options options,
                                       double connect_seconds)
{
    char token[TOKEN_FILE_SIZE];
    const char *token_file = flag_or_variable(invocation, OPTION_TOKEN_FILE, "JUMBLE_TOKEN_FILE");
    options.token = variable("JUMBLE_TOKEN");
    if (options.token && token_file && !invocation->option[OPTION_TOKEN_FILE])
        return JUMBLE_INVALID(&invocation->error,
                              "JUMBLE_TOKEN and JUMBLE_TOKEN_FILE are both set: unset one");
    if (token_file) {
        JUMBLE_TRY(read_token(token_file, token, &invocation->error));
        options.token = token + jumble_mark_size(token);
    }
    options.tls_ca_file = flag_or_variable(invocation, OPTION_TLS_CA, "JUMBLE_TLS_CA");
    options.tls_name = flag_or_variable(invocation, OPTION_TLS_NAME, "JUMBLE_TLS_NAME");
    options.allow_insecure = invocation->option[OPTION_ALLOW_INSECURE] != NULL;
    return jumble_client_connect_within(invocation->server, &options, connect_seconds,
                                        &invocation->client, &invocation->error);
}

jumble_status target_connect(struct invocation *invocation, jumble_access wanted)
{
    const char *const *option = invocation->option;
    jumble_client_options options = {0};
    double connect_seconds = 0;
    JUMBLE_TRY(read_seconds(invocation, OPTION_TIMEOUT, "--timeout", &options.timeout));
    JUMBLE_TRY(
        read_seconds(invocation, OPTION_CONNECT_TIMEOUT, "--connect-timeout", &connect_seconds));
    if (!invocation->server && option[OPTION_CONNECT_TIMEOUT])
        return JUMBLE_INVALID(&invocation->error, "--connect-timeout needs --server");
    if (!invocation->server && (option[OPTION_TOKEN_FILE] || option[OPTION_TLS_CA] ||
                                option[OPTION_TLS_NAME] || option[OPTION_ALLOW_INSECURE]))
        return JUMBLE_INVALID(&invocation->error, "options for TLS and tokens need --server");
    bool is_new = invocation->database == default_database && access(default_database, F_OK) != 0;
    JUMBLE_TRY(invocation->server ? connect_to_server(invocation, options, connect_seconds)
                                  : jumble_client_open(invocation->database, wanted, &options,
                                                       &invocation->client, &invocation->error));
    jumble_client_on_wait(invocation->client, keep_bar_moving, NULL);
    if (is_new)
        terminal_say("created the database %s", default_database);
    return JUMBLE_OK;
}

jumble_status target_connect_to_server(struct invocation *invocation)
{
    if (!invocation->server)
        return JUMBLE_INVALID(&invocation->error,
                              "only a daemon has calls: name one with --server");
    return target_connect(invocation, JUMBLE_ACCESS_READ);
}
