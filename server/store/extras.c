/* Storing and loading the extras of datasets. Each is a part of its own, so a question reads only
 * those that it needs. A dataset that format 1 stored has none, and no row here. */
#include "store/chunks.h"
#include "store/tables.h"
#include "text/text.h"

static const char *const extra_names[JUMBLE_EXTRAS] = {"letters", "descriptions", "file names"};

struct extras extras_find(struct sql *sql, int64_t id)
{
    struct extras extras = {0};
    if (schema_version(sql) < 2)
        return extras;
    sqlite3_stmt *query =
        sql_query(sql,
                  "SELECT letter_bytes, description_bytes, file_bytes,"
                  " letter_memory, appends, " EXTRAS_ARE_INTACT " FROM extras WHERE dataset = ?",
                  "i", id);
    bool found = sql_row(sql, query);
    if (found)
        extras = (struct extras){{sql_whole(query, 0), sql_whole(query, 1), sql_whole(query, 2)},
                                 sql_whole(query, 3),
                                 sql_whole(query, 4)};
    if (found
            ? !sql_whole(query, 5)
            : sql_number(sql, "SELECT 1 FROM chunks WHERE dataset = ? AND part = 'files'", "i", id))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the list of its parts is missing or fails its checksum");
    sqlite3_finalize(query);
    return sql_ok(sql) ? extras : (struct extras){0};
}

static struct chunks chunks_of(struct sql *sql, int64_t id, jumble_extra extra,
                               const jumble_monitor *monitor)
{
    return (struct chunks){.sql = sql,
                           .dataset = id,
                           .part = PART_FIRST_EXTRA + extra,

                           .monitor = monitor};
}

void extras_set(struct sql *sql, int64_t id, uint64_t appends, const jumble_text *text)
{
    uint64_t bytes[JUMBLE_EXTRAS] = {0};
    for (jumble_extra extra = 0; text && extra < JUMBLE_EXTRAS; extra++) {
        jumble_error cause;
        struct chunks chunks = chunks_of(sql, id, extra, NULL);
        jumble_sink sink = chunks_begin_write(&chunks);
        sql_note(sql, jumble_text_save_extra(text, extra, &sink, &cause), &cause);
        bytes[extra] = chunks_end_write(&chunks);
    }
    sql_run(sql, "REPLACE INTO extras VALUES (?, ?, ?, ?, ?, ?, 0)", "iiiiii", id, appends,
            bytes[0], bytes[1], bytes[2],
            text ? jumble_text_extra_bytes(text, JUMBLE_EXTRA_OF_LETTERS) : 0);
    sql_run(sql, "UPDATE extras SET checksum = " EXTRAS_SEAL " WHERE dataset = ?", "i", id);
}

static void name_damage(struct sql *sql, jumble_extra extra)
{
    jumble_error cause;
    if (sql_take_damage(sql, &cause))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "in its %s, %s", extra_names[extra], cause.message);
}

void extras_load(struct sql *sql, int64_t id, const struct extras *extras, jumble_extra extra,
                 const jumble_monitor *monitor, jumble_text *text)
{
    if (!sql_ok(sql) || extras->bytes[extra] == 0)
        return;
    jumble_error cause;
    struct chunks chunks = chunks_of(sql, id, extra, monitor);
    jumble_source source = chunks_begin_read(&chunks);
    sql_note(sql, jumble_text_load_extra(text, extra, &source, &cause), &cause);
    chunks_end_read(&chunks);
    name_damage(sql, extra);
}

void extras_verify(struct sql *sql, int64_t id, const struct extras *extras,
                   const jumble_monitor *monitor)
{
    for (jumble_extra extra = 0; sql_ok(sql) && extra < JUMBLE_EXTRAS; extra++) {
        struct chunks chunks = chunks_of(sql, id, extra, monitor);
        chunks_verify(&chunks, extras->bytes[extra]);
        name_damage(sql, extra);
    }
}
