/* What a command of the jumble-sums program is, and what it is given. */
#ifndef CLIENT_SUMS_COMMAND_H
#define CLIENT_SUMS_COMMAND_H

#include "base/error.h"
#include "jumble_formats.h"
#include "jumble_sums.h"
#include "program/command_line.h"

enum sums_option {
    SUMS_MAX,
    SUMS_WITHIN,
    SUMS_BY_COUNT,
    SUMS_CIRCUMFERENCE,
    SUMS_TARGETS,
    SUMS_POPULARITY,
    SUMS_SIDE,
    SUMS_BUDGET,
    SUMS_WEIGHT,
    SUMS_ALL,
    SUMS_ALPHA,
    SUMS_LIST,
    SUMS_METHOD,
    SUMS_SEED,
    SUMS_STATS,
    SUMS_MAX_INPUT,
    SUMS_MAX_DECODER,
    SUMS_HELP,
    SUMS_VERSION,
    SUMS_OPTIONS
};

#define WITH(option) (UINT64_C(1) << SUMS_##option)
#define SHARED_OPTIONS                                                                             \
    (WITH(METHOD) | WITH(SEED) | WITH(STATS) | WITH(MAX_INPUT) | WITH(MAX_DECODER) | WITH(HELP))
#define MAX_FILES 8

/* A fault in a file is a failure, unlike wrong usage, which is JUMBLE_INVALID_ARGUMENT. */
#define JOB_BAD_FILE(job, ...) JUMBLE_FAIL(&(job)->error, JUMBLE_FAILED_PRECONDITION, __VA_ARGS__)

/* A file that has been read. */
struct file {
    const char *name; /* for messages */
    jumble_numbers *numbers;
    jumble_set set; /* its rows */
};

struct job {
    const struct sums_command *command;
    const char *option[SUMS_OPTIONS]; /* NULL if not given; "" for a switch that is */
    char **operands;                  /* after the command's name */
    size_t operand_count;
    jumble_sums_options options; /* from --method and --seed */
    jumble_read_options reading;

    /* These are freed, and the stats printed if they have a route, after the command has run. */
    struct file files[MAX_FILES];
    size_t file_count;
    jumble_result result;
    jumble_sums_stats stats;

    bool used_stdin;
    jumble_error error;
};

struct sums_command {
    const char *name;
    const char *operands; /* for the usage line */
    size_t least_operands;
    size_t most_operands;
    uint64_t options; /* besides the shared ones */
    const char *summary;
    const char *details;
    const char *example;
    /* Wrong usage is JUMBLE_INVALID_ARGUMENT, so pass the library's status through job_blame. */
    jumble_status (*run)(struct job *job);
};

/* commands.c */
const struct sums_command *sums_command_find(const char *name);
/* Of the program, if the command is NULL. */
void sums_print_help(const struct sums_command *command);

/* options.c */
extern const struct flag_table sums_flags;
/* Checks the options and operands against the command, and fills job->options. */
jumble_status job_check(struct job *job);
/* Leaves `*value` alone if the option was not given. */
jumble_status job_integer(struct job *job, enum sums_option id, int64_t least, int64_t most,
                          int64_t *value);

/* files.c */
jumble_set set_of_rows(const jumble_numbers *numbers);
/* Says on stderr which line was a header, and returns whether one was. */
bool note_header(const char *name, const jumble_numbers *numbers);
/* Reads rows of this width, or with 0 of any one. The caller frees file->numbers, also on failure.
 */
jumble_status job_read(struct job *job, const char *path, unsigned width, struct file *file);
/* These two read into the next of job->files. A dimension of 0 takes any, but the same as the files
 * before it. */
jumble_status job_read_set(struct job *job, const char *path, unsigned dimension, jumble_set *set);
jumble_status job_read_sequence(struct job *job, const char *path, jumble_sequence *sequence);
/* Makes the library's failure one of the files, and not of usage. The message gains the lines that
 * job->result blames in the first two files. */
jumble_status job_blame(struct job *job, jumble_status status);

/* print.c */
void print_integer(int64_t value, char after);
/* A line, separated by tabs. */
void print_row(const int64_t *values, unsigned width);
/* Prints job->result if the status is JUMBLE_OK, and else returns job_blame. */
jumble_status job_print(struct job *job, jumble_status status);
/* A line on stderr. */
void print_stats(const jumble_sums_stats *stats);

#endif
