/* Adding, extending, renaming, removing and loading the sequences of datasets. */
#include "store/chunks.h"
#include "store/tables.h"
#include "text/text.h"
#include "wire/records.h"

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

static void reseal(struct sql *sql, int64_t id)
{
    sql_run(sql, "UPDATE datasets SET checksum = " DATASET_SEAL " WHERE id = ?", "i", id);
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

/* Stores a text under a new id, and returns that. */
static int64_t insert(struct store *store, struct sql *sql, const struct new_dataset *added,
                      uint64_t appends)
{
    const jumble_text *text = added->text;
    const jumble_alphabet *alphabet = jumble_text_alphabet(text);
    jumble_text_size size = jumble_text_measure(text);
    uint64_t circular = jumble_text_circular_records(text);
    schema_migrate(sql);
    int64_t id = sql_number(
        sql, "INSERT INTO datasets VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0, 0) RETURNING id",
        "tttiiii", added->name, alphabet->name, alphabet->breaks, size.records, size.length,
        size.length - size.symbols, circular == size.records ? 1 : circular + (circular > 0));

    jumble_error cause;
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_SEQUENCE};
    jumble_sink sink = chunks_begin_write(&chunks);
    if (!store_is_scratch(store))
        sql_note(sql, jumble_text_save(text, &sink, &cause), &cause);
    sql_run(sql, "UPDATE datasets SET bytes = ? WHERE id = ?", "ii", chunks_end_write(&chunks), id);
    reseal(sql, id);
    extras_set(sql, id, appends, store_is_scratch(store) ? NULL : text);
    return id;
}

static jumble_status commit(struct store *store, struct sql *sql, int64_t id,
                            const struct new_dataset *added, jumble_dataset *dataset,
                            jumble_error *error)
{
    descriptions_read(sql, id, dataset);
    if (!added->monitor.proceed(added->monitor.context, 1))
        SQL_FAIL(sql, JUMBLE_CANCELLED, "cancelled");
    return store_end(store, sql, error);
}

jumble_status store_add(struct store *store, const struct new_dataset *added,
                        jumble_dataset *dataset, struct stored_job *job, jumble_error *error)
{
    struct sql *sql = store_write(store);
    int64_t replaced = find_replaced(sql, added->name, added->replace);
    delete_dataset(sql, added->name, replaced, "the dataset was replaced");
    int64_t id = insert(store, sql, added, 0);
    jobs_insert(sql, id, added->name, &added->options, job);
    job->superseded_id = replaced;
    return commit(store, sql, id, added, dataset, error);
}

static void blame_dataset(struct sql *sql, const char *name)
{
    jumble_error cause;
    if (sql_take_damage(sql, &cause))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS,
                 "the sequence of dataset '%s' is damaged (%s): add it again with --replace", name,
                 cause.message);
}

jumble_status store_extend(struct store *store, int64_t old_id, const struct new_dataset *added,
                           jumble_dataset *dataset, struct stored_job *job, jumble_error *error)
{
    struct sql *sql = store_write(store);
    if (names_find_intact(sql, added->name) != old_id)
        SQL_FAIL(sql, JUMBLE_ABORTED, "dataset '%s' has changed meanwhile", added->name);
    uint64_t appends = extras_find(sql, old_id).appends;
    delete_dataset(sql, added->name, old_id, JUMBLE_REASON_APPENDED);
    int64_t id = insert(store, sql, added, appends + 1);
    jobs_hand_over(sql, old_id, id, added->name);
    jobs_insert(sql, id, added->name, &added->options, job);
    job->superseded_id = old_id;
    return commit(store, sql, id, added, dataset, error);
}

jumble_status store_rename(struct store *store, const char *name, const char *new_name,
                           jumble_error *error)
{
    struct sql *sql = store_write(store);
    int64_t id = names_find_intact(sql, name);
    if (names_look_up(sql, new_name) != 0)
        SQL_FAIL(sql, JUMBLE_ALREADY_EXISTS,
                 "there is already a dataset named '%s': use another name, or remove that one",
                 new_name);
    names_mend(sql, name);
    sql_run(sql, "UPDATE datasets SET name = ? WHERE id = ?", "ti", new_name, id);
    reseal(sql, id);
    jobs_hand_over(sql, id, id, new_name);
    schema_migrate(sql);
    return store_end(store, sql, error);
}

static jumble_status remove_in(struct store *store, struct sql *sql, const char *name, int64_t *id,
                               jumble_error *error)
{
    *id = names_find(sql, name);
    delete_dataset(sql, name, *id, "the dataset was removed");
    schema_migrate(sql); /* last, so that it takes a page that was just freed */
    return store_end(store, sql, error);
}

jumble_status store_remove(struct store *store, const char *name, int64_t *id, jumble_error *error)
{
    jumble_status status = remove_in(store, store_write(store), name, id, error);
    if (status != JUMBLE_RESOURCE_EXHAUSTED)
        return status;
    return remove_in(store, store_write_on_reserve(store), name, id, error);
}

jumble_status store_load_text(struct store *store, const jumble_dataset *dataset,
                              const jumble_monitor *monitor, jumble_text **text,
                              jumble_error *error)
{
    jumble_error cause;
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    int64_t id = (int64_t)dataset->id;
    *text = NULL;
    if (names_look_up(sql, dataset->name) == id) {
        struct extras extras = extras_find(sql, id);
        struct chunks chunks = {.sql = sql,
                                .dataset = id,
                                .part = PART_SEQUENCE,

                                .monitor = monitor};
        jumble_source source = chunks_begin_read(&chunks);
        sql_note(sql, jumble_text_load(&source, text, &cause), &cause);
        chunks_end_read(&chunks);
        extras_load(sql, id, &extras, JUMBLE_EXTRA_OF_FILES, monitor, *text);
    }
    blame_dataset(sql, dataset->name);
    jumble_status status = store_end(store, sql, error);
    if (status != JUMBLE_OK) {
        jumble_text_free(*text);
        *text = NULL;
    }
    return status;
}

jumble_status store_weigh_extra(struct store *store, const jumble_dataset *dataset,
                                jumble_extra extra, uint64_t *bytes, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    struct extras extras = extras_find(sql, (int64_t)dataset->id);
    *bytes = extra == JUMBLE_EXTRA_OF_LETTERS ? extras.letter_memory : extras.bytes[extra];
    blame_dataset(sql, dataset->name);
    return store_end(store, sql, error);
}

jumble_status store_load_extra(struct store *store, const jumble_dataset *dataset,
                               jumble_extra extra, const jumble_monitor *monitor, jumble_text *text,
                               bool *is_current, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    int64_t id = (int64_t)dataset->id;
    *is_current = names_look_up(sql, dataset->name) == id;
    if (*is_current) {
        struct extras extras = extras_find(sql, id);
        extras_load(sql, id, &extras, extra, monitor, text);
    }
    blame_dataset(sql, dataset->name);
    return store_end(store, sql, error);
}
