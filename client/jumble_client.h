/* libjumble-client: talks to jumbled. proto/jumble/v1/jumble.proto defines what each call means.
 *
 * Calls block. A client serves one thread at a time, and callbacks must not use it. A callback's
 * arguments last until it returns. If it returns false, the call ends with JUMBLE_CANCELLED.
 *
 * A client of a daemon that listens connects again when it has to, and repeats a call that the
 * server never took. One that loses its connection after that is JUMBLE_UNAVAILABLE, and may have
 * made its change. A private daemon is not started again. */
#ifndef JUMBLE_CLIENT_H
#define JUMBLE_CLIENT_H

#include "jumble_inquiry.h"
#include "jumble_query.h"
#include "jumble_records.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct jumble_client jumble_client;

/* All zeros, or a NULL pointer to it, gives the defaults. Its strings need not outlast the call. */
typedef struct jumble_client_options {
    /* A PEM file of the certificates to trust in place of the system's: roots, intermediates, or
     * the daemon's own. It turns TLS on for TCP. */
    const char *tls_ca_file;
    /* The name that the certificate must bear, in place of HOST. It turns TLS on too. */
    const char *tls_name;
    const char *token;   /* a bearer token, for every call */
    bool allow_insecure; /* the token may go beyond loopback without TLS */
    double timeout;      /* as for jumble_client_set_deadline, and it covers connecting too */
} jumble_client_options;

/* Connects to a daemon at unix:PATH, HOST:PORT or tls://HOST:PORT. With TLS, the daemon's
 * certificate and host are always verified. The caller closes the client. */
JUMBLE_MUST_CHECK jumble_status jumble_client_connect(const char *address,
                                                      const jumble_client_options *options,
                                                      jumble_client **client, jumble_error *error);
/* The same, with a connect time in place of 15 seconds, unless it is 0. A server has that long to
 * greet each connection; the first call is what waits for it. A host that acknowledges nothing for
 * seven times as long has vanished. Neither limits a call. */
JUMBLE_MUST_CHECK jumble_status jumble_client_connect_within(const char *address,
                                                             const jumble_client_options *options,
                                                             double seconds, jumble_client **client,
                                                             jumble_error *error);

typedef enum jumble_access {
    JUMBLE_ACCESS_READ,  /* the database must exist, and is never changed */
    JUMBLE_ACCESS_WRITE, /* it must exist */
    JUMBLE_ACCESS_CREATE,
    JUMBLE_ACCESS_SCRATCH /* there is no file: the datasets end with the client */
} jumble_access;

/* Starts a private jumbled on a database file, and connects to it. The daemon is found beside the
 * running program or else on PATH, and ends with the client. Of the options, only the timeout
 * applies. The caller closes the client. */
JUMBLE_MUST_CHECK jumble_status jumble_client_open(const char *database, jumble_access access,
                                                   const jumble_client_options *options,
                                                   jumble_client **client, jumble_error *error);

/* Sets one deadline for all later calls, so many seconds from now; 0 lifts it. Past it a call is
 * JUMBLE_DEADLINE_EXCEEDED, and the daemon stops working on it. */
void jumble_client_set_deadline(jumble_client *client, double seconds);

/* Has `tick` called about ten times a second while a call waits, as for a progress bar. */
void jumble_client_on_wait(jumble_client *client, void (*tick)(void *context), void *context);

/* Has later calls of exists, count and distinct ask for warnings, such as of sequence that no
 * window covers, and pass each to `warn`. An inquiry has them in its rows. */
void jumble_client_on_warning(jumble_client *client,
                              void (*warn)(void *context, const char *message), void *context);

/* Accepts NULL. Free the client's uploads first. */
void jumble_client_close(jumble_client *client);

/* ---- Inquiries ---- */

typedef bool jumble_rows_callback(void *context, const jumble_rows *rows);

/* Streams the answer to an inquiry, which must fit one message of 64 MiB. `dataset_id` is as in
 * jumble_batch. A daemon of release 1.0 takes none, and that is JUMBLE_UNIMPLEMENTED. */
JUMBLE_MUST_CHECK jumble_status jumble_client_inquire(jumble_client *client, const char *dataset,
                                                      uint64_t dataset_id,
                                                      const jumble_inquiry *inquiry,
                                                      jumble_rows_callback *take, void *context,
                                                      jumble_error *error);

