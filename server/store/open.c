/* Opening and closing the store.
 *
 * Only an owner uses a write-ahead log, and it folds the log back when it stops. So a file at rest
 * is a single file that read-only and network storage can hold, and no two connections ever write
 * and checkpoint at once, which SQLite 3.40 gets wrong. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "log.h"
#include "store/state.h"
#include "store/tables.h"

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
    if (*empty && (store->access < STORE_CREATE || store->file.read_only))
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

/* Takes the file out of write-ahead mode without a byte of free space. An exclusive connection
 * needs no -shm file, and the change needs no journal, since it lies within one sector. */
static void leave_wal_in_place(struct store *store)
{
    struct sql sql;
    store_connect(store, &sql);
    sql_script(&sql, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = MEMORY");
    sql_close(&sql);
}

/* A crashed owner leaves its log behind, and only a connection that is alone can fold it back. */
static void open_without_wal(struct store *store)
{
    struct sql *sql = &store->writer;
    for (int tries = 0;; tries++) {
        store_connect(store, sql);
        sql_script(sql, "PRAGMA journal_mode = DELETE");
        bool lacks_space = !sql_ok(sql) && sql->lacked_space && tries == 0;
        if (!lacks_space && (sql->error.status != JUMBLE_UNAVAILABLE || !sql_wait(sql, tries)))
            return;
        sql_close(sql);
        if (lacks_space)
            leave_wal_in_place(store);
    }
}

static void connect_writer(struct store *store)
{
    struct sql *sql = &store->writer;
    open_without_wal(store);
    /* Release 1.0 could leave a log that its disk has no room to fold. */
    store->has_log = store->access == STORE_OWN && !sql_ok(sql) && sql->lacked_space;
    if (store->has_log) {
        sql_end(sql, NULL);
        log_line(LOG_WARNING,
                 "the disk is too full to fold %s-wal into the database: free as much space as "
                 "that file takes, and do not delete it",
                 store->path);
    }
    /* EXTRA also syncs the deletion of a rollback journal, which is what commits. A temporary file
     * could be on the same full disk. */
    sql_script(sql, "PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON;"
                    "PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = 0;"
                    "PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 64");
}

/* A disk that is too full for a log can still answer queries, and have datasets removed. */
static jumble_status start_log(struct store *store, jumble_error *error)
{
    struct sql *sql = &store->writer;
    jumble_error cause;
    sql_script(sql, "PRAGMA journal_mode = WAL; PRAGMA schema_version");
    store->has_log = sql_end(sql, &cause) == JUMBLE_OK;
    if (store->has_log)
        return JUMBLE_OK;
    log_line(LOG_WARNING, "using a rollback journal until the next start, since %s", cause.message);
    sql_close(sql);
    connect_writer(store);
    return sql_end(sql, error);
}

static jumble_status open_writer(struct store *store, bool empty, jumble_error *error)
{
    struct sql *sql = &store->writer;
    close_readers(store);
    connect_writer(store);
    if (empty) {
        sql_script(sql, "PRAGMA page_size = 8192; PRAGMA auto_vacuum = FULL; BEGIN IMMEDIATE");
        if (is_empty(sql)) /* still, now that other writers are locked out */
            schema_create(sql);
    }
    JUMBLE_TRY(sql_end(sql, error));
    if (store->access == STORE_OWN && !store->has_log && file_suits_wal(store->file.descriptor))
        JUMBLE_TRY(start_log(store, error));
    store->room = (struct room){.sql = sql,
                                .descriptor = store->file.descriptor,
                                .log_of = store->has_log ? store->path : NULL};
    room_open(&store->room);
    return JUMBLE_OK;
}

static jumble_status open_parts(struct store *store, const char *path, jumble_error *error)
{
    if (store_is_scratch(store)) {
        /* It is shared by this process's connections. */
        store->location = store->path = strdup("file:/scratch?vfs=memdb");
        return store->path ? open_writer(store, true, error) : JUMBLE_NO_MEMORY(error);
    }
    JUMBLE_TRY(file_open(path, store->access, &store->file, error));
    store->path = realpath(path, NULL);
    if (!store->path)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot open database %s: %s", path,
                           strerror(errno));
    bool owned;
    bool empty;
    store->location = store->path;
    JUMBLE_TRY(file_lock(&store->file, path, store->access, &owned, error));
    if (store->file.read_only && !owned)
        JUMBLE_TRY(file_locate_read_only(&store->file, store->path, &store->location, error));
    if (owned)
        return refuse_owned(store, path, error);
    jumble_status status = check_format(store, path, &empty, error);
    if (status == JUMBLE_RESOURCE_EXHAUSTED && !store->file.read_only) {
        leave_wal_in_place(store);
        status = check_format(store, path, &empty, error);
    }
    JUMBLE_TRY(status);
    if (store->access == STORE_OWN && store->file.read_only)
        log_line(LOG_WARNING, "database %s %s", path, store->file.read_only);
    if (store->access == STORE_READ || store->file.read_only)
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
                             .file.descriptor = -1,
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
    if (store_end(store, sql, &error) != JUMBLE_OK && !store->file.read_only)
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
    if (store->access == STORE_OWN && store->room.sql) {
        sql_script(&store->writer, "DELETE FROM owner; PRAGMA journal_mode = DELETE");
        if (!sql_ok(&store->writer)) { /* as on a full disk */
            sql_close(&store->writer);
            open_without_wal(store);
        }
        room_keep_reserve(&store->room);
    }
    sql_close(&store->writer);
    if (store->file.descriptor >= 0)
        close(store->file.descriptor);
    if (store->location != store->path)
        free(store->location);
    free(store->path);
    free(store);
}
