/* Rebuild, Jobs, Watch and Cancel. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "rpc/handlers.h"
#include "rpc/kept_options.h"

/* `warning` may be NULL. */
static jumble_status send_job(struct call *call, jumble_job *job, char *warning)
{
    jumble_job_message wire;
    builders_update(call->service->builders, job);
    jumble_job_to_wire(job, &wire);
    wire.message.warnings = &warning;
    wire.message.n_warnings = warning && *warning;
    return call_send(call, &wire.message.base);
}

/* Completes the options from the last build's, or else says in `change` how they differ. */
static jumble_status recall_options(struct call *call, jumble_dataset *dataset,
                                    jumble_build_options *options, jumble_error *change)
{
    const Jumble__V1__RebuildRequest *request = (void *)call->request;
    struct store *store = call->service->store;
    jumble_build_options last;
    JUMBLE_TRY(store_last_options(store, (int64_t)dataset->id, &last, &call->error));
    if (request->keep_options) {
        if (request->drop_classes)
            *last.classes = '\0';
        bool keeps_method = options->method == JUMBLE_METHOD_AUTO && !request->resets_method;
        return keep_options(options, &last, keeps_method, &call->error);
    }
    describe_change(dataset, &last, options, change);
    if (request->drop_classes)
        return JUMBLE_OK;
    JUMBLE_TRY(store_recall_classes(store, dataset, &call->error));
    return keep_classes(options, dataset->classes, &call->error);
}

static jumble_status rebuild_step(struct call *call)
{
    const Jumble__V1__RebuildRequest *request = (void *)call->request;
    jumble_build_options options = jumble_options_from_wire(request->options);
    struct stored_job job;
    JUMBLE_TRY(jumble_check_dataset_name(request->dataset, &call->error));
    JUMBLE_TRY(jumble_build_options_check(&options, &call->error));
    jumble_dataset dataset;
    JUMBLE_TRY(store_describe(call->service->store, request->dataset, &dataset, &call->error));
    jumble_error change = {0};
    JUMBLE_TRY(recall_options(call, &dataset, &options, &change));
    JUMBLE_TRY(builders_check(call->service->builders, &dataset.alphabet,
                              (dataset.length - dataset.break_count) << dataset.circular, options,
                              &call->error));
    struct build *build;
    JUMBLE_TRY(builders_reserve(&build, &call->error));
    jumble_status status =
        store_queue_job(call->service->store, request->dataset, &options, &job, &call->error);
    if (status != JUMBLE_OK) {
        free(build);
        return status;
    }
    call_log(call, "queued job %" PRIu64 " to rebuild '%s'", job.job.id, request->dataset);
    builders_submit(call->service->builders, build, &job);
    return send_job(call, &job.job, change.message);
}

static jumble_status jobs_step(struct call *call)
{
    uint64_t *last_id = call->state;
    struct stored_job page[64];
    size_t count = JUMBLE_COUNT_OF(page);
    JUMBLE_TRY(store_list_jobs(call->service->store, *last_id, page, &count, &call->error));
    for (size_t i = 0; i < count; i++) {
        if (grant_covers(call->grant, page[i].job.dataset))
            JUMBLE_TRY(send_job(call, &page[i].job, NULL));
        *last_id = page[i].job.id;
    }
    call->next = count == JUMBLE_COUNT_OF(page) ? CALL_AGAIN : CALL_DONE;
    return JUMBLE_OK;
}

/* Numbers repeat across shards, so a client may say whose job it means. */
static jumble_status get_job(struct call *call, uint64_t id, const char *dataset,
                             struct stored_job *job)
{
    JUMBLE_TRY(store_get_job(call->service->store, id, job, &call->error));
    if (!grant_covers(call->grant, job->job.dataset))
        return JUMBLE_FAIL(&call->error, JUMBLE_NOT_FOUND, "there is no job %" PRIu64, id);
    if (*dataset && strcmp(dataset, job->job.dataset) != 0)
        return JUMBLE_FAIL(&call->error, JUMBLE_NOT_FOUND,
                           "job %" PRIu64 " is one of another dataset, '%s'", id, job->job.dataset);
    return JUMBLE_OK;
}

static jumble_status send_state(struct call *call, uint64_t id, const char *dataset)
{
    struct stored_job job;
    JUMBLE_TRY(get_job(call, id, dataset, &job));
    JUMBLE_TRY(send_job(call, &job.job, NULL));
    call->next = jumble_job_has_ended(&job.job) ? CALL_DONE : CALL_LATER;
    return JUMBLE_OK;
}

/* The dataset may be renamed during the call, so its name is checked only at first. */
static jumble_status watch_step(struct call *call)
{
    const Jumble__V1__WatchRequest *request = (void *)call->request;
    bool *has_begun = call->state;
    const char *dataset = *has_begun ? "" : request->dataset;
    *has_begun = true;
    return send_state(call, request->job, dataset);
}

static jumble_status cancel_step(struct call *call)
{
    const Jumble__V1__CancelRequest *request = (void *)call->request;
    struct stored_job job;
    JUMBLE_TRY(get_job(call, request->job, request->dataset, &job));
    JUMBLE_TRY(store_move_job(call->service->store, request->job, JUMBLE_JOB_CANCELLED,
                              "a client asked for it", &call->error));
    call_log(call, "cancelled job %" PRIu64 " of '%s'", request->job, job.job.dataset);
    builders_cancel_job(call->service->builders, request->job);
    return send_state(call, request->job, request->dataset);
}

const struct method method_rebuild = {
    .name = "Rebuild",
    .role = ROLE_WRITE,
    .request = &jumble__v1__rebuild_request__descriptor,
    .lane = LANE_WRITE,
    .step = rebuild_step,
};

const struct method method_jobs = {
    .name = "Jobs",
    .role = ROLE_READ,
    .request = &jumble__v1__jobs_request__descriptor,
    .step = jobs_step,
    .state_size = sizeof(uint64_t),
};

const struct method method_watch = {
    .name = "Watch",
    .role = ROLE_READ,
    .request = &jumble__v1__watch_request__descriptor,
    .step = watch_step,
    .state_size = sizeof(bool),
};

const struct method method_cancel = {
    .name = "Cancel",
    .role = ROLE_WRITE,
    .request = &jumble__v1__cancel_request__descriptor,
    .lane = LANE_WRITE,
    .step = cancel_step,
};
