/* Datasets in the store: their rows, their sequences and their indexes. */
#include "log.h"
#include "store/chunks.h"
#include "store/tables.h"

#define DESCRIPTION                                                                                \
    "SELECT name, alphabet, breaks, records, length, break_count, datasets.bytes,"                 \
    " EXISTS (SELECT 1 FROM jobs WHERE dataset = datasets.id AND " JOB_IS_UNFINISHED               \
    " AND is_held(jobs.id)),"                                                                      \
    " method, indexes.bytes, seconds, bicliques, pairs_pruned, pairs_direct, pairs_fft, id,"       \
    " budget, answer_bytes, threshold, popular_cells, whole_length, longest_length,"               \
    " circular, classes"                                                                           \
    " FROM datasets LEFT JOIN indexes ON dataset = id "

static int64_t id_of(struct sql *sql, const char *name)
{
    return sql_number(sql, "SELECT id FROM datasets WHERE name = ?", "t", name);
}

int64_t datasets_find(struct sql *sql, const char *name)
{
    int64_t id = id_of(sql, name);
    if (id == 0)
        SQL_FAIL(sql, JUMBLE_NOT_FOUND, "there is no dataset named '%s'", name);
    return id;
}

/* The id of the dataset that an add would replace, or 0. */
static int64_t find_replaced(struct sql *sql, const char *name, bool replace)
{
    int64_t id = id_of(sql, name);
    if (id != 0 && !replace)
        SQL_FAIL(sql, JUMBLE_ALREADY_EXISTS,
                 "there is already a dataset named '%s': use another name, or --replace", name);
    return id;
}

static void delete_dataset(struct sql *sql, int64_t id, const char *reason)
{
    jobs_cancel_all(sql, id, reason);
    sql_run(sql, "DELETE FROM datasets WHERE id = ?", "i", id);
}

static void read_description(struct sql *sql, sqlite3_stmt *row, jumble_dataset *dataset)
{
    *dataset = (jumble_dataset){
        .id = sql_whole(row, 15),
        .circular = sql_whole(row, 22) != 0,
        .records = sql_whole(row, 3),
        .length = sql_whole(row, 4),
        .break_count = sql_whole(row, 5),
        .sequence_bytes = sql_whole(row, 6),
        .has_index = sqlite3_column_type(row, 8) != SQLITE_NULL,
        .index_bytes = sql_whole(row, 9),
        .build = {sqlite3_column_double(row, 10),
                  sql_whole(row, 11),
                  sql_whole(row, 12),
                  sql_whole(row, 13),
                  sql_whole(row, 14),
                  {sql_whole(row, 16), sql_whole(row, 17), sql_whole(row, 18), sql_whole(row, 19),
                   sql_whole(row, 20), sql_whole(row, 21)}},
    };
    if (sql_whole(row, 7))
        dataset->state = dataset->has_index ? JUMBLE_DATASET_REBUILDING : JUMBLE_DATASET_BUILDING;
    else
        dataset->state = dataset->has_index ? JUMBLE_DATASET_READY : JUMBLE_DATASET_UNINDEXED;

    char alphabet[JUMBLE_ALPHABET_TEXT_SIZE];
    char breaks[JUMBLE_ALPHABET_TEXT_SIZE];
    char method[32];
    sql_text(row, 0, dataset->name, sizeof dataset->name);
    sql_text(row, 1, alphabet, sizeof alphabet);
    sql_text(row, 2, breaks, sizeof breaks);
    sql_text(row, 23, dataset->classes, sizeof dataset->classes);
    sql_text(row, 8, method, sizeof method);
    if (jumble_alphabet_init(&dataset->alphabet, alphabet, breaks, NULL) != JUMBLE_OK ||
        (dataset->has_index && jumble_method_parse(method, &dataset->method, NULL) != JUMBLE_OK))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the description of dataset '%s' is damaged",
                 dataset->name);
}

static void describe(struct sql *sql, const char *name, jumble_dataset *dataset)
{
    sqlite3_stmt *query = sql_query(sql, DESCRIPTION "WHERE id = ?", "i", datasets_find(sql, name));
    if (sql_row(sql, query))
        read_description(sql, query, dataset);
    else
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the description of dataset '%s' is missing", name);
    sqlite3_finalize(query);
}

/* Keeps a failure of the library, unless it only echoes one of the connection. */
static void adopt(struct sql *sql, jumble_status status, const jumble_error *error)
{
    if (status != JUMBLE_OK)
        SQL_FAIL(sql, status, "%s", error->message);
}

