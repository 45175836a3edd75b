/* What the store's files share: transactions, and steps that run inside one. */
#ifndef SERVER_STORE_TABLES_H
#define SERVER_STORE_TABLES_H

#include "store/sql.h"
#include "store/store.h"

/* Each starts a transaction, which store_end must end. A failure to start shows there too. */
struct sql *store_read(struct store *store, struct sql *reader); /* uses and returns `reader` */
/* For a read that may last minutes, so that no writer shuts other readers out while it waits. */
struct sql *store_read_at_length(struct store *store, struct sql *reader);
struct sql *store_write(struct store *store);
/* For a change that frees space, and was refused for the lack of it. */
struct sql *store_write_on_reserve(struct store *store);
jumble_status store_end(struct store *store, struct sql *sql, jumble_error *error);

/* Starts a reading transaction whose state lies wholly in the main file, which then stays as it is
 * until the transaction ends. Gives -1, or that file's descriptor. It needs store_end either way.
 */
int store_read_file(struct store *store, struct sql *reader);

/* Creates the tables in an empty file. */
void schema_create(struct sql *sql);
/* Another process may migrate a shared file, so ask in each transaction. */
int64_t schema_version(struct sql *sql);
/* Brings the file to the current format, as part of a change that a user asked for. */
void schema_migrate(struct sql *sql);
/* Fails unless the tables are those of the file's format. */
void schema_verify(struct sql *sql);

/* Defines seal(...), the checksum of a row's values. */
void seal_define(struct sql *sql);

#define DATASET_SEAL                                                                               \
    "seal(datasets.id, datasets.name, alphabet, breaks, records, length, break_count, circular,"   \
    " datasets.bytes)"
#define INDEX_SEAL                                                                                 \
    "seal(indexes.dataset, job, indexes.method, indexes.bytes, seconds, bicliques, pairs_pruned,"  \
    " pairs_direct, pairs_fft, indexes.budget, answer_bytes, threshold, popular_cells,"            \
    " whole_length, longest_length, indexes.classes)"
#define EXTRAS_SEAL                                                                                \
    "seal(extras.dataset, appends, letter_bytes, description_bytes, file_bytes, letter_memory)"
/* The arguments are the columns that change. */
#define JOB_SEAL(state, reason, crashes)                                                           \
    NAMED_JOB_SEAL("jobs.dataset, jobs.name", state, reason, crashes)
#define NAMED_JOB_SEAL(dataset, state, reason, crashes)                                            \
    "seal(jobs.id, " dataset ", " state ", jobs.method, threads, seed, jobs.budget,"               \
    " jobs.classes, " reason ", " crashes ")"

#define DATASET_IS_INTACT "(datasets.checksum IS " DATASET_SEAL ")"
#define INDEX_IS_INTACT "(indexes.checksum IS " INDEX_SEAL ")"
#define EXTRAS_ARE_INTACT "(extras.checksum IS " EXTRAS_SEAL ")"
#define JOB_IS_INTACT "(jobs.checksum IS " JOB_SEAL("state", "reason", "crashes") ")"

#define JOB_IS_UNFINISHED "(state IN ('queued', 'running') AND " JOB_IS_INTACT ")"
/* Its 'jumble --db' command has ended, and no listening daemon has taken it over yet. */
#define JOB_IS_INTERRUPTED "(" JOB_IS_UNFINISHED " AND NOT is_held(jobs.id))"
#define JOB_IS_ACTIVE "(" JOB_IS_UNFINISHED " AND is_held(jobs.id))"

/* The id of the dataset of this name, or 0. Its row may be damaged. */
int64_t names_look_up(struct sql *sql, const char *name);
/* The same, but it is a failure if there is none. */
int64_t names_find(struct sql *sql, const char *name);
/* And also if its row is damaged. */
int64_t names_find_intact(struct sql *sql, const char *name);
/* Before a change to a dataset's row: remakes the index of names if it disagrees with that row. */
void names_mend(struct sql *sql, const char *name);

/* Describes a dataset that exists, and returns the number of its circular records. A damaged one
 * has only its id, name and state. */
uint64_t descriptions_read(struct sql *sql, int64_t id, jumble_dataset *dataset);

struct extras {
    uint64_t bytes[3]; /* as stored, by jumble_extra */
    uint64_t letter_memory;
    uint64_t appends; /* that have led to this dataset */
};

/* All zeros for a dataset of format 1. Damage is a failure. */
struct extras extras_find(struct sql *sql, int64_t id);
/* Replaces a dataset's extras. If the text is NULL, only their description is kept. */
void extras_set(struct sql *sql, int64_t id, uint64_t appends, const jumble_text *text);
void extras_load(struct sql *sql, int64_t id, const struct extras *extras, jumble_extra extra,
                 const jumble_monitor *monitor, jumble_text *text);
void extras_verify(struct sql *sql, int64_t id, const struct extras *extras,
                   const jumble_monitor *monitor);

/* The size of a dataset's saved index and the job that built it, or 0. Damage is a failure. */
uint64_t indexes_find(struct sql *sql, int64_t id, uint64_t *job);
/* Replaces a dataset's index. If that is NULL, only its description is kept. */
void indexes_set(struct sql *sql, const struct stored_job *job, const jumble_index *index,
                 const jumble_build_stats *stats);

void jobs_insert(struct sql *sql, int64_t dataset_id, const char *name,
                 const jumble_build_options *options, struct stored_job *job);
void jobs_cancel_all(struct sql *sql, int64_t dataset_id, const char *reason);
/* Gives all the jobs of a dataset its new id and name. */
void jobs_hand_over(struct sql *sql, int64_t dataset_id, int64_t new_id, const char *new_name);

#endif