/* ---- Queries ---- */

/* Any number of queries. The vectors of a batch share their work, up to JUMBLE_SHARED_COUNTS counts
 * or JUMBLE_SHARED_VECTORS vectors at a time. */
#define JUMBLE_SHARED_COUNTS ((size_t)1 << 22)
#define JUMBLE_SHARED_VECTORS ((size_t)1 << 19)

typedef struct jumble_batch {
    const char *dataset;
    jumble_queries queries;
    uint32_t dimension;  /* the size of the dataset's alphabet */
    uint64_t dataset_id; /* unless 0, it is JUMBLE_ABORTED if the dataset has been replaced */
    jumble_explanation *explanations; /* one per query is filled, unless it is NULL */
} jumble_batch;

/* Fills one of `found` per query. */
JUMBLE_MUST_CHECK jumble_status jumble_client_exists(jumble_client *client,
                                                     const jumble_batch *batch, bool *found,
                                                     jumble_error *error);
/* Fills one of `windows` per query. */
JUMBLE_MUST_CHECK jumble_status jumble_client_count(jumble_client *client,
                                                    const jumble_batch *batch, uint64_t *windows,
                                                    jumble_error *error);

/* Some matches of one query in one record. */
typedef struct jumble_matches {
    size_t query;
    const char *record;
    uint64_t record_number;
    const uint64_t *starts; /* [count] */
    const uint64_t *ends;   /* [count] */
    const bool *reverse;    /* [count]: only the reverse complement matches */
    size_t count;
    bool truncated; /* in place of matches: the limit left some of this query's out */
} jumble_matches;

typedef bool jumble_matches_callback(void *context, const jumble_matches *matches);

/* Streams the matches by query, record, start and end. `limit` is per query, and 0 means none.
 * With JUMBLE_MERGE_ALL, the batch must fit one message. */
JUMBLE_MUST_CHECK jumble_status jumble_client_find(jumble_client *client, const jumble_batch *batch,
                                                   jumble_merge merge, uint64_t limit,
                                                   jumble_matches_callback *take, void *context,
                                                   jumble_error *error);

/* The same three for queries that were parsed on the dataset's alphabet, which jumble_client_info
 * gives. They are answered in the list's order. One that the daemon is too old for is
 * JUMBLE_UNIMPLEMENTED. */
typedef struct jumble_parsed_batch {
    const char *dataset;
    const jumble_query_list *queries;
    /* These two are as in jumble_batch. Without an id, each call first asks for the alphabet. */
    uint64_t dataset_id;
    jumble_explanation *explanations;
} jumble_parsed_batch;

