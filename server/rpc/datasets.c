/* Rename, Remove, Info, List and Status. */
#include <stdio.h>

#include "base/clock.h"
#include "rpc/handlers.h"
#include "rpc/upload.h"

static jumble_status rename_dataset(struct call *call, const Jumble__V1__RenameRequest *request)
{
    struct service *service = call->service;
    if (request->daemon != 0 && request->daemon != service->instance)
        return JUMBLE_FAIL(&call->error, JUMBLE_FAILED_PRECONDITION,
                           "the names '%s' and '%s' lead to different daemons, so no call would "
                           "find the renamed dataset: add it under the new name, and remove this "
                           "one",
                           request->dataset, request->new_name);
    jumble_status status =
        store_rename(service->store, request->dataset, request->new_name, &call->error);
    if (status != JUMBLE_OK) {
        catalog_doubt(service->catalog, request->dataset, status);
        return status;
    }
    catalog_rename(service->catalog, request->dataset, request->new_name);
    call_log(call, "renamed '%s' to '%s'", request->dataset, request->new_name);
    return JUMBLE_OK;
}

static jumble_status rename_step(struct call *call)
{
    const Jumble__V1__RenameRequest *request = (void *)call->request;
    JUMBLE_TRY(jumble_check_dataset_name(request->dataset, &call->error));
    JUMBLE_TRY(jumble_check_dataset_name(request->new_name, &call->error));
    JUMBLE_TRY(upload_check_name(call, request->new_name));
    if (!request->probe)
        JUMBLE_TRY(rename_dataset(call, request));
    Jumble__V1__RenameResponse response = JUMBLE__V1__RENAME_RESPONSE__INIT;
    response.daemon = call->service->instance;
    return call_send(call, &response.base);
}

static jumble_status remove_step(struct call *call)
{
    const char *name = ((Jumble__V1__RemoveRequest *)call->request)->dataset;
    JUMBLE_TRY(jumble_check_dataset_name(name, &call->error));
    int64_t id;
    jumble_status status = store_remove(call->service->store, name, &id, &call->error);
    if (status != JUMBLE_OK) {
        catalog_doubt(call->service->catalog, name, status);
        return status;
    }
    builders_cancel_dataset(call->service->builders, id);
    catalog_forget(call->service->catalog, name);
    call_log(call, "removed '%s'", name);
    Jumble__V1__RemoveResponse response = JUMBLE__V1__REMOVE_RESPONSE__INIT;
    return call_send(call, &response.base);
}

static jumble_status send_dataset(void *context, const jumble_dataset *dataset,
                                  uint64_t circular_records, jumble_error *error)
{
    struct call *call = context;
    if (!grant_covers(call->grant, dataset->name))
        return JUMBLE_OK;
    jumble_bucket_stats buckets = store_describe_buckets(call->service->store, dataset);
    jumble_dataset_message wire;
    jumble_dataset_to_wire(dataset, &wire);
    jumble_buckets_to_wire(&buckets, &wire);
    wire.message.circular_records = circular_records;
    return call_send(call, &wire.message.base) == JUMBLE_OK ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status info_step(struct call *call)
{
    const char *name = ((Jumble__V1__InfoRequest *)call->request)->dataset;
    jumble_dataset dataset;
    JUMBLE_TRY(jumble_check_dataset_name(name, &call->error));
    uint64_t circular_records;
    JUMBLE_TRY(
        store_describe_with(call->service->store, name, &dataset, &circular_records, &call->error));
    return send_dataset(call, &dataset, circular_records, &call->error);
}

static jumble_status list_step(struct call *call)
{
    struct list_cursor *cursor = call->state;
    JUMBLE_TRY(store_list(call->service->store, cursor, send_dataset, call, &call->error));
    call->next = cursor->more ? CALL_AGAIN : CALL_DONE;
    return JUMBLE_OK;
}

struct census {
    const struct grant *grant;
    jumble_server_status *status;
};

static jumble_status count_dataset(void *context, const jumble_dataset *dataset,
                                   uint64_t circular_records, jumble_error *error)
{
    (void)circular_records, (void)error;
    struct census *census = context;
    if (grant_covers(census->grant, dataset->name)) {
        census->status->datasets++;
        census->status->database_bytes += dataset->sequence_bytes + dataset->index_bytes;
    }
    return JUMBLE_OK;
}

/* Puts the figures of the token's own datasets in place of the database's. */
static jumble_status measure_own(struct call *call, jumble_server_status *status)
{
    struct store *store = call->service->store;
    struct census census = {call->grant, status};
    status->datasets = status->database_bytes = status->jobs_queued = status->jobs_running = 0;
    for (struct list_cursor cursor = {.more = true}; cursor.more;)
        JUMBLE_TRY(store_list(store, &cursor, count_dataset, &census, &call->error));
    struct stored_job page[64];
    size_t count = JUMBLE_COUNT_OF(page);
    for (uint64_t last_id = 0; count == JUMBLE_COUNT_OF(page);) {
        JUMBLE_TRY(store_list_jobs(store, last_id, page, &count, &call->error));
        for (size_t i = 0; i < count; i++) {
            const jumble_job *job = &page[i].job;
            bool is_own = grant_covers(call->grant, job->dataset);
            status->jobs_queued += is_own && job->state == JUMBLE_JOB_QUEUED;
            status->jobs_running += is_own && job->state == JUMBLE_JOB_RUNNING;
            last_id = job->id;
        }
    }
    return JUMBLE_OK;
}

static jumble_status status_step(struct call *call)
{
    jumble_server_status status = {.version = JUMBLE_VERSION,
                                   .uptime_seconds = jumble_now() - call->service->started,
                                   .workers = call->service->workers};
    snprintf(status.simd, sizeof status.simd, "%s", jumble_simd_name());
    JUMBLE_TRY(store_measure(call->service->store, &status, &call->error));
    if (grant_is_limited(call->grant))
        JUMBLE_TRY(measure_own(call, &status));
    Jumble__V1__StatusResponse response = jumble_status_to_wire(&status);
    return call_send(call, &response.base);
}

const struct method method_rename = {
    .name = "Rename",
    .role = ROLE_WRITE,
    .request = &jumble__v1__rename_request__descriptor,
    .lane = LANE_WRITE,
    .step = rename_step,
};

const struct method method_remove = {
    .name = "Remove",
    .role = ROLE_WRITE,
    .request = &jumble__v1__remove_request__descriptor,
    .lane = LANE_WRITE,
    .step = remove_step,
};

const struct method method_info = {
    .name = "Info",
    .role = ROLE_READ,
    .request = &jumble__v1__info_request__descriptor,
    .step = info_step,
};

const struct method method_list = {
    .name = "List",
    .role = ROLE_READ,
    .request = &jumble__v1__list_request__descriptor,
    .step = list_step,
    .state_size = sizeof(struct list_cursor),
};

const struct method method_status = {
    .name = "Status",
    .role = ROLE_READ,
    .request = &jumble__v1__status_request__descriptor,
    .step = status_step,
};
