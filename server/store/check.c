/* Looking for damage. It reads every byte, and loads nothing. */
#include <stdio.h>
#include <string.h>

#include "store/chunks.h"
#include "store/tables.h"

#define STEPS_PER_POLL 1000

/* If the connection has met damage, reports it and goes on. Returns whether it had. */
static bool report(struct sql *sql, const struct checker *checker, const char *dataset,
                   jumble_part part)
{
    jumble_error cause;
    if (!sql_take_damage(sql, &cause))
        return false;
    jumble_damage damage = {.part = part};
    snprintf(damage.dataset, sizeof damage.dataset, "%s", dataset);
    memcpy(damage.detail, cause.message, sizeof damage.detail);
    sql_note(sql, checker->report(checker->context, &damage, &cause), &cause);
    return true;
}

/* A transaction that met damage may refuse to commit, and this one has nothing to commit. */
static jumble_status end(struct store *store, struct sql *sql, jumble_error *error)
{
    if (sql_ok(sql) && !sqlite3_get_autocommit(sql->db))
        sql_script(sql, "ROLLBACK");
    return store_end(store, sql, error);
}

/* Each row of the statement is a line about some damage. */
static void report_rows(struct sql *sql, const struct checker *checker, const char *statement,
                        jumble_part part)
{
    sqlite3_stmt *query = sql_query(sql, statement, "");
    while (sql_row(sql, query)) {
        char line[JUMBLE_MESSAGE_SIZE / 2];
        if (sql->lacked_memory) /* SQLite's check takes a page that it cannot hold for a bad one */
            SQL_FAIL(sql, JUMBLE_RESOURCE_EXHAUSTED, "out of memory");
        sql_text(sql, query, 0, line, sizeof line);
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "%s", line);
        report(sql, checker, "", part);
    }
    sqlite3_finalize(query);
    report(sql, checker, "", part);
}

static int is_unwanted(void *context)
{
    const jumble_monitor *monitor = context;
    return !monitor->proceed(monitor->context, 0);
}

jumble_status store_check_file(struct store *store, const struct checker *checker,
                               jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read_at_length(store, &reader);
    if (sql->db)
        sqlite3_progress_handler(sql->db, STEPS_PER_POLL, is_unwanted, (void *)&checker->monitor);
    schema_verify(sql);
    report(sql, checker, "", JUMBLE_PART_OF_FILE);
    report_rows(
        sql, checker,
        "SELECT replace(replace(integrity_check, '*** in database main ***' || char(10), ''),"
        " char(10), '; ') FROM pragma_integrity_check WHERE integrity_check != 'ok'",
        JUMBLE_PART_OF_FILE);
    report_rows(sql, checker,
                "SELECT DISTINCT 'table ' || \"table\" || ' has rows of a dataset that is lost'"
                " FROM pragma_foreign_key_check",
                JUMBLE_PART_OF_FILE);
    report_rows(sql, checker,
                "SELECT 'the record of job ' || id || ' fails its checksum' FROM jobs"
                " WHERE NOT " JOB_IS_INTACT,
                JUMBLE_PART_OF_JOB);
    if (sql->db)
        sqlite3_progress_handler(sql->db, 0, NULL, NULL);
    return end(store, sql, error);
}

/* `name` is NULL if only the row knows it. */
static void check_dataset(struct store *store, struct sql *sql, int64_t id, const char *name,
                          const struct checker *checker)
{
    jumble_dataset dataset;
    descriptions_read(sql, id, &dataset);
    name = name ? name : dataset.name;
    if (dataset.state == JUMBLE_DATASET_DAMAGED)
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "it fails its checksum");
    if (report(sql, checker, name, JUMBLE_PART_OF_DESCRIPTION) || store_is_scratch(store))
        return;
    const jumble_monitor *monitor = &checker->monitor;
    struct extras extras = extras_find(sql, id);
    struct chunks chunks = {.sql = sql,
                            .dataset = id,
                            .part = PART_SEQUENCE,

                            .monitor = monitor};
    chunks_verify(&chunks, dataset.sequence_bytes);
    extras_verify(sql, id, &extras, monitor);
    report(sql, checker, name, JUMBLE_PART_OF_SEQUENCE);
    chunks = (struct chunks){.sql = sql, .dataset = id, .part = PART_INDEX, .monitor = monitor};
    uint64_t bytes = indexes_find(sql, id, &chunks.job);
    chunks_verify(&chunks, bytes);
    report(sql, checker, name, JUMBLE_PART_OF_INDEX);
}

jumble_status store_check_dataset(struct store *store, const char *name,
                                  const struct checker *checker, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read_at_length(store, &reader);
    int64_t id = names_find(sql, name);
    check_dataset(store, sql, id, name, checker);
    return end(store, sql, error);
}

jumble_status store_check_next(struct store *store, int64_t *after, const struct checker *checker,
                               jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read_at_length(store, &reader);
    /* The plus makes it read every row, so that it moves on even if damage has left them unsorted.
     */
    *after =
        sql_number(sql, "SELECT min(+id) FROM datasets NOT INDEXED WHERE +id > ?", "i", *after);
    report(sql, checker, "", JUMBLE_PART_OF_FILE);
    if (*after != 0)
        check_dataset(store, sql, *after, NULL, checker);
    return end(store, sql, error);
}