JUMBLE_MUST_CHECK jumble_status jumble_client_exists_parsed(jumble_client *client,
                                                            const jumble_parsed_batch *batch,
                                                            bool *found, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_client_count_parsed(jumble_client *client,
                                                           const jumble_parsed_batch *batch,
                                                           uint64_t *windows, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_client_find_parsed(jumble_client *client,
                                                          const jumble_parsed_batch *batch,
                                                          jumble_merge merge, uint64_t limit,
                                                          jumble_matches_callback *take,
                                                          void *context, jumble_error *error);

typedef struct jumble_profile_query {
    const char *dataset;
    const char *symbol_class;           /* NULL for the second of two symbols */
    const jumble_length_range *lengths; /* [length_count]; none means every length */
    size_t length_count;
    bool where;                      /* find the first window that has each extreme */
    jumble_explanation *explanation; /* is filled, unless it is NULL */
    uint64_t dataset_id;             /* as in jumble_batch */
} jumble_profile_query;

typedef struct jumble_extreme {
    uint64_t count;
    const char *record; /* with `where`, as is the next */
    jumble_place place;
} jumble_extreme;

typedef struct jumble_profile_row {
    uint64_t length;
    jumble_extreme min;
    jumble_extreme max;
    double mean_share; /* of the class in the whole dataset */
} jumble_profile_row;

typedef bool jumble_profile_callback(void *context, const jumble_profile_row *row);

JUMBLE_MUST_CHECK jumble_status jumble_client_profile(jumble_client *client,
                                                      const jumble_profile_query *query,
                                                      jumble_profile_callback *take, void *context,
                                                      jumble_error *error);

/* The callbacks come in order of length. */
typedef struct jumble_distinct_query {
    const char *dataset;
    const jumble_length_range *lengths; /* [length_count], at least one */
    size_t length_count;
    /* Set one of these two: for the number of each length's vectors, or for the vectors. */
    bool (*take_number)(void *context, uint64_t length, uint64_t vectors);
    bool (*take_vector)(void *context, const uint64_t *counts, uint32_t dimension,
                        uint64_t windows);
    /* Unless it is NULL, it is called for each length. */
    void (*explain)(void *context, uint64_t length, const jumble_explanation *explanation);
    void *context;
    uint64_t dataset_id; /* as in jumble_batch */
} jumble_distinct_query;

JUMBLE_MUST_CHECK jumble_status jumble_client_distinct(jumble_client *client,
                                                       const jumble_distinct_query *query,
                                                       jumble_error *error);

/* ---- Uploads ---- */

typedef struct jumble_upload jumble_upload;

typedef struct jumble_new_dataset {
    const char *name;
    const jumble_alphabet *alphabet;
    bool replace;
    bool circular; /* each record whose topology is unstated */
    jumble_build_options options;
} jumble_new_dataset;

/* The caller frees the upload. After any failure it can only be freed. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_begin(jumble_client *client,
                                                    const jumble_new_dataset *added,
                                                    jumble_upload **upload, jumble_error *error);

enum {
    /* The records join those of the dataset of that name. The alphabet may then be NULL. Each
     * option that is 0 is that of the dataset's last build, and the classes join that build's. */
    JUMBLE_UPLOAD_APPEND = 1,
    JUMBLE_UPLOAD_RESET_METHOD = 2, /* with that, JUMBLE_METHOD_AUTO stands for itself */
    JUMBLE_UPLOAD_NO_LETTERS = 4,   /* JUMBLE_ACCESS_SCRATCH need keep only the symbols */
    /* `circular` makes no record so, and only says that all are expected to state it. If they do,
     * a daemon of release 1.0 can take them. */
    JUMBLE_UPLOAD_BY_RECORD = 8
};

/* The same, with any of those flags. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_begin_with(jumble_client *client,
                                                         const jumble_new_dataset *added,
                                                         unsigned flags, jumble_upload **upload,
                                                         jumble_error *error);
/* Names the file of the records that start after this. An upload with no file and no description
 * counts as one that dropped its descriptions. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_set_file(jumble_upload *upload, const char *file,
                                                       jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_upload_add_record(jumble_upload *upload, const char *name,
                                                         jumble_error *error);
/* The same for a record that states its own topology. If a daemon of release 1.0 would give it
 * another, the upload fails with JUMBLE_UNIMPLEMENTED. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_add_record_with(jumble_upload *upload,
                                                              const char *name,
                                                              jumble_topology topology,
                                                              jumble_error *error);
/* Appends to the last record's description, which may hold any byte but NUL. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_describe(jumble_upload *upload,
                                                       const char *description, size_t size,
                                                       jumble_error *error);
/* Appends characters to the last record. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_append(jumble_upload *upload,
                                                     const uint8_t *characters, size_t size,
                                                     jumble_error *error);
/* Stores the dataset, and gives the job that will index it. */
JUMBLE_MUST_CHECK jumble_status jumble_upload_finish(jumble_upload *upload, jumble_dataset *dataset,
                                                     jumble_job *job, jumble_error *error);
/* The printable warnings of a finished upload, from number 0 on, and then NULL. They last as long
 * as the upload. */
const char *jumble_upload_warning(const jumble_upload *upload, size_t number);
/* An upload that was not finished stores nothing. Accepts NULL. */
void jumble_upload_free(jumble_upload *upload);

/* ---- Datasets and jobs ---- */

typedef bool jumble_dataset_callback(void *context, const jumble_dataset *dataset);
typedef bool jumble_job_callback(void *context, const jumble_job *job);

JUMBLE_MUST_CHECK jumble_status jumble_client_info(jumble_client *client, const char *name,
                                                   jumble_dataset *dataset, jumble_error *error);
/* The same, with the stored buckets of its index. */
JUMBLE_MUST_CHECK jumble_status jumble_client_info_with(jumble_client *client, const char *name,
                                                        jumble_dataset *dataset,
                                                        jumble_bucket_stats *buckets,
                                                        jumble_error *error);
/* How many records are circular in the dataset that those or jumble_client_list gave last. Its
 * `circular` says only whether all are. */
uint64_t jumble_client_circular_records(jumble_client *client);
JUMBLE_MUST_CHECK jumble_status jumble_client_list(jumble_client *client,
                                                   jumble_dataset_callback *take, void *context,
                                                   jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_client_remove(jumble_client *client, const char *name,
                                                     jumble_error *error);
/* The dataset keeps its id, its index and its jobs. Through a sharding proxy, a new name of another
 * shard is JUMBLE_FAILED_PRECONDITION. */
JUMBLE_MUST_CHECK jumble_status jumble_client_rename(jumble_client *client, const char *name,
                                                     const char *new_name, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_client_status(jumble_client *client,
                                                     jumble_server_status *status,
                                                     jumble_error *error);

/* `options` may be NULL. The stored classes are stored again, unless they are dropped. */
JUMBLE_MUST_CHECK jumble_status jumble_client_rebuild(jumble_client *client, const char *name,
                                                      const jumble_build_options *options,
                                                      bool drop_classes, jumble_job *job,
                                                      jumble_error *error);

enum {
    JUMBLE_REBUILD_DROP_CLASSES = 1,
    JUMBLE_REBUILD_KEEP_OPTIONS = 2, /* each option that is 0 is that of the last build */
    JUMBLE_REBUILD_RESET_METHOD = 4  /* but JUMBLE_METHOD_AUTO stands for itself */
};

/* The same, with any of those flags. Unless the options are kept, a change of method or budget is
 * passed to the function of jumble_client_on_warning. */
JUMBLE_MUST_CHECK jumble_status jumble_client_rebuild_with(jumble_client *client, const char *name,
                                                           const jumble_build_options *options,
                                                           unsigned flags, jumble_job *job,
                                                           jumble_error *error);
/* Waits for a job, and keeps `*job` up to date. `watch` may be NULL. A job that fails or is
 * cancelled is JUMBLE_ABORTED. */
JUMBLE_MUST_CHECK jumble_status jumble_client_wait(jumble_client *client, jumble_job *job,
                                                   jumble_job_callback *watch, void *context,
                                                   jumble_error *error);
/* `dataset` may be NULL, except through a sharding proxy. Else the job must be one of its. */
JUMBLE_MUST_CHECK jumble_status jumble_client_cancel(jumble_client *client, const char *dataset,
                                                     uint64_t job, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_client_jobs(jumble_client *client, jumble_job_callback *take,
                                                   void *context, jumble_error *error);

/* ---- Calls in progress ---- */

typedef bool jumble_running_call_callback(void *context, const jumble_running_call *call);

/* Those that the client's token may see, oldest first. */
JUMBLE_MUST_CHECK jumble_status jumble_client_calls(jumble_client *client,
                                                    jumble_running_call_callback *take,
                                                    void *context, jumble_error *error);
/* One that has ended is JUMBLE_NOT_FOUND. */
JUMBLE_MUST_CHECK jumble_status jumble_client_cancel_call(jumble_client *client, uint64_t call,
                                                          jumble_error *error);

/* ---- Checks and backups ---- */

typedef bool jumble_damage_callback(void *context, const jumble_damage *damage);

/* Verifies one dataset, or everything if `name` is NULL. Finding damage is no failure. */
JUMBLE_MUST_CHECK jumble_status jumble_client_check(jumble_client *client, const char *name,
                                                    jumble_damage_callback *take, void *context,
                                                    jumble_error *error);

/* The next piece of a file of `total` bytes. */
typedef bool jumble_backup_callback(void *context, const uint8_t *data, size_t size,
                                    uint64_t total);

/* Streams the database as it was at one moment. Only success says that the copy is whole. */
JUMBLE_MUST_CHECK jumble_status jumble_client_backup(jumble_client *client,
                                                     jumble_backup_callback *take, void *context,
                                                     jumble_error *error);

#ifdef __cplusplus
}
#endif
#endif
