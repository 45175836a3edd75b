/* The calls on datasets and jobs. */
#include <inttypes.h>
#include <string.h>

#include "rpc/request.h"

struct dataset_sink {
    jumble_dataset *dataset;
    jumble_dataset_callback *take; /* or NULL */
    void *context;
    jumble_client *client;
    jumble_bucket_stats buckets; /* of the last dataset */
};

static jumble_status take_dataset(void *context, const void *message, jumble_error *error)
{
    struct dataset_sink *sink = context;
    JUMBLE_TRY(jumble_dataset_from_wire(message, sink->dataset, error));
    sink->buckets = jumble_buckets_from_wire(message);
    jumble_peer_dataset *peer = jumble_channel_dataset(sink->client);
    memcpy(peer->name, sink->dataset->name, sizeof peer->name);
    memcpy(peer->alphabet, sink->dataset->alphabet.name, sizeof peer->alphabet);
    peer->id = sink->dataset->id;
    peer->query_language = ((const Jumble__V1__Dataset *)message)->query_language;
    peer->circular_records = sink->dataset->circular
                                 ? sink->dataset->records
                                 : ((const Jumble__V1__Dataset *)message)->circular_records;
    return !sink->take || sink->take(sink->context, sink->dataset) ? JUMBLE_OK
                                                                   : JUMBLE_STOPPED(error);
}

jumble_status jumble_client_info_with(jumble_client *client, const char *name,
                                      jumble_dataset *dataset, jumble_bucket_stats *buckets,
                                      jumble_error *error)
{
    Jumble__V1__InfoRequest request = JUMBLE__V1__INFO_REQUEST__INIT;
    request.dataset = (char *)name;
    struct dataset_sink sink = {.dataset = dataset, .client = client};
    const jumble_receiver receiver = {&jumble__v1__dataset__descriptor, take_dataset, &sink, false};
    JUMBLE_TRY(jumble_request(client, "Info", name, &request.base, &receiver, error));
    *buckets = sink.buckets;
    return JUMBLE_OK;
}

jumble_status jumble_client_info(jumble_client *client, const char *name, jumble_dataset *dataset,
                                 jumble_error *error)
{
    return jumble_client_info_with(client, name, dataset, &(jumble_bucket_stats){0}, error);
}

uint64_t jumble_client_circular_records(jumble_client *client)
{
    return jumble_channel_dataset(client)->circular_records;
}

jumble_status jumble_client_list(jumble_client *client, jumble_dataset_callback *take,
                                 void *context, jumble_error *error)
{
    Jumble__V1__ListRequest request = JUMBLE__V1__LIST_REQUEST__INIT;
    jumble_dataset dataset;
    struct dataset_sink sink = {
        .dataset = &dataset, .take = take, .context = context, .client = client};
    const jumble_receiver receiver = {&jumble__v1__dataset__descriptor, take_dataset, &sink, true};
    return jumble_request(client, "List", NULL, &request.base, &receiver, error);
}

jumble_status jumble_client_remove(jumble_client *client, const char *name, jumble_error *error)
{
    Jumble__V1__RemoveRequest request = JUMBLE__V1__REMOVE_REQUEST__INIT;
    request.dataset = (char *)name;
    const jumble_receiver receiver = {.type = &jumble__v1__remove_response__descriptor};
    return jumble_request(client, "Remove", name, &request.base, &receiver, error);
}

static jumble_status take_daemon(void *daemon, const void *message, jumble_error *error)
{
    (void)error;
    *(uint64_t *)daemon = ((const Jumble__V1__RenameResponse *)message)->daemon;
    return JUMBLE_OK;
}

/* The first call asks which daemon the new name leads to, so that any other can refuse. */
jumble_status jumble_client_rename(jumble_client *client, const char *name, const char *new_name,
                                   jumble_error *error)
{
    JUMBLE_TRY(jumble_check_dataset_name(name, error));
    JUMBLE_TRY(jumble_check_dataset_name(new_name, error));
    Jumble__V1__RenameRequest request = JUMBLE__V1__RENAME_REQUEST__INIT;
    request.dataset = (char *)name;
    request.new_name = (char *)new_name;
    request.probe = true;
    const jumble_receiver receiver = {&jumble__v1__rename_response__descriptor, take_daemon,
                                      &request.daemon, false};
    jumble_status status =
        jumble_request(client, "Rename", new_name, &request.base, &receiver, error);
    if (jumble_channel_lacks_method(client, status))
        return JUMBLE_FAIL(error, status,
                           "rename needs a newer daemon: this one is of release 1.0");
    JUMBLE_TRY(status);
    request.probe = false;
    return jumble_request(client, "Rename", name, &request.base, &receiver, error);
}

static jumble_status take_status(void *status, const void *message, jumble_error *error)
{
    (void)error;
    jumble_status_from_wire(message, status);
    return JUMBLE_OK;
}

