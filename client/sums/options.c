/* The table of options. They may stand anywhere on the command line. */
#include <getopt.h>
#include <inttypes.h>
#include <string.h>

#include "base/number.h"
#include "base/size.h"
#include "cli/output.h"
#include "input/integer.h"
#include "sums/command.h"

#define OPERAND 1 /* from getopt */

static const struct {
    const char *name;
    const char *value; /* NULL for a switch */
    const char *help;
} table[SUMS_OPTIONS] = {
    [SUMS_MAX] = {"max", NULL, "take the greatest sum, not the least"},
    [SUMS_WITHIN] = {"within", "T", "a set file that holds every sum; a missing one is an error"},
    [SUMS_BY_COUNT] = {"by-count", NULL, "print count, shortest and longest interval instead"},
    [SUMS_CIRCUMFERENCE] = {"circumference", "L", "the length of the circle; required"},
    [SUMS_TARGETS] = {"targets", "S0", "a set file of the points that queries will ask for"},
    [SUMS_POPULARITY] = {"popularity", "P", "preprocess the sums that P pairs or more reach"},
    [SUMS_SIDE] = {"side", "L", "the side of a grid cell, rounded down to a power of two"},
    [SUMS_BUDGET] = {"budget", "SIZE", "most memory for what is preprocessed (default 1G)"},
    [SUMS_WEIGHT] = {"weight", "W", "the total weight of a star; required"},
    [SUMS_ALL] = {"all", NULL, "print a star for every centre that has one"},
    [SUMS_ALPHA] = {"alpha", "X", "the share of A x B that the remainder may be, from 0 to 1"},
    [SUMS_LIST] = {"list", NULL, "also print each biclique's points, and the remainder's pairs"},
    [SUMS_METHOD] = {"method", "M", "auto (default), prune, bsg, bsg-deterministic or naive"},
    [SUMS_SEED] = {"seed", "N", "the seed of randomized steps; answers never depend on it"},
    [SUMS_STATS] = {"stats", NULL, "say on stderr which route did how much"},
    [SUMS_MAX_INPUT] = {"max-input", "SIZE", "the most bytes of a file, decompressed (default 1G)"},
    [SUMS_MAX_DECODER] = {"max-decoder", "SIZE", "the most memory for xz or zstd (default 2G)"},
    [SUMS_HELP] = {"help", NULL, "print this help"},
    [SUMS_VERSION] = {"version", NULL, "print the version"},
};

jumble_status job_parse(struct job *job, int argc, char **argv)
{
    struct option flags[SUMS_OPTIONS + 1] = {0};
    for (int id = 0; id < SUMS_OPTIONS; id++)
        flags[id] = (struct option){.name = table[id].name, .has_arg = table[id].value != NULL};
    /* Operands are gathered at the front of argv, over arguments that have been read. */
    job->operands = argv;
    for (;;) {
        const char *word = argv[optind];
        int id = SUMS_HELP; /* for -h */
        int flag = getopt_long(argc, argv, "-:h", flags, &id);
        if (flag == -1)
            break;
        if (flag == OPERAND) {
            argv[job->operand_count++] = optarg;
            continue;
        }
        if (flag == '?')
            return JUMBLE_INVALID(&job->error, "unknown option %s", word);
        if (flag == ':' || (table[id].value && !*optarg))
            return JUMBLE_INVALID(&job->error, "%s needs a value", word);
        const char *value = table[id].value ? optarg : "";
        if (job->option[id] && strcmp(job->option[id], value) != 0)
            return JUMBLE_INVALID(&job->error, "--%s is given twice", table[id].name);
        job->option[id] = value;
    }
    while (optind < argc)
        argv[job->operand_count++] = argv[optind++];
    return JUMBLE_OK;
}

static jumble_status read_method(struct job *job)
{
    const char *name = job->option[SUMS_METHOD];
    jumble_method *method = &job->options.method;
    if (name && strcmp(name, "naive") == 0)
        *method = JUMBLE_METHOD_NAIVE;
    else if (name && jumble_method_parse(name, method, NULL) != JUMBLE_OK)
        return JUMBLE_INVALID(
            &job->error, "unknown method '%s': use auto, prune, bsg, bsg-deterministic or naive",
            name);
    return JUMBLE_OK;
}

static jumble_status read_limits(struct job *job)
{
    const char *input = job->option[SUMS_MAX_INPUT];
    const char *decoder = job->option[SUMS_MAX_DECODER];
    job->limits = NUMBER_LIMITS;
    if (input)
        JUMBLE_TRY(jumble_parse_size("--max-input", input, &job->limits.input, &job->error));
    return decoder ? jumble_parse_size("--max-decoder", decoder, &job->limits.decoder, &job->error)
                   : JUMBLE_OK;
}

jumble_status job_check(struct job *job)
{
    const struct sums_command *command = job->command;
    for (unsigned id = 0; id < SUMS_OPTIONS; id++)
        if (job->option[id] && !((command->options | SHARED_OPTIONS) >> id & 1))
            return JUMBLE_INVALID(&job->error, "%s does not take --%s", command->name,
                                  table[id].name);
    if (job->operand_count < command->least_operands)
        return JUMBLE_INVALID(&job->error, "%s needs %s", command->name, command->operands);
    if (job->operand_count > command->most_operands)
        return JUMBLE_INVALID(&job->error, "unexpected argument '%s'",
                              job->operands[command->most_operands]);
    const char *seed = job->option[SUMS_SEED];
    if (seed && !jumble_parse_whole(seed, strlen(seed), &job->options.seed))
        return JUMBLE_INVALID(&job->error, "--seed takes a whole number below 2^64, not '%s'",
                              seed);
    JUMBLE_TRY(read_limits(job));
    return read_method(job);
}

jumble_status job_integer(struct job *job, enum sums_option id, int64_t least, int64_t most,
                          int64_t *value)
{
    const char *text = job->option[id];
    if (text && (integer_parse((struct span){text, strlen(text)}, value) || *value < least ||
                 *value > most))
        return JUMBLE_INVALID(&job->error,
                              "--%s takes an integer from %" PRId64 " to %" PRId64 ", not '%s'",
                              table[id].name, least, most, text);
    return JUMBLE_OK;
}

void sums_print_options(uint64_t options)
{
    output_text("\nOptions:\n");
    for (unsigned id = 0; id < SUMS_OPTIONS; id++) {
        const char *value = table[id].value ? table[id].value : "";
        int pad = 16 - (int)strlen(table[id].name);
        if (options >> id & 1)
            output_format("  --%s %-*s %s\n", table[id].name, pad, value, table[id].help);
    }
}
