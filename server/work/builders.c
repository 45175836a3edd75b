#include "work/builders.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "log.h"
#include "query/footprint.h"
#include "stored/needs.h"
#include "work/pool.h"

/* A job fails once this many daemons have died while it ran. Its last try is alone, so that it
 * takes no other job with it. */
#define MAX_CRASHES 3
#define BUILD_NICENESS 10
#define ADMISSION_PAUSE_MICROSECONDS 20000

struct build {
    struct task task;
    struct builders *builders;
    struct stored_job stored;
    atomic_bool cancelled;
    _Atomic double progress;
    TAILQ_ENTRY(build) link;
};

struct builders {
    struct store *store;
    struct catalog *catalog;
    struct pool *pool;
    struct quotas quotas;
    void (*job_ended)(void *context);
    void *context;
    atomic_bool stopping;
    pthread_rwlock_t company;  /* held while a job runs: to write if it must be alone */
    pthread_mutex_t admission; /* one job at a time waits for memory, so none waits for another's */
    pthread_mutex_t mutex;     /* guards the rest */
    uint64_t unfinished;       /* and not cancelled */
    /* In order of submission. Only the first of each dataset is with the pool. */
    TAILQ_HEAD(, build) builds;
    /* Failed, though unfinished in the store. The next daemon tries them again. */
    TAILQ_HEAD(, build) unrecorded;
};

static void on_damage(void *builders, const char *name)
{
    builders_repair(builders, name);
}

struct builders *builders_new(struct store *store, struct catalog *catalog, unsigned workers,
                              struct quotas quotas, void (*job_ended)(void *context), void *context)
{
    struct builders *builders = malloc(sizeof *builders);
    if (!builders)
        return NULL;
    *builders = (struct builders){.store = store,
                                  .catalog = catalog,
                                  .pool = pool_new("jumbled-build", workers),
                                  .quotas = quotas,
                                  .job_ended = job_ended,
                                  .context = context,
                                  .company = PTHREAD_RWLOCK_INITIALIZER,
                                  .admission = PTHREAD_MUTEX_INITIALIZER,
                                  .mutex = PTHREAD_MUTEX_INITIALIZER};
    TAILQ_INIT(&builders->builds);
    TAILQ_INIT(&builders->unrecorded);
    if (!builders->pool || !catalog) {
        builders_free(builders);
        return NULL;
    }
    catalog_on_damage(catalog, on_damage, builders);
    return builders;
}

void builders_stop(struct builders *builders)
{
    atomic_store(&builders->stopping, true);
}

void builders_free(struct builders *builders)
{
    if (!builders)
        return;
    builders_stop(builders);
    pool_free(builders->pool);
    for (struct build *at = TAILQ_FIRST(&builders->unrecorded), *next; at; at = next) {
        next = TAILQ_NEXT(at, link);
        free(at);
    }
    free(builders);
}

static bool is_wanted(const struct build *build)
{
    return !atomic_load(&build->cancelled) && !atomic_load(&build->builders->stopping);
}

static bool proceed(void *context, double done)
{
    struct build *build = context;
    if (done > atomic_load(&build->progress))
        atomic_store(&build->progress, done);
    return is_wanted(build);
}

/* For work that is no part of the job's progress. */
static bool proceed_unseen(void *build, double done)
{
    (void)done;
    return is_wanted(build);
}

/* Raises the claim, or else pauses. */
static jumble_status try_for_room(struct build *build, struct claim *claim, uint64_t bytes,
                                  jumble_error *error)
{
    if (!catalog_make_room(build->builders->catalog, claim, bytes)) {
        if (!is_wanted(build))
            return JUMBLE_STOPPED(error);
        if (store_is_scratch(build->builders->store)) /* it unloads nothing */
            return JUMBLE_NO_MEMORY(error);
        usleep(ADMISSION_PAUSE_MICROSECONDS);
    }
    return JUMBLE_OK;
}

/* A query soon gives up on memory that other work is using. A job waits for it. The dataset may be
 * replaced meanwhile, so the catalog describes it afresh. */
