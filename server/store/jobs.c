/* Jobs in the store. A job that has ended never changes again, but for its dataset's id and name.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "store/tables.h"

#define JOB_COLUMNS                                                                                \
    "SELECT id, dataset, name, state, method, threads, seed, reason, " JOB_IS_INTERRUPTED          \
    ", budget, classes, crashes, " JOB_IS_INTACT " FROM jobs "
#define MOVE_WHERE                                                                                 \
    "UPDATE jobs SET state = ?1, reason = ?2, checksum = " JOB_SEAL("?1", "?2", "crashes") " WHER" \
                                                                                           "E "
#define RENAMED_JOB_SEAL NAMED_JOB_SEAL("?1, ?2", "state", "reason", "crashes")
#define FINISHED_JOBS_KEPT INT64_C(1000)

static void set_state(jumble_job *job, jumble_job_state state, const char *reason)
{
    job->state = state;
    snprintf(job->reason, sizeof job->reason, "%s", reason);
}

static void read_job(struct sql *sql, sqlite3_stmt *row, struct stored_job *stored)
{
    jumble_job *job = &stored->job;
    char state[32];
    char method[32];
    *job = (jumble_job){.id = sql_whole(row, 0),
                        .options = {.threads = (uint32_t)sql_whole(row, 5),
                                    .seed = sql_whole(row, 6),
                                    .budget = sql_whole(row, 9)}};
    stored->dataset_id = sqlite3_column_int64(row, 1);
    stored->superseded_id = 0;
    stored->crashes = sql_whole(row, 11);
    sql_name(sql, row, 2, job->dataset, sizeof job->dataset);
    sql_text(sql, row, 3, state, sizeof state);
    sql_text(sql, row, 4, method, sizeof method);
    sql_text(sql, row, 10, job->options.classes, sizeof job->options.classes);
    sql_text(sql, row, 7, job->reason, sizeof job->reason);
    while (job->state <= JUMBLE_JOB_CANCELLED &&
           strcmp(state, jumble_job_state_name(job->state)) != 0)
        job->state++;
    if (sql_whole(row, 8))
        set_state(job, JUMBLE_JOB_QUEUED,
                  "interrupted: run 'jumble rebuild', or start a daemon to resume it");
    if (!sql_whole(row, 12) || job->state > JUMBLE_JOB_CANCELLED ||
        jumble_method_parse(method, &job->options.method, NULL) != JUMBLE_OK) {
        job->options = (jumble_build_options){0};
        set_state(job, JUMBLE_JOB_FAILED, "the record of this job is damaged");
    }
    job->progress = job->state == JUMBLE_JOB_DONE;
}

static void get_job(struct sql *sql, uint64_t id, struct stored_job *job)
{
    *job = (struct stored_job){0};
    sqlite3_stmt *query = sql_query(sql, JOB_COLUMNS "WHERE id = ?", "i", id);
    if (sql_row(sql, query))
        read_job(sql, query, job);
    else
        SQL_FAIL(sql, JUMBLE_NOT_FOUND, "there is no job %" PRIu64, id);
    sqlite3_finalize(query);
}

void jobs_insert(struct sql *sql, int64_t dataset_id, const char *name,
                 const jumble_build_options *options, struct stored_job *job)
{
    sql_run(sql,
            "DELETE FROM jobs WHERE NOT " JOB_IS_INTACT
            " OR id IN (SELECT id FROM jobs WHERE NOT " JOB_IS_UNFINISHED
            " ORDER BY id DESC LIMIT -1 OFFSET ?)",
            "i", FINISHED_JOBS_KEPT);
    int64_t id = sql_number(
        sql, "INSERT INTO jobs VALUES (NULL, ?, ?, 'queued', ?, ?, ?, ?, ?, '', 0, 0) RETURNING id",
        "ittiiit", dataset_id, name, jumble_method_name(options->method), (int64_t)options->threads,
        options->seed, options->budget, options->classes);
    sql_run(sql,
            "UPDATE jobs SET checksum = " JOB_SEAL("state", "reason", "crashes") " WHERE id = ?",
            "i", id);
    sql_run(sql, "SELECT hold_job(?)", "i", id);
    get_job(sql, (uint64_t)id, job);
}

void jobs_cancel_all(struct sql *sql, int64_t dataset_id, const char *reason)
{
    sql_run(sql, MOVE_WHERE "dataset = ?3 AND " JOB_IS_UNFINISHED, "tti", "cancelled", reason,
            dataset_id);
}

void jobs_hand_over(struct sql *sql, int64_t dataset_id, int64_t new_id, const char *new_name)
{
    sql_run(sql,
            "UPDATE jobs SET dataset = ?1, name = ?2, checksum = " RENAMED_JOB_SEAL
            " WHERE dataset = ?3 AND " JOB_IS_INTACT,
            "iti", new_id, new_name, dataset_id);
}

jumble_status store_queue_job(struct store *store, const char *dataset,
                              const jumble_build_options *options, struct stored_job *job,
                              jumble_error *error)
{
    struct sql *sql = store_write(store);
    jobs_insert(sql, names_find_intact(sql, dataset), dataset, options, job);
    schema_migrate(sql);
    return store_end(store, sql, error);
}

static jumble_build_options options_of_index(const jumble_dataset *dataset)
{
    jumble_build_options options = {.method = dataset->method,
                                    .budget = dataset->build.split.budget};
    memcpy(options.classes, dataset->classes, sizeof options.classes);
    return options;
}

/* A job has the options as they were given, such as no budget. The index stands in for one that is
 * too old to be kept. */
