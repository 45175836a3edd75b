/* The table of commands, and their help. */
#ifndef CLIENT_CLI_COMMANDS_H
#define CLIENT_CLI_COMMANDS_H

#include "cli/command.h"

/* NULL if there is none of that name. */
const struct command *commands_find(const char *name);
/* For NULL, the help of the whole program. */
void commands_print_help(const struct command *command);

#endif
