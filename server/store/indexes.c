/* Storing and loading indexes. */
#include "store/chunks.h"
#include "store/tables.h"
#include "stored/index.h"

void indexes_set(struct sql *sql, const struct stored_job *job, const jumble_index *index,
                 const jumble_build_stats *stats)
{
    jumble_error cause;
    const jumble_build_options *options = &job->job.options;
    int64_t id = job->dataset_id;
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_INDEX, .job = job->job.id};
    jumble_sink sink = chunks_begin_write(&chunks);
    if (index && options->method != JUMBLE_METHOD_SCAN)
        sql_note(sql, jumble_index_save(index, &sink, &cause), &cause);
    const jumble_split_stats *split = &stats->split;
    sql_run(sql, "REPLACE INTO indexes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
            "iitidiiiiiiiiiit", id, job->job.id, jumble_method_name(options->method),
            chunks_end_write(&chunks), stats->seconds, stats->bicliques, stats->pairs_pruned,
            stats->pairs_direct, stats->pairs_fft, split->budget, split->bytes, split->threshold,
            split->cells, split->whole_length, split->longest_length, options->classes);
    sql_run(sql, "UPDATE indexes SET checksum = " INDEX_SEAL " WHERE dataset = ?", "i", id);
}

uint64_t indexes_find(struct sql *sql, int64_t id, uint64_t *job)
{
    sqlite3_stmt *query = sql_query(
        sql, "SELECT bytes, job, " INDEX_IS_INTACT " FROM indexes WHERE dataset = ?", "i", id);
    bool found = sql_row(sql, query);
    uint64_t bytes = found ? sql_whole(query, 0) : 0;
    *job = found ? sql_whole(query, 1) : 0;
    if (found
            ? !sql_whole(query, 2)
            : sql_number(sql, "SELECT 1 FROM chunks WHERE dataset = ? AND part = 'index'", "i", id))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "its description is missing or fails its checksum");
    sqlite3_finalize(query);
    return sql_ok(sql) ? bytes : 0;
}

/* The table of indexes has no column for them, so they are read from the index's first chunk. */
jumble_bucket_stats store_describe_buckets(struct store *store, const jumble_dataset *dataset)
{
    jumble_bucket_stats buckets = {0};
    if (dataset->build.split.bytes == 0 || !jumble_method_is_forced(dataset->method))
        return buckets;
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    struct chunks chunks = {.sql = sql, .dataset = (int64_t)dataset->id, .part = PART_INDEX};
    if (indexes_find(sql, chunks.dataset, &chunks.job) == dataset->index_bytes) {
        jumble_error cause;
        jumble_source source = chunks_begin_read(&chunks);
        sql_note(sql, jumble_saved_index_buckets(&source, &buckets, &cause), &cause);
        chunks_end_read(&chunks);
    }
    return store_end(store, sql, NULL) == JUMBLE_OK ? buckets : (jumble_bucket_stats){0};
}

jumble_status store_load_index(struct store *store, int64_t id, const jumble_text *text,
                               const jumble_load_options *options, const jumble_monitor *monitor,
                               jumble_index **index, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    struct chunks chunks = {.sql = sql, .dataset = id, .part = PART_INDEX};
    *index = NULL;
    if (indexes_find(sql, id, &chunks.job) > 0) {
        jumble_error cause;
        jumble_source source = chunks_begin_read(&chunks);
        sql_note(sql, jumble_index_load_with(text, &source, options, monitor, index, &cause),
                 &cause);
        chunks_end_read(&chunks);
    }
    jumble_status status = store_end(store, sql, error);
    if (status != JUMBLE_OK) {
        jumble_index_free(*index);
        *index = NULL;
    }
    return status;
}
