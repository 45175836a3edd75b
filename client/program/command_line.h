/* What jumble and jumble-sums share: options that may stand anywhere, operands, and exit statuses.
 */
#ifndef CLIENT_PROGRAM_COMMAND_LINE_H
#define CLIENT_PROGRAM_COMMAND_LINE_H

#include "base/error.h"
#include "base/memory.h"

struct flag {
    const char *name;
    const char *value; /* NULL for a switch */
    const char *help;
};

/* A set of options has a bit for each row. */
struct flag_table {
    const struct flag *rows;
    unsigned count;
    unsigned help; /* the row that -h and the command `help` stand for */
    jumble_wide repeatable;
    jumble_wide may_be_empty;
    int width; /* of a name and its value, in the help */
    /* Repeatable ones that also take the files of a shell's pattern: those right after the value
     * that exist, and end as it does. */
    jumble_wide take_patterns;
};

struct values {
    char **items;
    size_t count;
};

/* Fills option[0..count): NULL if not given, and "" for a switch that is. Likewise `values` for
 * those that are repeatable, whose items the caller frees. Operands are gathered at the front of
 * argv. */
jumble_status flags_parse(const struct flag_table *table, int argc, char **argv,
                          const char **option, struct values *values, size_t *operand_count,
                          jumble_error *error);
/* Refuses the options that the command does not take. */
jumble_status flags_check(const struct flag_table *table, const char *const *option,
                          jumble_wide taken, const char *command, jumble_error *error);
void flags_print(const struct flag_table *table, jumble_wide options);

/* Takes the command's name off the operands. NULL if there is none. */
const char *operands_take_command(char ***operands, size_t *count, const char **help);
/* `usage` is what the command's usage line calls them. */
jumble_status operands_check(char *const *operands, size_t count, size_t least, size_t most,
                             const char *command, const char *usage, jumble_error *error);

/* Says what went wrong, and returns the exit status. `command` may be NULL. */
int program_end(jumble_status status, const char *command, const jumble_error *error);

#endif
