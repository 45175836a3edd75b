/* What the store's files share: transactions, and steps that run inside one. */
#ifndef SERVER_STORE_TABLES_H
#define SERVER_STORE_TABLES_H

#include "store/sql.h"
#include "store/store.h"

/* Each starts a transaction, which store_end must end. A failure to start shows there too. */
struct sql *store_read(struct store *store, struct sql *reader); /* uses and returns `reader` */
struct sql *store_write(struct store *store);
jumble_status store_end(struct store *store, struct sql *sql, jumble_error *error);

bool store_is_scratch(const struct store *store);

/* Creates the tables in an empty file. */
void schema_create(struct sql *sql);

/* The id of a dataset. It is a failure if there is none. */
int64_t datasets_find(struct sql *sql, const char *name);
/* Replaces a dataset's index. If that is NULL, only its description is kept. */
void datasets_set_index(struct sql *sql, int64_t id, const jumble_build_options *options,
                        const jumble_index *index, const jumble_build_stats *stats);

void jobs_insert(struct sql *sql, int64_t dataset_id, const char *name,
                 const jumble_build_options *options, struct stored_job *job);
void jobs_cancel_all(struct sql *sql, int64_t dataset_id, const char *reason);

#define JOB_IS_UNFINISHED "state IN ('queued', 'running')"
/* Its 'jumble --db' command has ended, and no listening daemon has taken it over yet. */
#define JOB_IS_INTERRUPTED "(" JOB_IS_UNFINISHED " AND NOT is_held(jobs.id))"

#endif