static jumble_build_options last_options(struct sql *sql, int64_t id)
{
    jumble_dataset dataset;
    descriptions_read(sql, id, &dataset);
    struct stored_job last = {.job.options = options_of_index(&dataset)};
    sqlite3_stmt *query =
        sql_query(sql,
                  JOB_COLUMNS "WHERE dataset = ?1 AND " JOB_IS_INTACT " AND (" JOB_IS_UNFINISHED
                              " OR NOT ?2 OR id = (SELECT job FROM indexes WHERE dataset = ?1))"
                              " ORDER BY id DESC LIMIT 1",
                  "ii", id, (int64_t)dataset.has_index);
    if (sql_row(sql, query))
        read_job(sql, query, &last);
    sqlite3_finalize(query);
    return last.job.options;
}

jumble_status store_last_options(struct store *store, int64_t id, jumble_build_options *options,
                                 jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    *options = last_options(sql, id);
    return store_end(store, sql, error);
}

jumble_status store_recall_classes(struct store *store, jumble_dataset *dataset,
                                   jumble_error *error)
{
    if (dataset->has_index)
        return JUMBLE_OK;
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    if (extras_find(sql, (int64_t)dataset->id).appends > 0) {
        jumble_build_options last = last_options(sql, (int64_t)dataset->id);
        memcpy(dataset->classes, last.classes, sizeof dataset->classes);
    }
    return store_end(store, sql, error);
}

jumble_status store_queue_repair(struct store *store, const char *dataset, struct stored_job *job,
                                 jumble_error *error)
{
    jumble_dataset old;
    *job = (struct stored_job){0};
    struct sql *sql = store_write(store);
    int64_t id = names_find_intact(sql, dataset);
    descriptions_read(sql, id, &old);
    jumble_build_options options = options_of_index(&old);
    if (old.state == JUMBLE_DATASET_READY || old.state == JUMBLE_DATASET_UNINDEXED)
        jobs_insert(sql, id, dataset, &options, job);
    return store_end(store, sql, error);
}

jumble_status store_get_job(struct store *store, uint64_t id, struct stored_job *job,
                            jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    get_job(sql, id, job);
    return store_end(store, sql, error);
}

jumble_status store_list_jobs(struct store *store, uint64_t after, struct stored_job *jobs,
                              size_t *count, jumble_error *error)
{
    struct sql reader;
    struct sql *sql = store_read(store, &reader);
    sqlite3_stmt *query =
        sql_query(sql, JOB_COLUMNS "WHERE id > ? ORDER BY id LIMIT ?", "ii", after, *count);
    for (*count = 0; sql_row(sql, query); after = jobs[(*count)++].job.id) {
        read_job(sql, query, &jobs[*count]);
        if (jobs[*count].job.id <= after) /* paging would never end */
            SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the database is damaged: its jobs are out of order");
    }
    sqlite3_finalize(query);
    return store_end(store, sql, error);
}

static void move_job(struct sql *sql, uint64_t id, jumble_job_state state, const char *reason)
{
    struct stored_job stored;
    get_job(sql, id, &stored);
    if (jumble_job_has_ended(&stored.job))
        SQL_FAIL(sql, JUMBLE_FAILED_PRECONDITION, "job %" PRIu64 " has already ended: it is %s", id,
                 jumble_job_state_name(stored.job.state));
    sql_run(sql, MOVE_WHERE "id = ?3", "tti", jumble_job_state_name(state), reason, id);
}

jumble_status store_move_job(struct store *store, uint64_t id, jumble_job_state state,
                             const char *reason, jumble_error *error)
{
    struct sql *sql = store_write(store);
    move_job(sql, id, state, reason);
    return store_end(store, sql, error);
}

jumble_status store_requeue_crashed(struct store *store, struct stored_job *job,
                                    jumble_error *error)
{
    struct sql *sql = store_write(store);
    move_job(sql, job->job.id, JUMBLE_JOB_QUEUED, "");
    sql_run(sql,
            "UPDATE jobs SET crashes = ?1, checksum = " JOB_SEAL("state", "reason",
                                                                 "?1") " WHERE id = ?2",
            "ii", ++job->crashes, job->job.id);
    return store_end(store, sql, error);
}

jumble_status store_finish_job(struct store *store, const struct stored_job *job,
                               const jumble_index *index, const jumble_build_stats *stats,
                               jumble_error *error)
{
    struct sql *sql = store_write(store);
    move_job(sql, job->job.id, JUMBLE_JOB_DONE, "");
    sql_run(sql, MOVE_WHERE "dataset = ?3 AND " JOB_IS_INTERRUPTED, "tti", "cancelled",
            "another job built the index", job->dataset_id);
    indexes_set(sql, job, store_is_scratch(store) ? NULL : index, stats);
    return store_end(store, sql, error);
}
