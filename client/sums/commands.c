/* The table of commands, and the help that it gives. */
#include <string.h>

#include "base/memory.h"
#include "cli/output.h"
#include "sums/command.h"

static const struct sums_command commands[] = {
    {0},
};

const struct sums_command *sums_command_find(const char *name)
{
    for (const struct sums_command *command = commands; command->name; command++)
        if (strcmp(name, command->name) == 0)
            return command;
    return NULL;
}

void sums_print_help(const struct sums_command *command)
{
    if (command) {
        output_format("Usage: jumble-sums %s %s [OPTION]...\n\n%s\n", command->name,
                      command->operands, command->details);
        sums_print_options(command->options | SHARED_OPTIONS);
        output_format("\nExample:\n  jumble-sums %s\n", command->example);
        return;
    }
    output_text(
        "Usage: jumble-sums COMMAND FILE... [OPTION]...\n\n"
        "Adds sets and sequences of signed 64-bit integers, exactly. A sequence file has one\n"
        "integer per line. A set file has one point per line, its coordinates separated by white\n"
        "space or commas. A file may be compressed, and - is stdin.\n\nCommands:\n");
    for (command = commands; command->name; command++)
        output_format("  %-10s %s\n", command->name, command->summary);
    sums_print_options(SHARED_OPTIONS | WITH(VERSION));
    output_format("\nExample:\n  jumble-sums %s\n\n'jumble-sums COMMAND --help' says more.\n",
                  "threesum a.txt b.txt s.txt --stats");
}
