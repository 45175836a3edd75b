/* Opening the store, and its transactions.
 *
 * One connection writes, under a mutex. Each reading transaction has a connection to itself, so a
 * long load holds nobody up. Only an owner uses a write-ahead log, and it folds the log back when
 * it stops. So a file at rest is a single file that read-only and network storage can hold, and no
 * two connections ever write and checkpoint at once, which SQLite 3.40 gets wrong. */
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "log.h"
#include "store/file.h"
#include "store/tables.h"

#define MAX_IDLE_READERS 8

struct store {
    char *path;     /* absolute, so that SQLite never takes it for a URI */
    char *location; /* what SQLite opens: the path, or a URI */
    enum store_access access;
    bool read_only; /* is the storage */
    int descriptor;
    atomic_bool interrupted;

    pthread_mutex_t writing;
    struct sql writer;

    pthread_mutex_t idle_mutex;
    sqlite3 *idle[MAX_IDLE_READERS];
    size_t idle_count;
};

bool store_is_scratch(const struct store *store)
{
    return store->access == STORE_SCRATCH;
}

bool store_is_shared(const struct store *store)
{
    return store->access < STORE_SCRATCH;
}

bool store_owns_jobs(const struct store *store)
{
    return !store_is_shared(store) && !store->read_only;
}

static void hold_job(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context,
                       store_owns_jobs(store) ||
                           file_hold_job(store->descriptor, (uint64_t)sqlite3_value_int64(*id)));
}

static void is_held(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context,
                       store_owns_jobs(store) ||
                           file_job_is_held(store->descriptor, (uint64_t)sqlite3_value_int64(*id)));
}

static void open_connection(struct store *store, struct sql *sql)
{
    sql_open(sql, store->location, &store->interrupted);
    /* Without locks, a write-ahead log is indexed in private memory rather than in a file. */
    if (store->read_only && store->location != store->path)
        sql_script(sql, "PRAGMA locking_mode = EXCLUSIVE");
    seal_define(sql);
    sql_define(sql, "hold_job", 1, hold_job, store);
    sql_define(sql, "is_held", 1, is_held, store);
}

static void take_reader(struct store *store, struct sql *reader)
{
    pthread_mutex_lock(&store->idle_mutex);
    sqlite3 *idle = store->idle_count ? store->idle[--store->idle_count] : NULL;
    pthread_mutex_unlock(&store->idle_mutex);
    if (idle) {
        sql_adopt(reader, idle, &store->interrupted);
    } else {
        open_connection(store, reader);
        /* Chunks are read once, so a large cache would only cost page faults. */
        sql_script(reader, "PRAGMA query_only = ON; PRAGMA cache_size = 32");
        if (sql_ok(reader))
            sqlite3_db_config(reader->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    }
}

struct sql *store_read(struct store *store, struct sql *reader)
{
    take_reader(store, reader);
    sql_begin(reader, "BEGIN");
    return reader;
}

/* Whether all of the write-ahead log, if there is one, could be copied to the main file. Readers
 * of an earlier state prevent that. */
static bool fold_log(struct sql *sql)
{
    sqlite3_stmt *query = sql_query(sql, "PRAGMA wal_checkpoint(PASSIVE)", "");
    bool folded =
        sql_row(sql, query) && !sql_whole(query, 0) && sql_whole(query, 1) == sql_whole(query, 2);
    sqlite3_finalize(query);
    return folded;
}

int store_read_file(struct store *store, struct sql *reader)
{
    take_reader(store, reader);
    if (store_is_scratch(store))
        SQL_FAIL(reader, JUMBLE_FAILED_PRECONDITION, "a throwaway database has no file");
    else if (store->read_only && file_has_log(store->path))
        SQL_FAIL(reader, JUMBLE_FAILED_PRECONDITION,
                 "%s is read-only, and part of its data is in its -wal file: copy both",
                 store->path);
    pthread_mutex_lock(&store->writing);
    bool folded = store->read_only || fold_log(reader);
    sql_begin(reader, "BEGIN; PRAGMA schema_version"); /* reading takes the lock */
    pthread_mutex_unlock(&store->writing);
    return folded && sql_ok(reader) ? store->descriptor : -1;
}

jumble_status store_check_writable(const struct store *store, jumble_error *error)
{
    if (store->access != STORE_READ && !store->read_only)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the database %s",
                       store->read_only ? "is on read-only storage, so it only answers queries"
                                        : "was opened for queries only");
}

