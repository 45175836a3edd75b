/* The tables of each format version. docs/storage.md explains them. */
#include "base/memory.h"
#include "store/file.h"
#include "store/tables.h"

#define TEXT_OF(number) #number
#define VALUE_OF(name) TEXT_OF(name)

/* NOLINTBEGIN(bugprone-suspicious-missing-comma) */
static const char *const statements[] = {
    "CREATE TABLE datasets (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  name TEXT NOT NULL UNIQUE,\n"
    "  alphabet TEXT NOT NULL,\n"
    "  breaks TEXT NOT NULL,\n"
    "  records INTEGER NOT NULL,\n"
    "  length INTEGER NOT NULL,\n"
    "  break_count INTEGER NOT NULL,\n"
    "  circular INTEGER NOT NULL,\n"
    "  bytes INTEGER NOT NULL,\n"
    "  checksum INTEGER NOT NULL\n"
    ") STRICT",

    "CREATE TABLE indexes (\n"
    "  dataset INTEGER PRIMARY KEY REFERENCES datasets ON DELETE CASCADE,\n"
    "  job INTEGER NOT NULL,\n"
    "  method TEXT NOT NULL,\n"
    "  bytes INTEGER NOT NULL,\n"
    "  seconds REAL NOT NULL,\n"
    "  bicliques INTEGER NOT NULL,\n"
    "  pairs_pruned INTEGER NOT NULL,\n"
    "  pairs_direct INTEGER NOT NULL,\n"
    "  pairs_fft INTEGER NOT NULL,\n"
    "  budget INTEGER NOT NULL,\n"
    "  answer_bytes INTEGER NOT NULL,\n"
    "  threshold INTEGER NOT NULL,\n"
    "  popular_cells INTEGER NOT NULL,\n"
    "  whole_length INTEGER NOT NULL,\n"
    "  longest_length INTEGER NOT NULL,\n"
    "  classes TEXT NOT NULL,\n"
    "  checksum INTEGER NOT NULL\n"
    ") STRICT",

    "CREATE TABLE chunks (\n"
    "  dataset INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,\n"
    "  part TEXT NOT NULL,\n"
    "  number INTEGER NOT NULL,\n"
    "  checksum INTEGER NOT NULL,\n"
    "  data BLOB NOT NULL,\n"
    "  PRIMARY KEY (dataset, part, number)\n"
    ") STRICT",

    "CREATE TABLE jobs (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  dataset INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  state TEXT NOT NULL,\n"
    "  method TEXT NOT NULL,\n"
    "  threads INTEGER NOT NULL,\n"
    "  seed INTEGER NOT NULL,\n"
    "  budget INTEGER NOT NULL,\n"
    "  classes TEXT NOT NULL,\n"
    "  reason TEXT NOT NULL,\n"
    "  crashes INTEGER NOT NULL,\n"
    "  checksum INTEGER NOT NULL\n"
    ") STRICT",

    "CREATE INDEX jobs_by_dataset ON jobs (dataset)",

    "CREATE TABLE owner (address TEXT NOT NULL) STRICT",

    "CREATE TABLE extras (\n"
    "  dataset INTEGER PRIMARY KEY REFERENCES datasets ON DELETE CASCADE,\n"
    "  appends INTEGER NOT NULL,\n"
    "  letter_bytes INTEGER NOT NULL,\n"
    "  description_bytes INTEGER NOT NULL,\n"
    "  file_bytes INTEGER NOT NULL,\n"
    "  letter_memory INTEGER NOT NULL,\n"
    "  checksum INTEGER NOT NULL\n"
    ") STRICT",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

/* A format has the first so many statements. So a migration rewrites no dataset. */
static const size_t statements_of[STORE_FORMAT_VERSION + 1] = {0, 6, JUMBLE_COUNT_OF(statements)};

int64_t schema_version(struct sql *sql)
{
    int64_t version = sql_number(sql, "PRAGMA user_version", "");
    if (version >= 0 && version <= STORE_FORMAT_VERSION)
        return version;
    SQL_FAIL(sql, JUMBLE_FAILED_PRECONDITION,
             "the database has got a newer format version meanwhile: use a newer Jumble");
    return 0;
}

void schema_migrate(struct sql *sql)
{
    int64_t version = schema_version(sql);
    for (size_t i = statements_of[version]; i < JUMBLE_COUNT_OF(statements); i++)
        sql_script(sql, statements[i]);
    if (version < STORE_FORMAT_VERSION)
        sql_script(sql, "PRAGMA user_version = " VALUE_OF(STORE_FORMAT_VERSION));
}

void schema_create(struct sql *sql)
{
    sql_script(sql, "PRAGMA application_id = " VALUE_OF(STORE_APPLICATION_ID));
    schema_migrate(sql);
}

void schema_verify(struct sql *sql)
{
    size_t count = statements_of[schema_version(sql)];
    for (size_t i = 0; i < count; i++)
        if (!sql_number(sql, "SELECT 1 FROM sqlite_schema WHERE sql = ?", "t", statements[i]))
            SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the definition of a table has changed");
}
