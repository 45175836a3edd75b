/* The table of options. */
#include <inttypes.h>
#include <string.h>

#include "base/number.h"
#include "base/size.h"
#include "formats/input/integer.h"
#include "sums/command.h"

static const struct flag table[SUMS_OPTIONS] = {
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
    [SUMS_METHOD] = {"method", "M",
                     "auto (default), prune, residue, bsg, bsg-deterministic or naive"},
    [SUMS_SEED] = {"seed", "N", "the seed of randomized steps; answers never depend on it"},
    [SUMS_STATS] = {"stats", NULL, "say on stderr which route did how much"},
    [SUMS_MAX_INPUT] = {"max-input", "SIZE", "the most bytes of a file, decompressed (default 1G)"},
    [SUMS_MAX_DECODER] = {"max-decoder", "SIZE", "the most memory for xz or zstd (default 2G)"},
    [SUMS_HELP] = {"help", NULL, "print this help"},
    [SUMS_VERSION] = {"version", NULL, "print the version"},
};

const struct flag_table sums_flags = {table, SUMS_OPTIONS, SUMS_HELP, 0, 0, 16, 0};

static jumble_status read_method(struct job *job)
{
    const char *name = job->option[SUMS_METHOD];
    jumble_method *method = &job->options.method;
    if (name && strcmp(name, "naive") == 0)
        *method = JUMBLE_METHOD_NAIVE;
    else if (name && jumble_method_parse(name, method, NULL) != JUMBLE_OK)
        return JUMBLE_INVALID(
            &job->error,
            "unknown method '%s': use auto, prune, residue, bsg, bsg-deterministic or naive", name);
    return JUMBLE_OK;
}

static jumble_status read_limits(struct job *job)
{
    const char *input = job->option[SUMS_MAX_INPUT];
    const char *decoder = job->option[SUMS_MAX_DECODER];
    if (input)
        JUMBLE_TRY(jumble_parse_size("--max-input", input, &job->reading.max_input, &job->error));
    return decoder
               ? jumble_parse_size("--max-decoder", decoder, &job->reading.max_decoder, &job->error)
               : JUMBLE_OK;
}

jumble_status job_check(struct job *job)
{
    const struct sums_command *command = job->command;
    JUMBLE_TRY(flags_check(&sums_flags, job->option, command->options | SHARED_OPTIONS,
                           command->name, &job->error));
    JUMBLE_TRY(operands_check(job->operands, job->operand_count, command->least_operands,
                              command->most_operands, command->name, command->operands,
                              &job->error));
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
