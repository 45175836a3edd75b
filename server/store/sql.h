/* A SQLite connection whose first failure sticks. After it, every call here does nothing and every
 * query has no rows, so a transaction reads straight through and is checked once, at its end. */
#ifndef SERVER_STORE_SQL_H
#define SERVER_STORE_SQL_H

#include <sqlite3.h>
#include <stdatomic.h>

#include "base/error.h"

struct sql {
    sqlite3 *db;
    const atomic_bool *interrupted;
    jumble_error error;         /* its status is JUMBLE_OK until something fails */
    bool lacked_memory;         /* in the last call, even if that went on without it */
    bool lacked_space;          /* is what the last failure was */
    bool is_long;               /* a reader that may last for minutes */
    int most_tries;             /* for a lock; 0 stands for ten minutes' worth */
    _Atomic double last_waited; /* for a lock, by jumble_now; any thread may read it */
};

static inline bool sql_ok(const struct sql *sql)
{
    return sql->error.status == JUMBLE_OK;
}

#define SQL_FAIL(sql, ...)                                                                         \
    do {                                                                                           \
        if (sql_ok(sql)) {                                                                         \
            (sql)->lacked_space = false;                                                           \
            jumble_error_set(&(sql)->error, __VA_ARGS__);                                          \
        }                                                                                          \
    } while (0)

/* Keeps a failure of other code, unless it only echoes one of the connection. */
static inline void sql_note(struct sql *sql, jumble_status status, const jumble_error *error)
{
    if (status != JUMBLE_OK)
        SQL_FAIL(sql, status, "%s", error->message);
}

/* Opens an existing file. Close the connection also on failure. */
void sql_open(struct sql *sql, const char *path, const atomic_bool *interrupted);
/* Takes over the handle of another connection that is no longer used. */
void sql_adopt(struct sql *sql, sqlite3 *db, const atomic_bool *interrupted);
void sql_close(struct sql *sql);

/* This thread's waits for locks end once the flag is set. NULL stands for no flag. */
void sql_heed(const atomic_bool *abandoned);
bool sql_is_abandoned(void);
/* Waits before try number `tries` + 1 for a lock. Returns false when it is time to give up. */
bool sql_wait(const struct sql *sql, int tries);

void sql_fail_for_space(struct sql *sql);

/* Defines an SQL function. -1 arguments means any number. */
void sql_define(struct sql *sql, const char *name, int arguments,
                void (*function)(sqlite3_context *, int, sqlite3_value **), void *context);

/* Runs statements that have no parameters. */
void sql_script(struct sql *sql, const char *statements);

/* In the next three, `types` has a letter per parameter: i for an int64_t or uint64_t, d for a
 * double, t for a string, and b for a pointer and a size_t. They must outlive the statement. */
sqlite3_stmt *sql_query(struct sql *sql, const char *statement, const char *types, ...);
void sql_run(struct sql *sql, const char *statement, const char *types, ...);
/* The first column of the first row, or 0. */
int64_t sql_number(struct sql *sql, const char *statement, const char *types, ...);

/* In bytes, with the changes of the open transaction. */
uint64_t sql_database_size(struct sql *sql);

/* Steps to the next row. The caller ends a query with sqlite3_finalize. */
bool sql_row(struct sql *sql, sqlite3_stmt *query);
uint64_t sql_whole(sqlite3_stmt *query, int column);
/* They last until the next row. Never NULL. */
const void *sql_bytes(struct sql *sql, sqlite3_stmt *query, int column, size_t *size);
/* Copies a column as printable text. */
void sql_text(struct sql *sql, sqlite3_stmt *query, int column, char *out, size_t capacity);
/* The same for a name, which is kept as it is if it is valid. */
void sql_name(struct sql *sql, sqlite3_stmt *query, int column, char *out, size_t capacity);

/* If the failure is JUMBLE_DATA_LOSS, moves it to `damage`, so that reading can go on. */
bool sql_take_damage(struct sql *sql, jumble_error *damage);

/* `statement` is some form of BEGIN. */
void sql_begin(struct sql *sql, const char *statement);
/* Commits the open transaction, or rolls it back after a failure. Returns the failure, and clears
 * it. */
jumble_status sql_end(struct sql *sql, jumble_error *error);

#endif