struct sql *store_write(struct store *store)
{
    pthread_mutex_lock(&store->writing);
    store_check_writable(store, &store->writer.error);
    sql_begin(&store->writer, "BEGIN IMMEDIATE");
    return &store->writer;
}

jumble_status store_end(struct store *store, struct sql *sql, jumble_error *error)
{
    jumble_status status = sql_end(sql, error);
    if (sql == &store->writer) {
        pthread_mutex_unlock(&store->writing);
        return status;
    }
    pthread_mutex_lock(&store->idle_mutex);
    bool kept = status == JUMBLE_OK && store->idle_count < MAX_IDLE_READERS;
    if (kept)
        store->idle[store->idle_count++] = sql->db;
    pthread_mutex_unlock(&store->idle_mutex);
    if (!kept)
        sql_close(sql);
    return status;
}

static void close_readers(struct store *store)
{
    while (store->idle_count > 0)
        sqlite3_close(store->idle[--store->idle_count]);
}

static bool is_empty(struct sql *sql)
{
    return sql_number(sql, "SELECT count(*) FROM sqlite_schema", "") == 0 && sql_ok(sql);
}

/* The header on disk may lag behind a journal, so the format is checked through SQLite too. */
static jumble_status check_format(struct store *store, const char *path, bool *empty,
                                  jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    *empty = is_empty(sql);
    int64_t application = sql_number(sql, "PRAGMA application_id", "");
    int64_t version = sql_number(sql, "PRAGMA user_version", "");
    JUMBLE_TRY(store_end(store, sql, error));
    if (*empty && (store->access < STORE_CREATE || store->read_only))
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "%s is empty: 'jumble add' makes it a database",
                           path);
    return *empty ? JUMBLE_OK : file_check_format(path, application, version, error);
}

static jumble_status refuse_owned(struct store *store, const char *path, jumble_error *error)
{
    char address[JUMBLE_MESSAGE_SIZE / 4] = "";
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    sqlite3_stmt *query = sql_query(sql, "SELECT address FROM owner", "");
    if (sql_row(sql, query))
        sql_text(sql, query, 0, address, sizeof address);
    sqlite3_finalize(query);
    store_end(store, sql, NULL);
    if (!*address)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s belongs to a daemon that has not said where it listens", path);
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                       "%s belongs to the daemon that listens on %s: use 'jumble --server %s'",
                       path, address, address);
}

/* A crashed owner leaves its log behind, and only a connection that is alone can fold it back. */
static void open_without_wal(struct store *store)
{
    struct sql *sql = &store->writer;
    for (int tries = 0;; tries++) {
        open_connection(store, sql);
        sql_script(sql, "PRAGMA journal_mode = DELETE");
        if (sql->error.status != JUMBLE_UNAVAILABLE || !sql_wait(sql, tries))
            return;
        sql_close(sql);
    }
}

static jumble_status open_writer(struct store *store, bool empty, jumble_error *error)
{
    close_readers(store);
    open_without_wal(store);
    struct sql *sql = &store->writer;
    /* EXTRA also syncs the deletion of a rollback journal, which is what commits. */
    sql_script(sql, "PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON;"
                    "PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = 0");
    if (empty) {
        sql_script(sql, "PRAGMA page_size = 8192; PRAGMA auto_vacuum = FULL; BEGIN IMMEDIATE");
        if (is_empty(sql)) /* still, now that other writers are locked out */
            schema_create(sql);
    }
    JUMBLE_TRY(sql_end(sql, error));
    if (store->access == STORE_OWN && file_suits_wal(store->descriptor))
        sql_script(
            sql,
            "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 64; PRAGMA schema_version");
    jumble_error cause;
    if (sql_end(sql, &cause) != JUMBLE_OK) /* as on a full disk, which can still answer queries */
        log_line(LOG_WARNING, "%s", cause.message);
    return JUMBLE_OK;
}

