#include "program/command_line.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/flags.h"
#include "program/output.h"
#include "program/terminal.h"

#define MAX_FLAGS 128
#define OPERAND 1    /* from getopt */
#define FIRST_ID 256 /* above getopt's own results */

enum {
    EXIT_OK,
    EXIT_FAILED,
    EXIT_USAGE
};

static jumble_status take_option(const struct flag_table *table, unsigned id, int argc,
                                 const char **option, struct values *values, jumble_error *error)
{
    const struct flag *flag = &table->rows[id];
    const char *value = flag->value ? optarg : "";
    if (flag->value && !*value && !(table->may_be_empty >> id & 1))
        return JUMBLE_INVALID(error, "--%s needs a value", flag->name);
    if (table->repeatable >> id & 1) {
        struct values *all = &values[id];
        if (!all->items && !(all->items = calloc((size_t)argc, sizeof *all->items)))
            return JUMBLE_NO_MEMORY(error);
        all->items[all->count++] = optarg;
    } else if (option[id] && strcmp(option[id], value) != 0) {
        return JUMBLE_INVALID(error, "--%s is given twice", flag->name);
    }
    option[id] = value;
    return JUMBLE_OK;
}

static bool is_like(const char *path, const char *first)
{
    const char *ending = strrchr(path, '.');
    const char *first_ending = strrchr(first, '.');
    struct stat file;
    return *path != '-' && ending && first_ending && strcmp(ending, first_ending) == 0 &&
           stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

jumble_status flags_parse(const struct flag_table *table, int argc, char **argv,
                          const char **option, struct values *values, size_t *operand_count,
                          jumble_error *error)
{
    struct option flags[MAX_FLAGS + 1] = {0};
    for (unsigned id = 0; id < table->count; id++)
        flags[id] = (struct option){table->rows[id].name,
                                    table->rows[id].value ? required_argument : no_argument, NULL,
                                    FIRST_ID + (int)id};
    for (int at = 1, flag; (flag = getopt_long(argc, argv, "-:h", flags, NULL)) != -1;
         at = optind) {
        if (flag == ':')
            return JUMBLE_INVALID(error, "%s needs a value", argv[at]);
        if (flag == '?')
            return JUMBLE_INVALID(error, "unknown option %s", argv[at]);
        const char *name = flag >= FIRST_ID ? table->rows[flag - FIRST_ID].name : NULL;
        if (name && jumble_abbreviated_flag(argv, name))
            return JUMBLE_INVALID(error, "unknown option %s: did you mean --%s?", argv[at], name);
        if (flag == OPERAND) /* over an argument that has been read */
            argv[(*operand_count)++] = optarg;
        else
            JUMBLE_TRY(take_option(table, flag == 'h' ? table->help : (unsigned)(flag - FIRST_ID),
                                   argc, option, values, error));
        while (name && table->take_patterns >> (flag - FIRST_ID) & 1 && optind < argc &&
               is_like(argv[optind], optarg))
            values[flag - FIRST_ID].items[values[flag - FIRST_ID].count++] = argv[optind++];
    }
    while (optind < argc)
        argv[(*operand_count)++] = argv[optind++];
    return JUMBLE_OK;
}

jumble_status flags_check(const struct flag_table *table, const char *const *option,
                          jumble_wide taken, const char *command, jumble_error *error)
{
    for (unsigned id = 0; id < table->count; id++)
        if (option[id] && !(taken >> id & 1))
            return JUMBLE_INVALID(error, "%s does not take --%s", command, table->rows[id].name);
    return JUMBLE_OK;
}

void flags_print(const struct flag_table *table, jumble_wide options)
{
    output_text("\nOptions:\n");
    for (const struct flag *flag = table->rows; options; flag++, options >>= 1)
        if (options & 1)
            output_format("  --%s %-*s %s\n", flag->name, table->width - (int)strlen(flag->name),
                          flag->value ? flag->value : "", flag->help);
}

const char *operands_take_command(char ***operands, size_t *count, const char **help)
{
    while (*count > 0) {
        const char *name = *(*operands)++;
        --*count;
        if (strcmp(name, "help") != 0)
            return name;
        *help = "";
    }
    return NULL;
}

jumble_status operands_check(char *const *operands, size_t count, size_t least, size_t most,
                             const char *command, const char *usage, jumble_error *error)
{
    if (count < least)
        return JUMBLE_INVALID(error, "%s needs %s", command, usage);
    if (count > most)
        return JUMBLE_INVALID(error, "unexpected argument '%s'", operands[most]);
    return JUMBLE_OK;
}

int program_end(jumble_status status, const char *command, const jumble_error *error)
{
    /* A closed pipe must not hide the failure of work that went on without it, such as a plot. */
    if (output_failure() == EPIPE && (status == JUMBLE_OK || status == JUMBLE_CANCELLED))
        return EXIT_OK;
    if (output_failure() && output_failure() != EPIPE) {
        terminal_say("cannot write the output: %s", strerror(output_failure()));
        return EXIT_FAILED;
    }
    if (status == JUMBLE_OK)
        return EXIT_OK;
    terminal_say("%s", error->message);
    if (status != JUMBLE_INVALID_ARGUMENT)
        return EXIT_FAILED;
    fprintf(stderr, "Try '%s %s%s--help'.\n", program_name, command ? command : "",
            command ? " " : "");
    return EXIT_USAGE;
}