jumble_status store_check_add(struct store *store, const char *name, bool replace,
                              jumble_error *error)
{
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
    delete_dataset(sql, find_replaced(sql, name, added->replace), "the dataset was replaced");
    int64_t id =
        sql_number(sql, "INSERT INTO datasets VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0) RETURNING id",
                   "tttiiii", name, alphabet->name, alphabet->breaks, size.records, size.length,
                   size.length - size.symbols, (int64_t)jumble_text_is_circular(text));

    jumble_error cause;
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_SEQUENCE};
    jumble_sink sink = chunks_begin_write(&chunks);
    if (!store_is_scratch(store))
        adopt(sql, jumble_text_save(text, &sink, &cause), &cause);
    sql_run(sql, "UPDATE datasets SET bytes = ? WHERE id = ?", "ii", chunks_end_write(&chunks), id);
    jobs_insert(sql, id, name, &added->options, job);
    describe(sql, name, dataset);
    if (!added->monitor.proceed(added->monitor.context, 1))
        SQL_FAIL(sql, JUMBLE_CANCELLED, "cancelled");
    return store_end(store, sql, error);
}

void datasets_set_index(struct sql *sql, int64_t id, const jumble_build_options *options,
                        const jumble_index *index, const jumble_build_stats *stats)
{
    jumble_error cause;
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_INDEX};
    jumble_sink sink = chunks_begin_write(&chunks);
    if (index && options->method != JUMBLE_METHOD_SCAN)
        adopt(sql, jumble_index_save(index, &sink, &cause), &cause);
    const jumble_split_stats *split = &stats->split;
    sql_run(sql, "REPLACE INTO indexes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            "itidiiiiiiiiiit", id, jumble_method_name(options->method), chunks_end_write(&chunks),
            stats->seconds, stats->bicliques, stats->pairs_pruned, stats->pairs_direct,
            stats->pairs_fft, split->budget, split->bytes, split->threshold, split->cells,
            split->whole_length, split->longest_length, options->classes);
}

jumble_status store_remove(struct store *store, const char *name, jumble_error *error)
{
    struct sql *sql = store_write(store);
    delete_dataset(sql, datasets_find(sql, name), "the dataset was removed");
    return store_end(store, sql, error);
}

jumble_status store_describe(struct store *store, const char *name, jumble_dataset *dataset,
                             jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    describe(sql, name, dataset);
    return store_end(store, sql, error);
}

jumble_status store_list(struct store *store, const char *after, jumble_dataset *datasets,
                         size_t *count, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    sqlite3_stmt *query =
        sql_query(sql, DESCRIPTION "WHERE name > ? ORDER BY name LIMIT ?", "ti", after, *count);
    for (*count = 0; sql_row(sql, query); ++*count)
        read_description(sql, query, &datasets[*count]);
    sqlite3_finalize(query);
    return store_end(store, sql, error);
}

static void load_part(struct sql *sql, enum part part, struct stored_dataset *dataset)
{
    jumble_error cause;
    struct chunks chunks = {.sql = sql, .dataset = dataset->id, .part = part};
    jumble_source source = chunks_begin_read(&chunks);
    adopt(sql,
          part == PART_SEQUENCE
              ? jumble_text_load(&source, &dataset->text, &cause)
              : jumble_index_load(dataset->text, &source, &dataset->index, &cause),
          &cause);
    chunks_end_read(&chunks);
}

jumble_status store_load(struct store *store, const char *name, struct stored_dataset *dataset,
                         jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    *dataset = (struct stored_dataset){.id = datasets_find(sql, name)};
    load_part(sql, PART_SEQUENCE, dataset);
    if (sql->error.status == JUMBLE_DATA_LOSS)
        jumble_error_set(
            &sql->error, JUMBLE_DATA_LOSS,
            "the sequence of dataset '%s' is damaged (%s): add it again with --replace", name,
            sql->error.message);
    if (sql_number(sql, "SELECT bytes FROM indexes WHERE dataset = ?", "i", dataset->id) > 0)
        load_part(sql, PART_INDEX, dataset);
    if (dataset->text && sql->error.status == JUMBLE_DATA_LOSS) {
        log_line(LOG_WARNING,
                 "the index of dataset '%s' is damaged (%s): queries scan until 'jumble rebuild'",
                 name, sql->error.message);
        store_end(store, sql, NULL);
        return JUMBLE_OK;
    }
    jumble_status status = store_end(store, sql, error);
    if (status != JUMBLE_OK) {
        jumble_index_free(dataset->index);
        jumble_text_free(dataset->text);
    }
    return status;
}
