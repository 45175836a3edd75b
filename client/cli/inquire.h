/* What the commands that print rows share: their options become an inquiry, and its answer goes to
 * stdout. */
#ifndef CLIENT_CLI_INQUIRE_H
#define CLIENT_CLI_INQUIRE_H

#include "cli/command.h"
#include "jumble_writer.h"

/* Set `invocation`, and leave the rest zero. */
struct inquirer {
    struct invocation *invocation;
    jumble_inquiry *inquiry;
    jumble_dataset dataset;
    jumble_writer *writer;
    jumble_query_texts *texts;
    /* Unless it is NULL, it sees each batch first. The answer then goes on even if stdout is
     * closed. */
    jumble_status (*watch)(void *context, const jumble_rows *rows, jumble_error *error);
    void *context;
    /* Asks in place of inquirer_ask, and gives the rows to inquirer_take. May be NULL. */
    jumble_status (*ask)(struct inquirer *inquirer);

    bool has_answered;
    size_t explained;
    jumble_status failure; /* of taking rows */
    jumble_error cause;
};

/* Makes the inquiry of the invocation's command, with each option that both have, and the regions
 * of
 * --regions. The caller may then add to it. */
jumble_status inquirer_begin(struct inquirer *inquirer);
/* Checks the inquiry, makes the writer, connects, and reads any --file. */
jumble_status inquirer_open(struct inquirer *inquirer);
/* Asks, and prints the answer. Until its first rows, it follows a dataset that is replaced by a
 * like one. */
jumble_status inquirer_print(struct inquirer *inquirer);
/* All three, for the queries of the operands or of --queries. They go in as few calls as they fit.
 * `share` is as for queries_announce. */
jumble_status inquirer_print_queries(struct inquirer *inquirer, bool share);
/* One try by jumble_client_inquire, for an `ask` that has nothing better. */
jumble_status inquirer_ask(struct inquirer *inquirer);
/* A jumble_rows_callback whose context is the inquirer. */
bool inquirer_take(void *inquirer, const jumble_rows *rows);
/* Completes the output if `status` is JUMBLE_OK, frees all, and returns `status`. */
jumble_status inquirer_end(struct inquirer *inquirer, jumble_status status);

/* Whether the daemon is of release 1.0, and so takes no inquiry. */
bool inquirer_has_old_daemon(const struct inquirer *inquirer);

/* Adds the regions of the BED file of --regions. It is in regions.c. */
jumble_status regions_read(struct invocation *invocation, jumble_inquiry *inquiry);

#endif