static jumble_status get_sequence(struct build *build, struct snapshot **snapshot,
                                  jumble_error *error)
{
    struct catalog *catalog = build->builders->catalog;
    struct wanted wanted = {build->stored.job.dataset, DEPTH_SEQUENCE, 0, 0};
    if ((*snapshot = catalog_peek(catalog, wanted)))
        return JUMBLE_OK;
    jumble_dataset dataset;
    JUMBLE_TRY(store_describe(build->builders->store, wanted.name, &dataset, error));
    struct claim room = {.ledger = catalog_ledger(catalog)};
    uint64_t bytes = jumble_saved_text_footprint(&dataset.alphabet, dataset.sequence_bytes);
    while (bytes <= room.ledger->limit && room.bytes < bytes)
        JUMBLE_TRY(try_for_room(build, &room, bytes, error));
    claim_set(&room, 0);
    return catalog_get(catalog, wanted, &(jumble_monitor){proceed_unseen, build}, snapshot, error);
}

/* Only the store knows what the dataset is called, and that may change at any time. */
static jumble_status follow_renames(struct build *build, struct snapshot **snapshot,
                                    jumble_error *error)
{
    jumble_job *job = &build->stored.job;
    for (;;) {
        *snapshot = NULL;
        jumble_status status = get_sequence(build, snapshot, error);
        if (status == JUMBLE_OK && snapshot_id(*snapshot) == build->stored.dataset_id)
            return JUMBLE_OK;
        snapshot_release(*snapshot);
        struct stored_job stored;
        if (store_get_job(build->builders->store, job->id, &stored, NULL) != JUMBLE_OK ||
            jumble_job_has_ended(&stored.job) || strcmp(stored.job.dataset, job->dataset) == 0)
            return status != JUMBLE_OK
                       ? status
                       : JUMBLE_FAIL(error, JUMBLE_ABORTED, "the dataset was replaced");
        memcpy(job->dataset, stored.job.dataset, sizeof job->dataset);
    }
}

/* Loads the sequence and waits for memory. The snapshot is bare, so the old index can be unloaded.
 */
static jumble_status admit(struct build *build, struct snapshot **bare, struct claim *claim,
                           jumble_build_options *options, jumble_error *error)
{
    struct snapshot *snapshot;
    JUMBLE_TRY(follow_renames(build, &snapshot, error));
    *bare = snapshot_with_index(snapshot, NULL, DEPTH_SEQUENCE);
    snapshot_release(snapshot);
    if (!*bare)
        return JUMBLE_NO_MEMORY(error);

    const jumble_text *text = snapshot_text(*bare);
    jumble_build_needs needs;
    options->memory = claim->ledger->limit;
    uint64_t held;
    do { /* a query may load the text's extras meanwhile, and leave less room for ever */
        JUMBLE_TRY(jumble_build_needs_of(text, options, &needs, error));
        held = JUMBLE_MIN(jumble_text_footprint(text), needs.least);
        JUMBLE_TRY(try_for_room(build, claim, needs.least - held, error));
    } while (claim->bytes < needs.least - held);
    /* What only makes it quicker unloads nothing, and leaves half of the rest to others. */
    claim_raise(claim, claim->bytes +
                           JUMBLE_MIN(needs.useful - needs.least, ledger_free(claim->ledger) / 2));
    options->memory = held + claim->bytes;
    options->budget = needs.budget;
    return JUMBLE_OK;
}

static jumble_status build_and_store(struct build *build, struct snapshot *snapshot,
                                     jumble_build_options options, jumble_error *error)
{
    const jumble_job *job = &build->stored.job;
    jumble_monitor monitor = {proceed, build};
    jumble_index *index;
    jumble_build_stats stats;
    JUMBLE_TRY(
        jumble_index_build(snapshot_text(snapshot), &options, &monitor, &index, &stats, error));
    jumble_status status =
        store_finish_job(build->builders->store, &build->stored, index, &stats, error);
    if (status != JUMBLE_OK) {
        jumble_index_free(index);
        return status;
    }
    catalog_put_index(build->builders->catalog, job->dataset, snapshot, index);
    log_line(LOG_INFO, "job %" PRIu64 " built the index of '%s' in %.3f s", job->id, job->dataset,
             stats.seconds);
    return JUMBLE_OK;
}

