/* jumble: runs one command, and turns its outcome into a message and an exit status. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/explain.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "wire/standard_streams.h"

enum {
    EXIT_OK,
    EXIT_FAILED,
    EXIT_USAGE
};

static const char *take_operand(struct invocation *invocation)
{
    if (invocation->operand_count == 0)
        return NULL;
    invocation->operand_count--;
    return *invocation->operands++;
}

static jumble_status check_operands(struct invocation *invocation)
{
    const struct command *command = invocation->command;
    if (invocation->operand_count < command->least_operands)
        return JUMBLE_INVALID(&invocation->error, "%s needs %s", command->name, command->operands);
    if (invocation->operand_count > command->most_operands)
        return JUMBLE_INVALID(&invocation->error, "unexpected argument '%s'",
                              invocation->operands[command->most_operands]);
    return JUMBLE_OK;
}

static jumble_status dispatch(struct invocation *invocation, int argc, char **argv)
{
    jumble_status parsed = options_parse(invocation, argc, argv);
    const char *name = take_operand(invocation);
    if (name && strcmp(name, "help") == 0) {
        invocation->option[OPTION_HELP] = "";
        name = take_operand(invocation);
    }
    invocation->command = name ? commands_find(name) : NULL;
    JUMBLE_TRY(parsed);
    if (name && !invocation->command)
        return JUMBLE_INVALID(&invocation->error, "unknown command '%s'", name);
    if (invocation->option[OPTION_VERSION]) {
        output_text("jumble " JUMBLE_VERSION "\n");
        return JUMBLE_OK;
    }
    if (invocation->option[OPTION_HELP]) {
        commands_print_help(invocation->command);
        return JUMBLE_OK;
    }
    if (!invocation->command)
        return JUMBLE_INVALID(&invocation->error, "name a command, such as add, count or find");
    JUMBLE_TRY(options_check(invocation));
    bool asks = invocation->command->options & TAKES(FILE);
    JUMBLE_TRY(asks ? source_choose(invocation) : target_choose(invocation));
    JUMBLE_TRY(check_operands(invocation));
    return invocation->command->run(invocation);
}

int main(int argc, char **argv)
{
    jumble_fill_standard_streams();
    signal(SIGPIPE, SIG_IGN);
    struct invocation invocation = {0};
    jumble_status status = dispatch(&invocation, argc, argv);
    output_flush();
    explain_flush();
    terminal_clear();
    jumble_client_close(invocation.client);
    options_free(&invocation);

    /* A closed pipe must not hide the failure of work that went on without it, such as a plot. */
    if (output_failure() == EPIPE && (status == JUMBLE_OK || status == JUMBLE_CANCELLED))
        return EXIT_OK;
    if (output_failure() && output_failure() != EPIPE) {
        terminal_say("cannot write the output: %s", strerror(output_failure()));
        return EXIT_FAILED;
    }
    if (status == JUMBLE_OK)
        return EXIT_OK;
    terminal_say("%s", invocation.error.message);
    if (status != JUMBLE_INVALID_ARGUMENT)
        return EXIT_FAILED;
    fprintf(stderr, "Try 'jumble %s%s--help'.\n",
            invocation.command ? invocation.command->name : "", invocation.command ? " " : "");
    return EXIT_USAGE;
}
