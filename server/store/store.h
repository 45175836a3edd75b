/* The SQLite store of sequences, indexes and jobs. docs/storage.md describes the file.
 *
 * Any thread may call these, and each call is one transaction. They block, so the event loop calls
 * none of them. */
#ifndef SERVER_STORE_STORE_H
#define SERVER_STORE_STORE_H

#include <stdatomic.h>

#include "jumble.h"
#include "jumble_records.h"

#define STORE_FORMAT_VERSION 2

struct store;

enum store_access {
    STORE_READ,    /* shares an existing file, and never changes it */
    STORE_WRITE,   /* shares an existing file */
    STORE_CREATE,  /* shares the file, and creates it if need be */
    STORE_SCRATCH, /* has no file, and keeps no chunks: the catalog's copy is the only one */
    STORE_OWN      /* creates the file if need be, and keeps every other daemon out. On read-only
                    * storage it only keeps writers out */
};

jumble_status store_open(const char *path, enum store_access access, struct store **store,
                         jumble_error *error);
/* Records the owner's address, for the daemons that it keeps out to report. */
void store_announce(struct store *store, const char *address);
/* Logs a warning if every user of this machine can read the file. */
void store_warn_if_public(const struct store *store);
/* Makes calls that are waiting for a lock, or moving chunks, fail soon. */
void store_interrupt(struct store *store);
/* Makes this thread's waits for locks fail once the flag is set. NULL stands for no flag. */
void store_heed(const atomic_bool *abandoned);
void store_close(struct store *store);

bool store_is_scratch(const struct store *store);
/* Whether other processes may change the file. */
bool store_is_shared(const struct store *store);
/* Whether every unfinished job is this daemon's to run. */
bool store_owns_jobs(const struct store *store);
/* Whether a change is being written, rather than waiting for a lock. It does not block. */
bool store_is_changing(const struct store *store);

jumble_status store_check_writable(const struct store *store, jumble_error *error);

/* Fills the figures that the database knows. */
jumble_status store_measure(struct store *store, jumble_server_status *status, jumble_error *error);

/* ---- Datasets ---- */

struct stored_job {
    jumble_job job;
    int64_t dataset_id;    /* never reused, so it tells a dataset from its replacement */
    uint64_t crashes;      /* how often a daemon died while it ran */
    int64_t superseded_id; /* of the dataset whose jobs were cancelled for this new one, or 0 */
};

/* Fails as store_add would if it were called now, so that an upload can be refused early. */
jumble_status store_check_add(struct store *store, const char *name, bool replace,
                              jumble_error *error);
struct new_dataset {
    const char *name;
    const jumble_text *text; /* finished */
    bool replace;
    jumble_build_options options;
    jumble_monitor monitor; /* has the last word, just before the commit */
};

/* Stores a dataset with the job that will index it. */
jumble_status store_add(struct store *store, const struct new_dataset *added,
                        jumble_dataset *dataset, struct stored_job *job, jumble_error *error);
/* The same for a text that has the records of dataset `old_id`, and more. It replaces that, but for
 * the history of its jobs. It is JUMBLE_ABORTED if the name is another dataset's by now. */
jumble_status store_extend(struct store *store, int64_t old_id, const struct new_dataset *added,
                           jumble_dataset *dataset, struct stored_job *job, jumble_error *error);
jumble_status store_rename(struct store *store, const char *name, const char *new_name,
                           jumble_error *error);
jumble_status store_remove(struct store *store, const char *name, int64_t *id, jumble_error *error);
jumble_status store_describe(struct store *store, const char *name, jumble_dataset *dataset,
                             jumble_error *error);
/* The same, with the number of its circular records. */
jumble_status store_describe_with(struct store *store, const char *name, jumble_dataset *dataset,
                                  uint64_t *circular_records, jumble_error *error);

/* The stored buckets of the index that was just described. All zeros if that has been replaced
 * since, or cannot be read. */
jumble_bucket_stats store_describe_buckets(struct store *store, const jumble_dataset *dataset);

/* All zeros is the start of the list. */
struct list_cursor {
    char name[JUMBLE_MAX_DATASET_NAME + 1];
    int64_t damaged;
    bool more;
};

typedef jumble_status store_dataset_callback(void *context, const jumble_dataset *dataset,
                                             uint64_t circular_records, jumble_error *error);

