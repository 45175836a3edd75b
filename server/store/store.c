/* The store's transactions.
 *
 * One connection writes, under a mutex. Each reading transaction has a connection to itself. With a
 * rollback journal, a writer that waits for a reader inside SQLite shuts all new readers out. So it
 * waits for the long ones here, before it begins. */
#include "base/clock.h"
#include "store/state.h"
#include "store/tables.h"

#define PAUSE_MICROSECONDS 5000 /* between looks at whether a call is still wanted */
#define TRIES_FOR_WRITERS 10

/* Stands in for the writing connection, to a thread that did not get its turn. */
static _Thread_local struct sql refused;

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
    return !store_is_shared(store) && !store->file.read_only;
}

bool store_is_changing(const struct store *store)
{
    return atomic_load(&store->is_changing) &&
           jumble_now() - atomic_load(&store->writer.last_waited) > 1;
}

void store_heed(const atomic_bool *abandoned)
{
    sql_heed(abandoned);
}

static void hold_job(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context,
                       store_owns_jobs(store) || file_hold_job(store->file.descriptor,
                                                               (uint64_t)sqlite3_value_int64(*id)));
}

static void is_held(sqlite3_context *context, int count, sqlite3_value **id)
{
    (void)count;
    const struct store *store = sqlite3_user_data(context);
    sqlite3_result_int(context, store_owns_jobs(store) ||
                                    (store->file.has_locks &&
                                     file_job_is_held(store->file.descriptor,
                                                      (uint64_t)sqlite3_value_int64(*id))));
}

void store_connect(struct store *store, struct sql *sql)
{
    sql_open(sql, store->location, &store->interrupted);
    /* Without locks, a write-ahead log is indexed in private memory rather than in a file. */
    if (store->file.read_only && store->location != store->path)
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
        store_connect(store, reader);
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

/* Takes the writers' mutex, or else fails `waiter`. */
static bool take_turn(struct store *store, struct sql *waiter)
{
    const long second = 1000000000;
    do {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        long nanoseconds = until.tv_nsec + PAUSE_MICROSECONDS * 1000L;
        until = (struct timespec){until.tv_sec + nanoseconds / second, nanoseconds % second};
        if (pthread_mutex_timedlock(&store->writing, &until) == 0)
            return true;
    } while (!sql_is_abandoned());
    SQL_FAIL(waiter, JUMBLE_CANCELLED, "cancelled");
    return false;
}

static void mark_long(struct store *store, struct sql *reader, bool is_long)
{
    pthread_mutex_lock(&store->idle_mutex);
    reader->is_long = is_long;
    unsigned count = is_long ? ++store->long_readers : --store->long_readers;
    if (store_is_shared(store))
        file_mark_long_read(store->file.descriptor, count > 0);
    pthread_mutex_unlock(&store->idle_mutex);
}

struct sql *store_read_at_length(struct store *store, struct sql *reader)
{
    take_reader(store, reader);
    /* Writers go first, or a check of many datasets would hold them up from end to end. */
    for (int tries = 0; tries < TRIES_FOR_WRITERS && atomic_load(&store->held_writers) > 0; tries++)
        sql_wait(reader, tries);
    bool has_turn = !store->has_log && take_turn(store, reader);
    mark_long(store, reader, true);
    if (has_turn)
        pthread_mutex_unlock(&store->writing);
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
    else if (store->file.read_only && file_log_size(store->path) > 0)
        SQL_FAIL(reader, JUMBLE_FAILED_PRECONDITION,
                 "%s is read-only, and part of its data is in its -wal file: copy both",
                 store->path);
    if (atomic_load(&store->held_writers) > 0 || !take_turn(store, reader))
        return -1;
    bool folded = store->file.read_only || fold_log(reader);
    if (store->has_log)
        room_keep_reserve(&store->room);
    mark_long(store, reader, true);
    sql_begin(reader, "BEGIN; PRAGMA schema_version"); /* reading takes the lock */
    pthread_mutex_unlock(&store->writing);
    return folded && sql_ok(reader) ? store->file.descriptor : -1;
}

jumble_status store_check_writable(const struct store *store, jumble_error *error)
{
    if (store->access != STORE_READ && !store->file.read_only)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the database %s",
                       store->file.read_only ? store->file.read_only
                                             : "was opened for queries only");
}

static bool must_wait_for_readers(const struct store *store)
{
    return !store->has_log &&
           (atomic_load(&store->long_readers) > 0 ||
            (store_is_shared(store) && file_has_long_read(store->file.descriptor)));
}

/* Takes the writers' mutex at a time without long readers, or else fails `refused`. */
static bool take_turn_to_write(struct store *store)
{
    refused = (struct sql){.interrupted = &store->interrupted};
    if (store_check_writable(store, &refused.error) != JUMBLE_OK)
        return false;
    int tries = 0;
    while (sql_ok(&refused) && take_turn(store, &refused) && must_wait_for_readers(store)) {
        atomic_fetch_add(&store->held_writers, tries == 0);
        pthread_mutex_unlock(&store->writing);
        if (!sql_wait(&refused, tries++))
            SQL_FAIL(&refused, JUMBLE_UNAVAILABLE,
                     "a backup or a check is still reading the database: try again when it ends");
    }
    atomic_fetch_sub(&store->held_writers, tries > 0);
    return sql_ok(&refused);
}

static struct sql *begin_writing(struct store *store)
{
    sql_begin(&store->writer, "BEGIN IMMEDIATE");
    room_begin(&store->room);
    atomic_store(&store->is_changing, true);
    return &store->writer;
}

struct sql *store_write(struct store *store)
{
    return take_turn_to_write(store) ? begin_writing(store) : &refused;
}

struct sql *store_write_on_reserve(struct store *store)
{
    if (!take_turn_to_write(store))
        return &refused;
    room_spend_reserve(&store->room);
    return begin_writing(store);
}

static jumble_status end_writing(struct store *store, jumble_error *error)
{
    room_secure(&store->room);
    jumble_status status = sql_end(&store->writer, error);
    room_tidy(&store->room, status, atomic_load(&store->long_readers) == 0);
    atomic_store(&store->is_changing, false);
    pthread_mutex_unlock(&store->writing);
    return status;
}

jumble_status store_end(struct store *store, struct sql *sql, jumble_error *error)
{
    if (sql == &store->writer)
        return end_writing(store, error);
    jumble_status status = sql_end(sql, error);
    if (sql == &refused)
        return status;
    if (sql->is_long)
        mark_long(store, sql, false);
    pthread_mutex_lock(&store->idle_mutex);
    bool kept = status == JUMBLE_OK && store->idle_count < MAX_IDLE_READERS;
    if (kept)
        store->idle[store->idle_count++] = sql->db;
    pthread_mutex_unlock(&store->idle_mutex);
    if (!kept)
        sql_close(sql);
    return status;
}

static uint64_t figure(struct sql *sql, const char *statement)
{
    return (uint64_t)sql_number(sql, statement, "");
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
    status->database_bytes = sql_database_size(sql);
    return store_end(store, sql, error);
}