jumble_status jumble_client_status(jumble_client *client, jumble_server_status *status,
                                   jumble_error *error)
{
    Jumble__V1__StatusRequest request = JUMBLE__V1__STATUS_REQUEST__INIT;
    const jumble_receiver receiver = {&jumble__v1__status_response__descriptor, take_status, status,
                                      false};
    return jumble_request(client, "Status", NULL, &request.base, &receiver, error);
}

struct job_sink {
    jumble_job *job;
    jumble_job_callback *take; /* or NULL */
    void *context;
    jumble_warnings warnings;
};

static jumble_status take_job(void *context, const void *message, jumble_error *error)
{
    struct job_sink *sink = context;
    const Jumble__V1__Job *wire = message;
    jumble_warnings_pass(&sink->warnings, wire->warnings, wire->n_warnings);
    jumble_job_from_wire(message, sink->job);
    return !sink->take || sink->take(sink->context, sink->job) ? JUMBLE_OK : JUMBLE_STOPPED(error);
}

/* Release 1.0 would ignore the request to keep them. */
static jumble_status check_keeps_options(jumble_client *client, const char *name,
                                         jumble_error *error)
{
    jumble_dataset dataset;
    JUMBLE_TRY(jumble_client_info(client, name, &dataset, error));
    if (jumble_channel_dataset(client)->query_language > 0)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED,
                       "keeping the options needs a newer daemon: this one is of release 1.0");
}

jumble_status jumble_client_rebuild_with(jumble_client *client, const char *name,
                                         const jumble_build_options *options, unsigned flags,
                                         jumble_job *job, jumble_error *error)
{
    Jumble__V1__BuildOptions build = jumble_options_to_wire(options);
    Jumble__V1__RebuildRequest request = JUMBLE__V1__REBUILD_REQUEST__INIT;
    request.drop_classes = (flags & JUMBLE_REBUILD_DROP_CLASSES) != 0;
    request.keep_options = (flags & JUMBLE_REBUILD_KEEP_OPTIONS) != 0;
    request.resets_method = (flags & JUMBLE_REBUILD_RESET_METHOD) != 0;
    request.dataset = (char *)name;
    request.options = &build;
    if (request.keep_options)
        JUMBLE_TRY(check_keeps_options(client, name, error));
    struct job_sink sink = {.job = job, .warnings = jumble_warnings_of(client)};
    const jumble_receiver receiver = {&jumble__v1__job__descriptor, take_job, &sink, false};
    return jumble_request(client, "Rebuild", name, &request.base, &receiver, error);
}

jumble_status jumble_client_rebuild(jumble_client *client, const char *name,
                                    const jumble_build_options *options, bool drop_classes,
                                    jumble_job *job, jumble_error *error)
{
    return jumble_client_rebuild_with(client, name, options,
                                      drop_classes ? JUMBLE_REBUILD_DROP_CLASSES : 0, job, error);
}

jumble_status jumble_client_wait(jumble_client *client, jumble_job *job, jumble_job_callback *watch,
                                 void *context, jumble_error *error)
{
    Jumble__V1__WatchRequest request = JUMBLE__V1__WATCH_REQUEST__INIT;
    request.job = job->id;
    request.dataset = job->dataset;
    struct job_sink sink = {.job = job, .take = watch, .context = context};
    const jumble_receiver receiver = {&jumble__v1__job__descriptor, take_job, &sink, true};
    JUMBLE_TRY(jumble_request(client, "Watch", *job->dataset ? job->dataset : NULL, &request.base,
                              &receiver, error));
    if (job->state == JUMBLE_JOB_DONE)
        return JUMBLE_OK;
    return JUMBLE_FAIL(
        error, JUMBLE_ABORTED, "job %" PRIu64 ", the build of '%s', %s: %s", job->id, job->dataset,
        job->state == JUMBLE_JOB_CANCELLED ? "was cancelled" : "failed", job->reason);
}

jumble_status jumble_client_cancel(jumble_client *client, const char *dataset, uint64_t job,
                                   jumble_error *error)
{
    Jumble__V1__CancelRequest request = JUMBLE__V1__CANCEL_REQUEST__INIT;
    request.job = job;
    if (dataset)
        request.dataset = (char *)dataset;
    const jumble_receiver receiver = {.type = &jumble__v1__job__descriptor};
    return jumble_request(client, "Cancel", dataset, &request.base, &receiver, error);
}

jumble_status jumble_client_jobs(jumble_client *client, jumble_job_callback *take, void *context,
                                 jumble_error *error)
{
    Jumble__V1__JobsRequest request = JUMBLE__V1__JOBS_REQUEST__INIT;
    jumble_job job;
    struct job_sink sink = {.job = &job, .take = take, .context = context};
    const jumble_receiver receiver = {&jumble__v1__job__descriptor, take_job, &sink, true};
    return jumble_request(client, "Jobs", NULL, &request.base, &receiver, error);
}