static jumble_status run_job(struct build *build, jumble_error *error)
{
    struct builders *builders = build->builders;
    const jumble_job *job = &build->stored.job;
    struct snapshot *snapshot = NULL;
    struct claim claim = {.ledger = catalog_ledger(builders->catalog)};
    jumble_build_options options = job->options;
    if (build->stored.crashes + 1 >= MAX_CRASHES)
        pthread_rwlock_wrlock(&builders->company);
    else
        pthread_rwlock_rdlock(&builders->company);
    pthread_mutex_lock(&builders->admission);
    jumble_status status = store_move_job(builders->store, job->id, JUMBLE_JOB_RUNNING, "", error);
    if (status == JUMBLE_OK)
        status = admit(build, &snapshot, &claim, &options, error);
    pthread_mutex_unlock(&builders->admission);
    if (status == JUMBLE_OK)
        status = build_and_store(build, snapshot, options, error);
    snapshot_release(snapshot);
    claim_set(&claim, 0);
    pthread_rwlock_unlock(&builders->company);
    return status;
}

/* Records why a job did not finish. Returns false if it failed and the store cannot say so. */
static bool record_failure(struct build *build, const jumble_error *error)
{
    struct store *store = build->builders->store;
    jumble_job *job = &build->stored.job;
    if (atomic_load(&build->builders->stopping)) {
        store_move_job(store, job->id, JUMBLE_JOB_QUEUED, "", NULL);
        return true;
    }
    jumble_status status = store_move_job(store, job->id, JUMBLE_JOB_FAILED, error->message, NULL);
    if (status == JUMBLE_FAILED_PRECONDITION) {
        log_line(LOG_INFO, "job %" PRIu64 " of '%s' was cancelled", job->id, job->dataset);
        return true;
    }
    log_line(LOG_ERROR, "job %" PRIu64 " of '%s' failed: %s", job->id, job->dataset,
             error->message);
    job->state = JUMBLE_JOB_FAILED;
    memcpy(job->reason, error->message, sizeof job->reason);
    return status == JUMBLE_OK;
}

static struct build *first_of_dataset(struct builders *builders, int64_t dataset_id)
{
    struct build *build = TAILQ_FIRST(&builders->builds);
    while (build && build->stored.dataset_id != dataset_id)
        build = TAILQ_NEXT(build, link);
    return build;
}

/* Builds on every core would keep calls waiting for whole time slices: 3 ms at the 99th percentile,
 * against 0.12. On Linux this changes one thread, and the helpers that it starts. */
static void give_way_to_calls(const struct store *store)
{
    static _Thread_local bool has_given_way;
    if (!has_given_way && store_owns_jobs(store) && !store_is_scratch(store))
        has_given_way = nice(BUILD_NICENESS) != -1;
}

static void run_build(struct task *task)
{
    struct build *build = CONTAINER_OF(task, struct build, task);
    struct builders *builders = build->builders;
    jumble_error error;
    give_way_to_calls(builders->store);
    bool recorded =
        !is_wanted(build) || run_job(build, &error) == JUMBLE_OK || record_failure(build, &error);
    pthread_mutex_lock(&builders->mutex);
    TAILQ_REMOVE(&builders->builds, build, link);
    builders->unfinished -= !atomic_load(&build->cancelled);
    struct build *next = first_of_dataset(builders, build->stored.dataset_id);
    if (recorded)
        free(build);
    else
        TAILQ_INSERT_TAIL(&builders->unrecorded, build, link);
    pthread_mutex_unlock(&builders->mutex);
    if (next)
        pool_submit(builders->pool, &next->task);
    builders->job_ended(builders->context);
}

jumble_status builders_check(struct builders *builders, const jumble_alphabet *alphabet,
                             uint64_t symbols, jumble_build_options options, jumble_error *error)
{
    pthread_mutex_lock(&builders->mutex);
    bool full = builders->unfinished >= builders->quotas.jobs;
    pthread_mutex_unlock(&builders->mutex);
    if (full)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "the daemon's --max-jobs allows %" PRIu64
                           " unfinished builds: wait for one to end",
                           builders->quotas.jobs);
    options.memory = builders->quotas.memory;
    return jumble_index_check(alphabet, symbols, &options, error);
}

