/* What a command of the jumble program is, and what it is given. */
#ifndef CLIENT_CLI_COMMAND_H
#define CLIENT_CLI_COMMAND_H

#include "base/error.h"
#include "jumble_client.h"
#include "jumble_formats.h"
#include "program/command_line.h"

enum option_id {
    OPTION_FILE,
    OPTION_ALPHABET,
    OPTION_BREAKS,
    OPTION_ONE_PER_LINE,
    OPTION_CIRCULAR,
    OPTION_LINEAR,
    OPTION_SEQUENCE_COLUMN,
    OPTION_NAME_COLUMN,
    OPTION_SHEET,
    OPTION_MAX_INPUT,
    OPTION_MAX_DECODER,
    OPTION_MAX_HEADER,
    OPTION_REPLACE,
    OPTION_APPEND,
    OPTION_ALL,
    OPTION_NO_WAIT,
    OPTION_METHOD,
    OPTION_THREADS,
    OPTION_BUDGET,
    OPTION_CLASS,
    OPTION_DROP_CLASSES,
    OPTION_KEEP_OPTIONS,
    OPTION_SEED,
    OPTION_CALL,
    OPTION_QUERIES,
    OPTION_RULES,
    OPTION_IGNORE_COLUMNS,
    OPTION_REGION,
    OPTION_REGIONS,
    OPTION_PER,
    OPTION_BOTH_STRANDS,
    OPTION_WINDOW,
    OPTION_STEP,
    OPTION_CUMULATIVE,
    OPTION_BY,
    OPTION_LOWEST,
    OPTION_MERGE,
    OPTION_MERGE_ALL,
    OPTION_TRIM,
    OPTION_SORTED,
    OPTION_LIMIT,
    OPTION_SHOW,
    OPTION_FORMAT,
    OPTION_DETAILS,
    OPTION_BED,
    OPTION_HTML,
    OPTION_STRICT,
    OPTION_LENGTHS,
    OPTION_WHERE,
    OPTION_PLOT,
    OPTION_LIST,
    OPTION_SUM,
    OPTION_MEAN,
    OPTION_SAME,
    OPTION_HARD_MASK,
    OPTION_TOLERANCE,
    OPTION_MOD,
    OPTION_VARIABLE_MOD,
    OPTION_MAX_MODS,
    OPTION_ENZYME,
    OPTION_MISSED,
    OPTION_SEMI,
    OPTION_MOLECULE,
    OPTION_ENDS,
    OPTION_EXPLAIN,
    OPTION_JSON,
    OPTION_SERVER,
    OPTION_DB,
    OPTION_TOKEN_FILE,
    OPTION_TLS_CA,
    OPTION_TLS_NAME,
    OPTION_ALLOW_INSECURE,
    OPTION_CONNECT_TIMEOUT,
    OPTION_TIMEOUT,
    OPTION_HELP,
    OPTION_VERSION,
    OPTIONS
};

#define TAKES(option) ((jumble_wide)1 << OPTION_##option)
#define BUILD_OPTIONS                                                                              \
    (TAKES(NO_WAIT) | TAKES(METHOD) | TAKES(THREADS) | TAKES(BUDGET) | TAKES(CLASS) | TAKES(SEED))
#define SEQUENCE_OPTIONS                                                                           \
    (TAKES(ALPHABET) | TAKES(BREAKS) | TAKES(CIRCULAR) | TAKES(LINEAR) | TAKES(MAX_INPUT) |        \
     TAKES(MAX_DECODER) | TAKES(MAX_HEADER) | TAKES(ONE_PER_LINE) | TAKES(SEQUENCE_COLUMN) |       \
     TAKES(NAME_COLUMN) | TAKES(SHEET))
#define QUERY_OPTIONS (TAKES(FILE) | SEQUENCE_OPTIONS | TAKES(EXPLAIN))
#define ROW_OPTIONS                                                                                \
    (TAKES(FILE) | SEQUENCE_OPTIONS | TAKES(REGION) | TAKES(REGIONS) | TAKES(FORMAT))
#define MEASURE_OPTIONS (ROW_OPTIONS | TAKES(SUM) | TAKES(MEAN) | TAKES(SAME) | TAKES(HARD_MASK))
#define MASS_OPTIONS                                                                               \
    (TAKES(TOLERANCE) | TAKES(MOD) | TAKES(VARIABLE_MOD) | TAKES(MAX_MODS) | TAKES(ENZYME) |       \
     TAKES(MISSED) | TAKES(SEMI) | TAKES(MOLECULE) | TAKES(ENDS))
