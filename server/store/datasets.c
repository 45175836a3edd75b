/* Adding, removing and loading the sequences of datasets. */
#include "store/chunks.h"
#include "store/tables.h"

/* The id of the dataset that an add would replace, or 0. */
static int64_t find_replaced(struct sql *sql, const char *name, bool replace)
{
    int64_t id = names_look_up(sql, name);
    if (id != 0 && !replace)
        SQL_FAIL(sql, JUMBLE_ALREADY_EXISTS,
                 "there is already a dataset named '%s': use another name, or --replace", name);
    return id;
}

static void delete_dataset(struct sql *sql, const char *name, int64_t id, const char *reason)
{
    if (id == 0)
        return;
    names_mend(sql, name);
    jobs_cancel_all(sql, id, reason);
    sql_run(sql, "DELETE FROM datasets WHERE id = ?", "i", id);
}

jumble_status store_check_add(struct store *store, const char *name, bool replace,
                              jumble_error *error)
{
    JUMBLE_TRY(store_check_writable(store, error));
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    find_replaced(sql, name, replace);
    return store_end(store, sql, error);
}

jumble_status store_add(struct store *store, const struct new_dataset *added,
                        jumble_dataset *dataset, struct stored_job *job, jumble_error *error)
{
    const char *name = added->name;
    const jumble_text *text = added->text;
    const jumble_alphabet *alphabet = jumble_text_alphabet(text);
    jumble_text_size size = jumble_text_measure(text);
    struct sql *sql = store_write(store);
    delete_dataset(sql, name, find_replaced(sql, name, added->replace), "the dataset was replaced");
    int64_t id = sql_number(
        sql, "INSERT INTO datasets VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0, 0) RETURNING id",
        "tttiiii", name, alphabet->name, alphabet->breaks, size.records, size.length,
        size.length - size.symbols, (int64_t)jumble_text_is_circular(text));

    jumble_error cause;
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_SEQUENCE};
    jumble_sink sink = chunks_begin_write(&chunks);
    if (!store_is_scratch(store))
        sql_note(sql, jumble_text_save(text, &sink, &cause), &cause);
    sql_run(sql, "UPDATE datasets SET bytes = ? WHERE id = ?", "ii", chunks_end_write(&chunks), id);
    sql_run(sql, "UPDATE datasets SET checksum = " DATASET_SEAL " WHERE id = ?", "i", id);
    jobs_insert(sql, id, name, &added->options, job);
    descriptions_read(sql, id, dataset);
    if (!added->monitor.proceed(added->monitor.context, 1))
        SQL_FAIL(sql, JUMBLE_CANCELLED, "cancelled");
    return store_end(store, sql, error);
}

jumble_status store_remove(struct store *store, const char *name, jumble_error *error)
{
    struct sql *sql = store_write(store);
    delete_dataset(sql, name, names_find(sql, name), "the dataset was removed");
    return store_end(store, sql, error);
}

jumble_status store_load_text(struct store *store, const jumble_dataset *dataset,
                              const jumble_monitor *monitor, jumble_text **text,
                              jumble_error *error)
{
    jumble_error cause;
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    *text = NULL;
    if (names_look_up(sql, dataset->name) == (int64_t)dataset->id) {
        struct chunks chunks = {
            .sql = sql, .dataset = (int64_t)dataset->id, .part = PART_SEQUENCE, .monitor = monitor};
        jumble_source source = chunks_begin_read(&chunks);
        sql_note(sql, jumble_text_load(&source, text, &cause), &cause);
        chunks_end_read(&chunks);
    }
    if (sql_take_damage(sql, &cause))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS,
                 "the sequence of dataset '%s' is damaged (%s): add it again with --replace",
                 dataset->name, cause.message);
    jumble_status status = store_end(store, sql, error);
    if (status != JUMBLE_OK) {
        jumble_text_free(*text);
        *text = NULL;
    }
    return status;
}
