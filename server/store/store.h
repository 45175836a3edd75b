/* The SQLite store of sequences, indexes and jobs. docs/storage.md describes the file.
 *
 * Any thread may call these, and each call is one transaction. They block, so the event loop calls
 * none of them. */
#ifndef SERVER_STORE_STORE_H
#define SERVER_STORE_STORE_H

#include "jumble.h"
#include "jumble_records.h"

#define STORE_FORMAT_VERSION 1

struct store;

enum store_access {
    STORE_READ,    /* shares an existing file, and never changes it */
    STORE_WRITE,   /* shares an existing file */
    STORE_CREATE,  /* shares the file, and creates it if need be */
    STORE_SCRATCH, /* has no file, and keeps no chunks: the catalog's copy is the only one */
    STORE_OWN      /* creates the file if need be, and keeps every other daemon out */
};

jumble_status store_open(const char *path, enum store_access access, struct store **store,
                         jumble_error *error);
/* Records the owner's address, for the daemons that it keeps out to report. */
jumble_status store_announce(struct store *store, const char *address, jumble_error *error);
/* Makes calls that are waiting for a lock, or moving chunks, fail soon. */
void store_interrupt(struct store *store);
void store_close(struct store *store);

/* Fills the figures that the database knows. */
jumble_status store_measure(struct store *store, jumble_server_status *status, jumble_error *error);

/* ---- Datasets ---- */

struct stored_job {
    jumble_job job;
    int64_t dataset_id; /* never reused, so it tells a dataset from its replacement */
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
jumble_status store_remove(struct store *store, const char *name, jumble_error *error);
jumble_status store_describe(struct store *store, const char *name, jumble_dataset *dataset,
                             jumble_error *error);
/* Describes up to `*count` datasets whose names come after `after`, and sets `*count`. */
jumble_status store_list(struct store *store, const char *after, jumble_dataset *datasets,
                         size_t *count, jumble_error *error);

struct stored_dataset {
    int64_t id;
    jumble_text *text;
    jumble_index *index; /* NULL if there is none, or if it is damaged */
};

/* The caller frees the text and the index. */
jumble_status store_load(struct store *store, const char *name, struct stored_dataset *dataset,
                         jumble_error *error);

/* ---- Jobs ---- */

jumble_status store_queue_job(struct store *store, const char *dataset,
                              const jumble_build_options *options, struct stored_job *job,
                              jumble_error *error);
jumble_status store_get_job(struct store *store, uint64_t id, struct stored_job *job,
                            jumble_error *error);
/* Reads up to `*count` jobs whose ids come after `after`, and sets `*count`. */
jumble_status store_list_jobs(struct store *store, uint64_t after, struct stored_job *jobs,
                              size_t *count, jumble_error *error);

/* These two are JUMBLE_FAILED_PRECONDITION if the job has ended, as a cancelled one has. */
jumble_status store_move_job(struct store *store, uint64_t id, jumble_job_state state,
                             const char *reason, jumble_error *error);
/* Replaces the dataset's index, and marks the job done. */
jumble_status store_finish_job(struct store *store, const struct stored_job *job,
                               const jumble_index *index, const jumble_build_stats *stats,
                               jumble_error *error);

#endif
