/* Jobs in the store. A job that has ended never changes again. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "store/tables.h"

#define JOB_COLUMNS                                                                                \
    "SELECT id, dataset, name, state, method, threads, seed, reason, " JOB_IS_INTERRUPTED          \
    ", budget, classes FROM jobs "
#define FINISHED_JOBS_KEPT INT64_C(1000)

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
    sql_text(row, 2, job->dataset, sizeof job->dataset);
    sql_text(row, 3, state, sizeof state);
    sql_text(row, 4, method, sizeof method);
    sql_text(row, 10, job->options.classes, sizeof job->options.classes);
    sql_text(row, 7, job->reason, sizeof job->reason);
    while (job->state <= JUMBLE_JOB_CANCELLED &&
           strcmp(state, jumble_job_state_name(job->state)) != 0)
        job->state++;
    if (sql_whole(row, 8)) {
        job->state = JUMBLE_JOB_QUEUED;
        snprintf(job->reason, sizeof job->reason,
                 "interrupted: run 'jumble rebuild', or start a daemon to resume it");
    }
    job->progress = job->state == JUMBLE_JOB_DONE;
    if (job->state > JUMBLE_JOB_CANCELLED ||
        jumble_method_parse(method, &job->options.method, NULL) != JUMBLE_OK)
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the description of job %" PRIu64 " is damaged", job->id);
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
            "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE NOT " JOB_IS_UNFINISHED
            " ORDER BY id DESC LIMIT -1 OFFSET ?)",
            "i", FINISHED_JOBS_KEPT);
    int64_t id =
        sql_number(sql,
                   "INSERT INTO jobs (dataset, name, state, method, threads, seed, budget,"
                   " classes)"
                   " VALUES (?, ?, 'queued', ?, ?, ?, ?, ?) RETURNING id",
                   "ittiiit", dataset_id, name, jumble_method_name(options->method),
                   (int64_t)options->threads, options->seed, options->budget, options->classes);
    sql_run(sql, "SELECT hold_job(?)", "i", id);
    get_job(sql, (uint64_t)id, job);
}

#define CANCEL_WHERE "UPDATE jobs SET state = 'cancelled', reason = ? WHERE dataset = ? AND "

void jobs_cancel_all(struct sql *sql, int64_t dataset_id, const char *reason)
{
    sql_run(sql, CANCEL_WHERE JOB_IS_UNFINISHED, "ti", reason, dataset_id);
}

jumble_status store_queue_job(struct store *store, const char *dataset,
                              const jumble_build_options *options, struct stored_job *job,
                              jumble_error *error)
{
    struct sql *sql = store_write(store);
    jobs_insert(sql, datasets_find(sql, dataset), dataset, options, job);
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
    for (*count = 0; sql_row(sql, query); ++*count)
        read_job(sql, query, &jobs[*count]);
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
    sql_run(sql, "UPDATE jobs SET state = ?, reason = ? WHERE id = ?", "tti",
            jumble_job_state_name(state), reason, id);
}

jumble_status store_move_job(struct store *store, uint64_t id, jumble_job_state state,
                             const char *reason, jumble_error *error)
{
    struct sql *sql = store_write(store);
    move_job(sql, id, state, reason);
    return store_end(store, sql, error);
}

jumble_status store_finish_job(struct store *store, const struct stored_job *job,
                               const jumble_index *index, const jumble_build_stats *stats,
                               jumble_error *error)
{
    struct sql *sql = store_write(store);
    move_job(sql, job->job.id, JUMBLE_JOB_DONE, "");
    sql_run(sql, CANCEL_WHERE JOB_IS_INTERRUPTED, "ti", "another job built the index",
            job->dataset_id);
    datasets_set_index(sql, job->dataset_id, &job->job.options,
                       store_is_scratch(store) ? NULL : index, stats);
    return store_end(store, sql, error);
}
