/* jumble: runs one command, and turns its outcome into a message and an exit status. */
#include <signal.h>

#include "cli/commands.h"
#include "cli/explain.h"
#include "program/output.h"
#include "program/terminal.h"
#include "wire/standard_streams.h"

const char program_name[] = "jumble";

static jumble_status dispatch(struct invocation *invocation, int argc, char **argv)
{
    jumble_error *error = &invocation->error;
    invocation->operands = argv;
    jumble_status parsed = flags_parse(&cli_flags, argc, argv, invocation->option,
                                       invocation->values, &invocation->operand_count, error);
    const char *name = operands_take_command(&invocation->operands, &invocation->operand_count,
                                             &invocation->option[OPTION_HELP]);
    invocation->command = name ? commands_find(name) : NULL;
    JUMBLE_TRY(parsed);
    if (name && !invocation->command)
        return JUMBLE_INVALID(error, "unknown command '%s'", name);
    if (invocation->option[OPTION_VERSION]) {
        output_text("jumble " JUMBLE_VERSION "\n");
        return JUMBLE_OK;
    }
    if (invocation->option[OPTION_HELP]) {
        commands_print_help(invocation->command);
        return JUMBLE_OK;
    }
    if (!invocation->command)
        return JUMBLE_INVALID(error, "name a command, such as add, count or find");
    const struct command *command = invocation->command;
    JUMBLE_TRY(flags_check(&cli_flags, invocation->option, command->options | COMMON_OPTIONS, name,
                           error));
    bool asks = command->options & TAKES(FILE);
    JUMBLE_TRY(asks ? source_choose(invocation) : target_choose(invocation));
    JUMBLE_TRY(operands_check(invocation->operands, invocation->operand_count,
                              command->least_operands, command->most_operands, name,
                              command->operands, error));
    JUMBLE_TRY(command->run(invocation));
    if (invocation->option[OPTION_SHEET] && !invocation->has_read_workbook)
        terminal_warn("--sheet has no effect, as no file is a workbook");
    return JUMBLE_OK;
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
    int failure = program_end(status, invocation.command ? invocation.command->name : NULL,
                              &invocation.error);
    return failure ? failure : invocation.exit_status;
}
