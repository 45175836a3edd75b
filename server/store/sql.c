#include "store/sql.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/printable.h"
#include "wire/records.h"

#define WAIT_MICROSECONDS 2000
#define MAX_TRIES (600 * 1000000 / WAIT_MICROSECONDS) /* ten minutes */

static _Thread_local const atomic_bool *heeded;

void sql_fail_for_space(struct sql *sql)
{
    if (!sql_ok(sql))
        return;
    SQL_FAIL(sql, JUMBLE_RESOURCE_EXHAUSTED,
             "the database failed: its disk is full: remove a dataset, or free space there");
    sql->lacked_space = true;
}

static void fail(struct sql *sql, int code)
{
    const char *message = sqlite3_errmsg(sql->db);
    int detail = sqlite3_extended_errcode(sql->db);
    int cause = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(sql->db) : 0;
    if (code == SQLITE_NOMEM || detail == SQLITE_IOERR_NOMEM)
        SQL_FAIL(sql, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
    else if (code == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT)
        sql_fail_for_space(sql);
    else if (code == SQLITE_INTERRUPT)
        SQL_FAIL(sql, JUMBLE_CANCELLED, "cancelled");
    else if (detail == SQLITE_READONLY_ROLLBACK)
        SQL_FAIL(sql, JUMBLE_FAILED_PRECONDITION,
                 "a change to the database was cut off, and undoing it needs write access: copy "
                 "the file and its -journal file to writable storage");
    /* Our statements are fixed, so only damage makes one invalid or breaks a constraint. */
    else if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR ||
             code == SQLITE_CONSTRAINT || code == SQLITE_MISMATCH || code == SQLITE_TOOBIG)
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the database is damaged: %s", message);
    else
        SQL_FAIL(sql,
                 code == SQLITE_BUSY                                  ? JUMBLE_UNAVAILABLE
                 : code == SQLITE_READONLY || code == SQLITE_CANTOPEN ? JUMBLE_FAILED_PRECONDITION
                                                                      : JUMBLE_INTERNAL,
                 "the database failed: %s%s%s", message, cause ? ": " : "",
                 cause ? strerror(cause) : "");
}

static void check(struct sql *sql, int code)
{
    sql->lacked_memory = errno == ENOMEM;
    /* A page that the disk would not give is malformed to SQLite, or a row of its integrity check.
     * Only errno tells that from damage. */
    if (errno == EIO && ((code & 0xff) == SQLITE_CORRUPT || code == SQLITE_ROW))
        SQL_FAIL(sql, JUMBLE_INTERNAL, "the database failed: %s", strerror(EIO));
    else if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE)
        fail(sql, code & 0xff);
    errno = 0;
}

void sql_heed(const atomic_bool *abandoned)
{
    heeded = abandoned;
}

bool sql_is_abandoned(void)
{
    return heeded && atomic_load(heeded);
}

bool sql_wait(const struct sql *sql, int tries)
{
    usleep(WAIT_MICROSECONDS);
    return tries + 1 < (sql->most_tries ? sql->most_tries : MAX_TRIES) &&
           !atomic_load(sql->interrupted) && !sql_is_abandoned();
}

static int on_busy(void *context, int tries)
{
    struct sql *sql = context;
    atomic_store(&sql->last_waited, jumble_now());
    return sql_wait(sql, tries);
}

void sql_open(struct sql *sql, const char *path, const atomic_bool *interrupted)
{
    *sql = (struct sql){.interrupted = interrupted};
    /* SQLite opens a file that cannot be written read-only. A reader asks for more than that so
     * that it can roll back the journal of a writer that crashed. */
    check(sql,
          sqlite3_open_v2(path, &sql->db,
                          SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI, NULL));
    if (sql_ok(sql))
        sqlite3_busy_handler(sql->db, on_busy, sql);
    sql_script(sql, "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON");
}

void sql_adopt(struct sql *sql, sqlite3 *db, const atomic_bool *interrupted)
{
    *sql = (struct sql){.db = db, .interrupted = interrupted};
    sqlite3_busy_handler(db, on_busy, sql);
}

void sql_close(struct sql *sql)
{
    sqlite3_close(sql->db);
    sql->db = NULL;
}

void sql_define(struct sql *sql, const char *name, int arguments,
                void (*function)(sqlite3_context *, int, sqlite3_value **), void *context)
{
    if (sql_ok(sql))
        check(sql,
              sqlite3_create_function(sql->db, name, arguments, SQLITE_UTF8 | SQLITE_DIRECTONLY,
                                      context, function, NULL, NULL));
}

