/* What the store says about its datasets. */
#include <string.h>

#include "store/tables.h"

#define PAGE INT64_C(1000)

/* A damaged description of an index counts as none. */
#define DESCRIPTION                                                                                \
    "SELECT name, alphabet, breaks, records, length, break_count, datasets.bytes,"                 \
    " EXISTS (SELECT 1 FROM jobs WHERE jobs.dataset = datasets.id AND " JOB_IS_ACTIVE "),"         \
    " method, indexes.bytes, seconds, bicliques, pairs_pruned, pairs_direct, pairs_fft, id,"       \
    " budget, answer_bytes, threshold, popular_cells, whole_length, longest_length,"               \
    " circular, classes, " DATASET_IS_INTACT " AS intact"                                          \
    " FROM datasets NOT INDEXED LEFT JOIN indexes ON dataset = id AND " INDEX_IS_INTACT " "

static void read_row(struct sql *sql, sqlite3_stmt *row, jumble_dataset *dataset)
{
    *dataset = (jumble_dataset){
        .id = sql_whole(row, 15),
        .circular = sql_whole(row, 22) == 1,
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
    sql_text(sql, row, 1, alphabet, sizeof alphabet);
    sql_text(sql, row, 2, breaks, sizeof breaks);
    sql_text(sql, row, 23, dataset->classes, sizeof dataset->classes);
    sql_text(sql, row, 8, method, sizeof method);
    if (!sql_whole(row, 24) ||
        jumble_alphabet_init(&dataset->alphabet, alphabet, breaks, NULL) != JUMBLE_OK ||
        (dataset->has_index && jumble_method_parse(method, &dataset->method, NULL) != JUMBLE_OK))
        *dataset = (jumble_dataset){.id = sql_whole(row, 15), .state = JUMBLE_DATASET_DAMAGED};
    sql_name(sql, row, 0, dataset->name, sizeof dataset->name);
}

/* The column has 1 if all records are circular, as in format 1, and 1 + their number if some are.
 */
static uint64_t circular_records_of(sqlite3_stmt *row, const jumble_dataset *dataset)
{
    uint64_t column = dataset->state == JUMBLE_DATASET_DAMAGED ? 0 : sql_whole(row, 22);
    return column == 1 ? dataset->records : column - (column > 0);
}

uint64_t descriptions_read(struct sql *sql, int64_t id, jumble_dataset *dataset)
{
    uint64_t circular_records = 0;
    *dataset = (jumble_dataset){.id = (uint64_t)id, .state = JUMBLE_DATASET_DAMAGED};
    sqlite3_stmt *query = sql_query(sql, DESCRIPTION "WHERE id = ?", "i", id);
    if (sql_row(sql, query)) {
        read_row(sql, query, dataset);
        circular_records = circular_records_of(query, dataset);
    }
    sqlite3_finalize(query);
    return circular_records;
}

jumble_status store_describe_with(struct store *store, const char *name, jumble_dataset *dataset,
                                  uint64_t *circular_records, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    *circular_records = descriptions_read(sql, names_find_intact(sql, name), dataset);
    if (dataset->state == JUMBLE_DATASET_DAMAGED)
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the description of dataset '%s' is not valid", name);
    return store_end(store, sql, error);
}

jumble_status store_describe(struct store *store, const char *name, jumble_dataset *dataset,
                             jumble_error *error)
{
    return store_describe_with(store, name, dataset, &(uint64_t){0}, error);
}

jumble_status store_list(struct store *store, struct list_cursor *cursor,
                         store_dataset_callback *take, void *context, jumble_error *error)
{
    const struct list_cursor after = *cursor;
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    if (sql_number(sql,
                   "SELECT (SELECT count(name) FROM datasets NOT INDEXED) <"
                   " (SELECT count(name) FROM datasets WHERE name >= '')",
                   ""))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the database is damaged: it has lost some datasets");
    sqlite3_stmt *query =
        sql_query(sql,
                  DESCRIPTION "WHERE iif(intact, name > ?, ?2 = 0 OR id > ?2)"
                              " ORDER BY intact DESC, iif(intact, name, id) LIMIT ?",
                  "tii", after.name, after.damaged, PAGE);
    int64_t rows = 0;
    for (; sql_row(sql, query); rows++) {
        jumble_dataset dataset;
        jumble_error cause;
        read_row(sql, query, &dataset);
        if (sql_whole(query, 24))
            memcpy(cursor->name, dataset.name, sizeof cursor->name);
        else
            cursor->damaged = (int64_t)dataset.id;
        if (sql_ok(sql))
            sql_note(sql, take(context, &dataset, circular_records_of(query, &dataset), &cause),
                     &cause);
    }
    cursor->more = rows == PAGE;
    sqlite3_finalize(query);
    return store_end(store, sql, error);
}