jumble_status builders_reserve(struct build **build, jumble_error *error)
{
    *build = malloc(sizeof **build);
    return *build ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

void builders_submit(struct builders *builders, struct build *build, const struct stored_job *job)
{
    *build = (struct build){.task.run = run_build, .builders = builders, .stored = *job};
    pthread_mutex_lock(&builders->mutex);
    bool first = !first_of_dataset(builders, job->dataset_id);
    TAILQ_INSERT_TAIL(&builders->builds, build, link);
    builders->unfinished++;
    pthread_mutex_unlock(&builders->mutex);
    if (first)
        pool_submit(builders->pool, &build->task);
}

void builders_repair(struct builders *builders, const char *name)
{
    struct build *build;
    struct stored_job job;
    jumble_error error;
    if (!store_owns_jobs(builders->store))
        return;
    if (builders_reserve(&build, &error) != JUMBLE_OK ||
        store_queue_repair(builders->store, name, &job, &error) != JUMBLE_OK) {
        log_line(LOG_ERROR, "cannot rebuild the index of '%s': %s", name, error.message);
    } else if (job.job.id != 0) {
        log_line(LOG_INFO, "job %" PRIu64 " repairs the index of '%s'", job.job.id, name);
        builders_submit(builders, build, &job);
        return;
    }
    free(build);
}

static jumble_status resume(struct builders *builders, struct stored_job *stored,
                            jumble_error *error)
{
    const jumble_job *job = &stored->job;
    bool crashed = job->state == JUMBLE_JOB_RUNNING;
    if (crashed && stored->crashes + 1 >= MAX_CRASHES) {
        const char *reason = "the daemon died each time that it ran: try a smaller --budget or "
                             "another --method, or set --memory to what is really free";
        log_line(LOG_ERROR, "job %" PRIu64 " of '%s' failed: %s", job->id, job->dataset, reason);
        return store_move_job(builders->store, job->id, JUMBLE_JOB_FAILED, reason, error);
    }
    if (crashed)
        JUMBLE_TRY(store_requeue_crashed(builders->store, stored, error));
    log_line(LOG_INFO, "resuming job %" PRIu64 " of '%s'", job->id, job->dataset);
    struct build *build;
    JUMBLE_TRY(builders_reserve(&build, error));
    builders_submit(builders, build, stored);
    return JUMBLE_OK;
}

static jumble_status resume_all(struct builders *builders, jumble_error *error)
{
    struct stored_job jobs[32];
    for (uint64_t after = 0;;) {
        size_t count = JUMBLE_COUNT_OF(jobs);
        JUMBLE_TRY(store_list_jobs(builders->store, after, jobs, &count, error));
        if (count == 0)
            return JUMBLE_OK;
        for (struct stored_job *stored = jobs; stored < jobs + count; stored++) {
            after = stored->job.id;
            if (!jumble_job_has_ended(&stored->job))
                JUMBLE_TRY(resume(builders, stored, error));
        }
    }
}

void builders_resume(struct builders *builders)
{
    jumble_error error;
    /* A full disk or a damaged table of jobs is no reason not to answer queries. */
    if (store_owns_jobs(builders->store) && resume_all(builders, &error) != JUMBLE_OK)
        log_line(LOG_ERROR, "cannot resume the unfinished jobs: %s", error.message);
}

static void cancel_matching(struct builders *builders, uint64_t id, int64_t dataset_id)
{
    pthread_mutex_lock(&builders->mutex);
    for (struct build *at = TAILQ_FIRST(&builders->builds); at; at = TAILQ_NEXT(at, link))
        if (at->stored.dataset_id == dataset_id || at->stored.job.id == id)
            builders->unfinished -= !atomic_exchange(&at->cancelled, true);
    pthread_mutex_unlock(&builders->mutex);
}

void builders_cancel_job(struct builders *builders, uint64_t id)
{
    cancel_matching(builders, id, 0);
}

void builders_cancel_dataset(struct builders *builders, int64_t dataset_id)
{
    cancel_matching(builders, 0, dataset_id);
}

void builders_update(struct builders *builders, jumble_job *job)
{
    if (jumble_job_has_ended(job))
        return;
    pthread_mutex_lock(&builders->mutex);
    for (struct build *at = TAILQ_FIRST(&builders->unrecorded); at; at = TAILQ_NEXT(at, link))
        if (at->stored.job.id == job->id) {
            job->state = at->stored.job.state;
            memcpy(job->reason, at->stored.job.reason, sizeof job->reason);
        }
    for (struct build *at = TAILQ_FIRST(&builders->builds); at; at = TAILQ_NEXT(at, link))
        if (at->stored.job.id == job->id)
            job->progress = atomic_load(&at->progress);
    pthread_mutex_unlock(&builders->mutex);
}