void sql_script(struct sql *sql, const char *statements)
{
    if (sql_ok(sql))
        check(sql, sqlite3_exec(sql->db, statements, NULL, NULL, NULL));
}

static sqlite3_stmt *prepare(struct sql *sql, const char *statement, const char *types,
                             va_list values)
{
    sqlite3_stmt *query = NULL;
    if (sql_ok(sql))
        check(sql, sqlite3_prepare_v2(sql->db, statement, -1, &query, NULL));
    for (int at = 1; sql_ok(sql) && *types; types++, at++) {
        if (*types == 'i') {
            check(sql, sqlite3_bind_int64(query, at, va_arg(values, int64_t)));
        } else if (*types == 'd') {
            check(sql, sqlite3_bind_double(query, at, va_arg(values, double)));
        } else if (*types == 't') {
            check(sql, sqlite3_bind_text(query, at, va_arg(values, char *), -1, SQLITE_STATIC));
        } else {
            const void *data = va_arg(values, void *);
            check(sql, sqlite3_bind_blob64(query, at, data, va_arg(values, size_t), SQLITE_STATIC));
        }
    }
    return query;
}

sqlite3_stmt *sql_query(struct sql *sql, const char *statement, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *query = prepare(sql, statement, types, values);
    va_end(values);
    return query;
}

static int64_t first_number(struct sql *sql, sqlite3_stmt *query)
{
    int64_t number = sql_row(sql, query) ? sqlite3_column_int64(query, 0) : 0;
    check(sql, sqlite3_finalize(query));
    return number;
}

void sql_run(struct sql *sql, const char *statement, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    first_number(sql, prepare(sql, statement, types, values));
    va_end(values);
}

int64_t sql_number(struct sql *sql, const char *statement, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    int64_t number = first_number(sql, prepare(sql, statement, types, values));
    va_end(values);
    return number;
}

uint64_t sql_database_size(struct sql *sql)
{
    return (uint64_t)sql_number(sql, "PRAGMA page_count", "") *
           (uint64_t)sql_number(sql, "PRAGMA page_size", "");
}

bool sql_row(struct sql *sql, sqlite3_stmt *query)
{
    if (!sql_ok(sql))
        return false;
    int code = sqlite3_step(query);
    check(sql, code);
    return code == SQLITE_ROW;
}

uint64_t sql_whole(sqlite3_stmt *query, int column)
{
    return (uint64_t)sqlite3_column_int64(query, column);
}

const void *sql_bytes(struct sql *sql, sqlite3_stmt *query, int column, size_t *size)
{
    const void *bytes = sqlite3_column_blob(query, column);
    if (!bytes && sqlite3_errcode(sql->db) == SQLITE_NOMEM)
        check(sql, SQLITE_NOMEM);
    *size = bytes ? (size_t)sqlite3_column_bytes(query, column) : 0;
    return bytes ? bytes : "";
}

void sql_text(struct sql *sql, sqlite3_stmt *query, int column, char *out, size_t capacity)
{
    size_t size;
    const char *text = sql_bytes(sql, query, column, &size);
    jumble_printable_copy(out, capacity, text, size);
}

void sql_name(struct sql *sql, sqlite3_stmt *query, int column, char *out, size_t capacity)
{
    size_t size;
    const char *text = sql_bytes(sql, query, column, &size);
    jumble_copy_name(out, capacity, text, size);
}

bool sql_take_damage(struct sql *sql, jumble_error *damage)
{
    if (sql->error.status != JUMBLE_DATA_LOSS)
        return false;
    *damage = sql->error;
    sql->error.status = JUMBLE_OK;
    return true;
}

void sql_begin(struct sql *sql, const char *statement)
{
    if (sql->db && !sqlite3_get_autocommit(sql->db)) /* the last rollback failed */
        sql_script(sql, "ROLLBACK");
    sql_script(sql, statement);
}

jumble_status sql_end(struct sql *sql, jumble_error *error)
{
    /* A full disk or an I/O error may already have rolled the transaction back. */
    if (sql->db && !sqlite3_get_autocommit(sql->db))
        sql_script(sql, "COMMIT");
    if (sql->db && !sqlite3_get_autocommit(sql->db))
        sqlite3_exec(sql->db, "ROLLBACK", NULL, NULL, NULL);
    jumble_status status = sql->error.status;
    if (status != JUMBLE_OK && error)
        *error = sql->error;
    sql->error.status = JUMBLE_OK;
    return status;
}
