/* Add: pack the upload in memory, and store it in one transaction when it ends. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "log.h"
#include "query/footprint.h"
#include "rpc/handlers.h"

struct upload {
    char name[JUMBLE_MAX_DATASET_NAME + 1];
    bool replace;
    jumble_build_options options;
    jumble_text *text;
};

static void free_upload(void *state)
{
    jumble_text_free(((struct upload *)state)->text);
}

static jumble_status check_name_size(struct call *call, const char *name)
{
    uint64_t most = call->service->quotas.name;
    if (strlen(name) <= most)
        return JUMBLE_OK;
    return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                       "the name '%.60s...' is longer than the daemon's --max-name, %" PRIu64
                       " bytes",
                       name, most);
}

static jumble_status begin(struct call *call, struct upload *upload,
                           const Jumble__V1__NewDataset *dataset)
{
    jumble_error *error = &call->error;
    if (upload->text)
        return JUMBLE_INVALID(error,
                              "only the first message of an upload may describe the dataset");
    JUMBLE_TRY(jumble_check_dataset_name(dataset->name, error));
    JUMBLE_TRY(check_name_size(call, dataset->name));
    snprintf(upload->name, sizeof upload->name, "%s", dataset->name);
    upload->replace = dataset->replace;
    upload->options = jumble_options_from_wire(dataset->options);
    jumble_alphabet alphabet;
    JUMBLE_TRY(jumble_alphabet_init(&alphabet, dataset->alphabet, dataset->breaks, error));
    JUMBLE_TRY(builders_check(call->service->builders, &alphabet, 0, upload->options, error));
    call->claim.ledger = catalog_ledger(call->service->catalog);
    JUMBLE_TRY(store_check_add(call->service->store, upload->name, upload->replace, error));
    JUMBLE_TRY(jumble_text_new(&alphabet, &upload->text, error));
    return dataset->circular ? jumble_text_set_circular(upload->text, error) : JUMBLE_OK;
}

static jumble_status take_pieces(struct call *call, struct upload *upload,
                                 const Jumble__V1__AddRequest *request)
{
    jumble_error *error = &call->error;
    for (size_t i = 0; i < request->n_pieces; i++) {
        const Jumble__V1__Piece *piece = request->pieces[i];
        if (*piece->record) {
            JUMBLE_TRY(check_name_size(call, piece->record));
            JUMBLE_TRY(jumble_check_record_name(piece->record, error));
            JUMBLE_TRY(jumble_text_add_record(upload->text, piece->record, error));
        }
        JUMBLE_TRY(
            jumble_text_append(upload->text, piece->sequence.data, piece->sequence.len, error));
    }
    uint64_t most = call->service->quotas.dataset;
    if (jumble_text_measure(upload->text).length > most)
        return JUMBLE_FAIL(
            error, JUMBLE_RESOURCE_EXHAUSTED,
            "the upload is longer than the daemon's --max-dataset, %" PRIu64 " positions", most);
    const jumble_monitor monitor = call_monitor(call);
    return catalog_claim(call->service->catalog, &call->claim, jumble_text_footprint(upload->text),
                         "so far, the upload of", upload->name, &monitor, error);
}

static jumble_status check_build(const struct call *call, const struct upload *upload,
                                 jumble_error *error)
{
    const jumble_text *text = upload->text;
    return builders_check(call->service->builders, jumble_text_alphabet(text),
                          jumble_text_measure(text).symbols << jumble_text_is_circular(text),
                          upload->options, error);
}

static jumble_status commit(struct call *call, struct upload *upload)
{
    struct service *service = call->service;
    jumble_text_size size = jumble_text_measure(upload->text);
    if (size.records == 0)
        return JUMBLE_INVALID(&call->error, "the upload has no records");
    JUMBLE_TRY(check_build(call, upload, &call->error));
    JUMBLE_TRY(jumble_text_finish(upload->text, &call->error));
    struct stored_job job;
    jumble_dataset dataset;
    struct new_dataset added = {upload->name, upload->text, upload->replace, upload->options,
                                call_monitor(call)};
    struct build *build;
    JUMBLE_TRY(builders_reserve(&build, &call->error));
    jumble_status status = store_add(service->store, &added, &dataset, &job, &call->error);
    if (status != JUMBLE_OK) {
        free(build);
        catalog_doubt(service->catalog, upload->name, status);
        return status;
    }
    builders_cancel_dataset(service->builders, upload->name);
    catalog_put(service->catalog, upload->name, job.dataset_id, upload->text);
    upload->text = NULL;
    claim_set(&call->claim, 0);
    log_line(LOG_INFO, "added '%s', of length %" PRIu64, upload->name, size.length);
    builders_submit(service->builders, build, &job);

    jumble_dataset_message dataset_message;
    jumble_job_message job_message;
    jumble_dataset_to_wire(&dataset, &dataset_message);
    jumble_job_to_wire(&job.job, &job_message);
    Jumble__V1__AddResponse response = JUMBLE__V1__ADD_RESPONSE__INIT;
    response.dataset = &dataset_message.message;
    response.job = &job_message.message;
    return call_send(call, &response.base);
}

static jumble_status add_step(struct call *call)
{
    const Jumble__V1__AddRequest *request = (void *)call->request;
    struct upload *upload = call->state;
    if (request && request->dataset)
        JUMBLE_TRY(begin(call, upload, request->dataset));
    if (!upload->text)
        return JUMBLE_INVALID(&call->error, "an upload must begin by describing the dataset");
    if (!request)
        return commit(call, upload);
    call->next = CALL_INPUT;
    return take_pieces(call, upload, request);
}

const struct method method_add = {
    .name = "Add",
    .request = &jumble__v1__add_request__descriptor,
    .lane = LANE_WRITE,
    .streams_input = true,
    .step = add_step,
    .state_size = sizeof(struct upload),
    .clean_up = free_upload,
};