static jumble_status open_parts(struct store *store, const char *path, jumble_error *error)
{
    if (store_is_scratch(store)) {
        /* It is shared by this process's connections. */
        store->location = store->path = strdup("file:/scratch?vfs=memdb");
        return store->path ? open_writer(store, true, error) : JUMBLE_NO_MEMORY(error);
    }
    JUMBLE_TRY(file_open(path, store->access, &store->descriptor, &store->read_only, error));
    store->path = realpath(path, NULL);
    if (!store->path)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot open database %s: %s", path,
                           strerror(errno));
    bool owned;
    bool empty;
    store->location = store->path;
    JUMBLE_TRY(file_lock(store->descriptor, path, store->access, store->read_only, &owned, error));
    if (store->read_only && !owned)
        JUMBLE_TRY(file_locate_read_only(store->descriptor, store->path, &store->location, error));
    if (owned)
        return refuse_owned(store, path, error);
    JUMBLE_TRY(check_format(store, path, &empty, error));
    if (store->access == STORE_OWN && store->read_only)
        log_line(LOG_WARNING, "%s is read-only, so this daemon only answers queries", path);
    if (store->access == STORE_READ || store->read_only)
        return JUMBLE_OK;
    return open_writer(store, empty, error);
}

jumble_status store_open(const char *path, enum store_access access, struct store **store,
                         jumble_error *error)
{
    *store = malloc(sizeof **store);
    if (!*store)
        return JUMBLE_NO_MEMORY(error);
    **store = (struct store){.access = access,
                             .descriptor = -1,
                             .writing = PTHREAD_MUTEX_INITIALIZER,
                             .idle_mutex = PTHREAD_MUTEX_INITIALIZER};
    jumble_status status = open_parts(*store, path, error);
    if (status != JUMBLE_OK) {
        store_close(*store);
        *store = NULL;
    }
    return status;
}

void store_announce(struct store *store, const char *address)
{
    jumble_error error;
    struct sql *sql = store_write(store);
    sql_script(sql, "DELETE FROM owner");
    sql_run(sql, "INSERT INTO owner VALUES (?)", "t", address);
    if (store_end(store, sql, &error) != JUMBLE_OK && !store->read_only)
        log_line(LOG_WARNING, "%s", error.message);
}

void store_warn_if_public(const struct store *store)
{
    /* SQLite gives its journals the mode that the database had when they were made. */
    if (file_is_public(store->path))
        log_line(LOG_WARNING,
                 "every user of this machine can read the database, without a token: run "
                 "chmod o= '%s'*",
                 store->path);
}

void store_interrupt(struct store *store)
{
    atomic_store(&store->interrupted, true);
}

void store_close(struct store *store)
{
    if (!store)
        return;
    close_readers(store);
    if (store->access == STORE_OWN && store->writer.db)
        sql_script(&store->writer, "DELETE FROM owner; PRAGMA journal_mode = DELETE");
    sql_close(&store->writer);
    if (store->descriptor >= 0)
        close(store->descriptor);
    if (store->location != store->path)
        free(store->location);
    free(store->path);
    free(store);
}

static uint64_t figure(struct sql *sql, const char *statement)
{
    return (uint64_t)sql_number(sql, statement, "");
}

uint64_t store_file_size(struct sql *sql)
{
    return figure(sql, "PRAGMA page_count") * figure(sql, "PRAGMA page_size");
}

jumble_status store_measure(struct store *store, jumble_server_status *status, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    status->format_version = (uint32_t)schema_version(sql);
    status->datasets = figure(sql, "SELECT count(*) FROM datasets");
    status->jobs_queued =
        figure(sql, "SELECT count(*) FROM jobs WHERE state = 'queued' AND " JOB_IS_INTACT);
    status->jobs_running =
        figure(sql, "SELECT count(*) FROM jobs WHERE state = 'running' AND " JOB_IS_ACTIVE);
    status->database_bytes = store_file_size(sql);
    return store_end(store, sql, error);
}