/* Describes the next page of datasets, by name. Damaged ones come last. */
jumble_status store_list(struct store *store, struct list_cursor *cursor,
                         store_dataset_callback *take, void *context, jumble_error *error);

/* The caller frees the text. It is NULL if the dataset has changed since. Of its extras it has
 * only the files. */
jumble_status store_load_text(struct store *store, const jumble_dataset *dataset,
                              const jumble_monitor *monitor, jumble_text **text,
                              jumble_error *error);
/* The memory that an extra will take. */
jumble_status store_weigh_extra(struct store *store, const jumble_dataset *dataset,
                                jumble_extra extra, uint64_t *bytes, jumble_error *error);
/* Loads an extra into the dataset's text, if one is stored and the dataset has not changed. */
jumble_status store_load_extra(struct store *store, const jumble_dataset *dataset,
                               jumble_extra extra, const jumble_monitor *monitor, jumble_text *text,
                               bool *is_current, jumble_error *error);
/* The caller frees the index. It is NULL if there is none. */
jumble_status store_load_index(struct store *store, int64_t id, const jumble_text *text,
                               const jumble_load_options *options, const jumble_monitor *monitor,
                               jumble_index **index, jumble_error *error);

/* ---- Jobs ---- */

jumble_status store_queue_job(struct store *store, const char *dataset,
                              const jumble_build_options *options, struct stored_job *job,
                              jumble_error *error);
/* Queues a build with the options of the index that is there. The job's id is 0 if the dataset has
 * an unfinished job already. */
jumble_status store_queue_repair(struct store *store, const char *dataset, struct stored_job *job,
                                 jumble_error *error);
/* The options of a dataset's newest unfinished build, or else of its index, or else of the last
 * build that was tried. */
jumble_status store_last_options(struct store *store, int64_t id, jumble_build_options *options,
                                 jumble_error *error);
/* An append drops the index. Until there is another, this gives the dataset the classes of that. */
jumble_status store_recall_classes(struct store *store, jumble_dataset *dataset,
                                   jumble_error *error);
jumble_status store_get_job(struct store *store, uint64_t id, struct stored_job *job,
                            jumble_error *error);
/* Reads up to `*count` jobs whose ids come after `after`, and sets `*count`. */
jumble_status store_list_jobs(struct store *store, uint64_t after, struct stored_job *jobs,
                              size_t *count, jumble_error *error);

/* These three are JUMBLE_FAILED_PRECONDITION if the job has ended, as a cancelled one has. The
 * first queues a job again that a dead daemon left running, and counts that crash. */
jumble_status store_requeue_crashed(struct store *store, struct stored_job *job,
                                    jumble_error *error);
jumble_status store_move_job(struct store *store, uint64_t id, jumble_job_state state,
                             const char *reason, jumble_error *error);
/* Replaces the dataset's index, and marks the job done. */
jumble_status store_finish_job(struct store *store, const struct stored_job *job,
                               const jumble_index *index, const jumble_build_stats *stats,
                               jumble_error *error);

/* ---- Checks and backups ---- */

struct checker {
    jumble_monitor monitor;
    jumble_status (*report)(void *context, const jumble_damage *damage, jumble_error *error);
    void *context;
};

/* Checks all that belongs to no one dataset. */
jumble_status store_check_file(struct store *store, const struct checker *checker,
                               jumble_error *error);
jumble_status store_check_dataset(struct store *store, const char *name,
                                  const struct checker *checker, jumble_error *error);
/* Checks the first dataset whose id comes after `*after`, and sets that to its id, or to 0 if there
 * is none. */
jumble_status store_check_next(struct store *store, int64_t *after, const struct checker *checker,
                               jumble_error *error);

/* The file's bytes as they were at one moment. It serves one thread at a time. */
struct backup;

/* Gives NULL if that moment cannot be now, so try again soon. End it before the store closes. */
jumble_status backup_begin(struct store *store, struct backup **backup, jumble_error *error);
uint64_t backup_size(const struct backup *backup);
/* The first piece holds at least the file's header, of 100 bytes. */
jumble_status backup_read(struct backup *backup, uint64_t offset, uint8_t *data, size_t size,
                          jumble_error *error);
void backup_end(struct backup *backup); /* accepts NULL */

#endif
