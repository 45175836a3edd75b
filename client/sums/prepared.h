/* The commands of jumble_prepared.h, and what they share. */
#ifndef CLIENT_SUMS_PREPARED_H
#define CLIENT_SUMS_PREPARED_H

#include "jumble_prepared.h"
#include "sums/command.h"

jumble_status run_member(struct job *job);
jumble_status run_universe(struct job *job);
jumble_status run_wildcard(struct job *job);
jumble_status run_star(struct job *job);
jumble_status run_cover(struct job *job);

/* phases.c: a command that preprocesses, and then answers queries. */
struct phases {
    struct job *job;
    jumble_prepare_options options;
    bool adaptive; /* how much is preprocessed goes by what the first queries cost */
    jumble_sums_stats preparing;
    jumble_sums_stats asking;
    uint64_t bytes;
    uint64_t queries;

    struct file *files; /* of the queries */
    size_t file_count;
};

/* Reads the options. If they leave it open, the workload starts as next to nothing. End the phases
 * also on failure. */
jumble_status phases_begin(struct phases *phases, struct job *job);
/* Reads the operands from `first` on. All have this width; with 0, each has its own. */
jumble_status phases_read(struct phases *phases, size_t first, unsigned width);
/* Whether a workload is worth preparing again for, with sets of so many points. It is then put in
 * the options. */
bool phases_raise(struct phases *phases, double workload, size_t points);
void phases_count(jumble_sums_stats *total, const jumble_sums_stats *part);
/* As job_print, with a query's number before each row. It blames the files from `files` on. */
jumble_status phases_print(struct phases *phases, const struct file *files, size_t count,
                           jumble_status status);
/* Under --stats, prints each phase and leaves their sum in the job. Returns the status. */
jumble_status phases_end(struct phases *phases, jumble_status status);

/* That of the first of the job's files that has a point, or 0. */
unsigned job_dimension(const struct job *job);

#endif
