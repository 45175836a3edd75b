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

#include "store/file.h"
#include "store/tables.h"

#define MAX_IDLE_READERS 8

struct store {
    char *path; /* absolute unless for scratch, so that SQLite never takes it for a URI */
    enum store_access access;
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

/* A store that no other daemon shares holds every job. */
static void hold_job(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context,
                       store->access >= STORE_SCRATCH ||
                           file_hold_job(store->descriptor, (uint64_t)sqlite3_value_int64(*id)));
}

static void is_held(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context,
                       store->access >= STORE_SCRATCH ||
                           file_job_is_held(store->descriptor, (uint64_t)sqlite3_value_int64(*id)));
}

static void open_connection(struct store *store, struct sql *sql)
{
    sql_open(sql, store->path, &store->interrupted);
    sql_define(sql, "hold_job", hold_job, store);
    sql_define(sql, "is_held", is_held, store);
}

struct sql *store_read(struct store *store, struct sql *reader)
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
    sql_script(reader, "BEGIN");
    return reader;
}

struct sql *store_write(struct store *store)
{
    pthread_mutex_lock(&store->writing);
    if (store->access == STORE_READ)
        SQL_FAIL(&store->writer, JUMBLE_PERMISSION_DENIED, "%s was opened for queries only",
                 store->path);
    sql_script(&store->writer, "BEGIN IMMEDIATE");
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
    if (*empty && store->access < STORE_CREATE)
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
        sql_text(query, 0, address, sizeof address);
    sqlite3_finalize(query);
    store_end(store, sql, NULL);
    if (!*address)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s belongs to a daemon that is starting or stopping", path);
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
        sql_script(sql, "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 64");
    return sql_end(sql, error);
}

static jumble_status open_parts(struct store *store, const char *path, jumble_error *error)
{
    if (store_is_scratch(store)) {
        store->path = strdup("file:/scratch?vfs=memdb"); /* shared by this process's connections */
        return store->path ? open_writer(store, true, error) : JUMBLE_NO_MEMORY(error);
    }
    JUMBLE_TRY(file_open(path, store->access, &store->descriptor, error));
    store->path = realpath(path, NULL);
    if (!store->path)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot open database %s: %s", path,
                           strerror(errno));
    bool owned;
    bool empty;
    JUMBLE_TRY(file_lock(store->descriptor, path, store->access, &owned, error));
    if (owned)
        return refuse_owned(store, path, error);
    JUMBLE_TRY(check_format(store, path, &empty, error));
    return store->access == STORE_READ ? JUMBLE_OK : open_writer(store, empty, error);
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

jumble_status store_announce(struct store *store, const char *address, jumble_error *error)
{
    struct sql *sql = store_write(store);
    sql_script(sql, "DELETE FROM owner");
    sql_run(sql, "INSERT INTO owner VALUES (?)", "t", address);
    return store_end(store, sql, error);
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
    free(store->path);
    free(store);
}

static uint64_t figure(struct sql *sql, const char *statement)
{
    return (uint64_t)sql_number(sql, statement, "");
}

jumble_status store_measure(struct store *store, jumble_server_status *status, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    status->format_version = STORE_FORMAT_VERSION;
    status->datasets = figure(sql, "SELECT count(*) FROM datasets");
    status->jobs_queued = figure(sql, "SELECT count(*) FROM jobs WHERE state = 'queued'");
    status->jobs_running =
        figure(sql, "SELECT count(*) FROM jobs WHERE state = 'running' AND is_held(id)");
    status->database_bytes = figure(sql, "PRAGMA page_count") * figure(sql, "PRAGMA page_size");
    return store_end(store, sql, error);
}