#define COMMON_OPTIONS                                                                             \
    (TAKES(SERVER) | TAKES(DB) | TAKES(TOKEN_FILE) | TAKES(TLS_CA) | TAKES(TLS_NAME) |             \
     TAKES(ALLOW_INSECURE) | TAKES(CONNECT_TIMEOUT) | TAKES(TIMEOUT) | TAKES(HELP))

struct invocation {
    const struct command *command;
    const char *option[OPTIONS];   /* NULL if not given; "" for a switch that is */
    struct values values[OPTIONS]; /* of those that may be repeated */
    char **operands;               /* after the command's name, and a query's dataset */
    size_t operand_count;
    const char *dataset;
    const char *server; /* one of these two is set, unless with --file */
    const char *database;
    jumble_client *client; /* once connected */
    unsigned extras;       /* JUMBLE_EXTRA_* that the question needs of a --file */
    bool has_read_workbook;
    int exit_status; /* of a command that succeeds */
    jumble_error error;
};

struct command {
    const char *name;
    const char *operands; /* for the usage line */
    size_t least_operands;
    size_t most_operands;
    jumble_wide options;
    const char *summary;
    const char *details;
    const char *example;
    /* Wrong usage is JUMBLE_INVALID_ARGUMENT. */
    jumble_status (*run)(struct invocation *invocation);
};

extern const struct flag_table cli_flags;
void options_free(struct invocation *invocation);
/* Leaves `*value` alone if the option was not given. */
jumble_status option_number(struct invocation *invocation, enum option_id id, uint64_t least,
                            uint64_t most, uint64_t *value);
/* For jumble_client_on_warning. */
void show_warning(void *context, const char *message);
/* The limits that were given, and warnings on the terminal. */
jumble_status option_reading(struct invocation *invocation, jumble_read_options *options);

/* Chooses between a server and a database, by the flags and then the environment. */
jumble_status target_choose(struct invocation *invocation);
jumble_status target_connect(struct invocation *invocation, jumble_access wanted);
/* For commands about calls, of which a private daemon has no others. */
jumble_status target_connect_to_server(struct invocation *invocation);

/* For query commands: takes the dataset's name off the operands and chooses its target, unless
 * --file stands in for both. */
jumble_status source_choose(struct invocation *invocation);
/* Connects, and reads any --file. */
jumble_status source_open(struct invocation *invocation, jumble_dataset *dataset);
/* Indexes the files of --file if that is quicker than so many scans, which vectors may share. */
jumble_status source_expect(struct invocation *invocation, uint32_t dimension, size_t scans,
                            bool shared);

/* Connects, and stores the files under the invocation's dataset name. */
jumble_status upload_files(struct invocation *invocation, struct values files, jumble_access access,
                           const jumble_build_options *options, jumble_dataset *dataset,
                           jumble_job *job);

/* What add and rebuild share. */
jumble_status build_read_options(struct invocation *invocation, jumble_build_options *options);
/* Warns of each --class that reads as a word. */
void build_doubt_classes(const struct invocation *invocation, const jumble_alphabet *alphabet);
jumble_status build_follow(struct invocation *invocation, jumble_job *job);

jumble_status run_add(struct invocation *invocation);
jumble_status run_exists(struct invocation *invocation);
jumble_status run_count(struct invocation *invocation);
jumble_status run_find(struct invocation *invocation);
jumble_status run_profile(struct invocation *invocation);
jumble_status run_track(struct invocation *invocation);
jumble_status run_top(struct invocation *invocation);
jumble_status run_screen(struct invocation *invocation);
jumble_status run_segments(struct invocation *invocation); /* and islands */
jumble_status run_get(struct invocation *invocation);
jumble_status run_distinct(struct invocation *invocation);
jumble_status run_list(struct invocation *invocation);
jumble_status run_info(struct invocation *invocation);
jumble_status run_status(struct invocation *invocation);
jumble_status run_jobs(struct invocation *invocation);
jumble_status run_calls(struct invocation *invocation);
jumble_status run_rebuild(struct invocation *invocation);
jumble_status run_cancel(struct invocation *invocation);
jumble_status run_rename(struct invocation *invocation);
jumble_status run_remove(struct invocation *invocation);
jumble_status run_check(struct invocation *invocation);
jumble_status run_backup(struct invocation *invocation);

#endif
