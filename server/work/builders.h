/* The background workers that build indexes. The store has the last word on a job's state, and the
 * workers add only what is fleeting: its progress, and a flag that stops it. */
#ifndef SERVER_WORK_BUILDERS_H
#define SERVER_WORK_BUILDERS_H

#include "work/catalog.h"
#include "work/quotas.h"

struct builders;

/* `job_ended` is called on a worker's thread. NULL on failure. */
struct builders *builders_new(struct store *store, struct catalog *catalog, unsigned workers,
                              struct quotas quotas, void (*job_ended)(void *context),
                              void *context);
/* Stops the builds in progress. Their jobs stay queued, for the next daemon. */
void builders_stop(struct builders *builders);
/* Stops, and waits for the workers. Accepts NULL. */
void builders_free(struct builders *builders);

/* Whether a build may start, for refusing one before it is queued. */
jumble_status builders_check(struct builders *builders, const jumble_alphabet *alphabet,
                             uint64_t symbols, jumble_build_options options, jumble_error *error);

/* The memory to run a job. Take it before the store queues the job, which nothing could run or fail
 * without it. Submit it, or else free it. */
struct build;
jumble_status builders_reserve(struct build **build, jumble_error *error);
/* Runs a job that the store has queued. The jobs of one dataset run one at a time, in order. */
void builders_submit(struct builders *builders, struct build *build, const struct stored_job *job);
/* Rebuilds a damaged index, if jobs are this daemon's to make. */
void builders_repair(struct builders *builders, const char *name);
/* Submits every job that an earlier daemon left unfinished, but for those that keep killing it. */
void builders_resume(struct builders *builders);

/* These two stop work on jobs that the store has already cancelled. */
void builders_cancel_job(struct builders *builders, uint64_t id);
void builders_cancel_dataset(struct builders *builders, int64_t dataset_id);

/* Adds what the store does not know to a job read from it: the progress, or a failure that could
 * not be written down, as on a full disk. */
void builders_update(struct builders *builders, jumble_job *job);

#endif
