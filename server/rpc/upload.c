#include "rpc/upload.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "query/footprint.h"
#include "text/text.h"

void upload_free(void *state)
{
    jumble_text_free(((struct upload *)state)->text);
}

jumble_status upload_check_name(struct call *call, const char *name)
{
    uint64_t most = call->service->quotas.name;
    if (strlen(name) <= most)
        return JUMBLE_OK;
    return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                       "the name '%.60s...' is longer than the daemon's --max-name, %" PRIu64
                       " bytes",
                       name, most);
}

jumble_status upload_check_length(struct call *call, const char *what, uint64_t length)
{
    uint64_t most = call->service->quotas.dataset;
    if (length <= most)
        return JUMBLE_OK;
    return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                       "%s is longer than the daemon's --max-dataset, %" PRIu64 " positions", what,
                       most);
}

jumble_status upload_check_build(struct call *call, const jumble_alphabet *alphabet,
                                 uint64_t offsets, jumble_build_options options)
{
    return builders_check(call->service->builders, alphabet, offsets, options, &call->error);
}

static jumble_status begin(struct call *call, struct upload *upload,
                           const Jumble__V1__NewDataset *dataset)
{
    if (upload->text)
        return JUMBLE_INVALID(&call->error,
                              "only the first message of an upload may describe the dataset");
    JUMBLE_TRY(jumble_check_dataset_name(dataset->name, &call->error));
    snprintf(upload->name, sizeof upload->name, "%s", dataset->name);
    upload->options = jumble_options_from_wire(dataset->options);
    call->claim.ledger = catalog_ledger(call->service->catalog);
    return JUMBLE_OK;
}

static jumble_status take_file(jumble_text *text, ProtobufCBinaryData name, jumble_error *error)
{
    char file[JUMBLE_MAX_FILE_NAME + 1];
    if (name.len > JUMBLE_MAX_FILE_NAME || memchr(name.data, '\0', name.len))
        return JUMBLE_INVALID(error, "a file's name has at most %d bytes, and no byte 0x00",
                              JUMBLE_MAX_FILE_NAME);
    *(char *)mempcpy(file, name.data, name.len) = '\0';
    return jumble_text_set_file(text, file, error);
}

static jumble_status take_piece(struct call *call, struct upload *upload,
                                const Jumble__V1__Piece *piece)
{
    jumble_error *error = &call->error;
    upload->has_sources |= piece->file.len + piece->description.len > 0;
    if (piece->file.len > 0)
        JUMBLE_TRY(take_file(upload->text, piece->file, error));
    if (*piece->record) {
        JUMBLE_TRY(upload_check_name(call, piece->record));
        JUMBLE_TRY(jumble_check_record_name(piece->record, error));
        JUMBLE_TRY(jumble_text_add_record_with(upload->text, piece->record,
                                               (jumble_topology)piece->topology, error));
    }
    if (piece->description.len > 0)
        JUMBLE_TRY(jumble_text_describe(upload->text, (const char *)piece->description.data,
                                        piece->description.len, error));
    return jumble_text_append(upload->text, piece->sequence.data, piece->sequence.len, error);
}

static jumble_status take_pieces(struct call *call, struct upload *upload,
                                 const Jumble__V1__AddRequest *request)
{
    for (size_t i = 0; i < request->n_pieces; i++)
        JUMBLE_TRY(take_piece(call, upload, request->pieces[i]));
    JUMBLE_TRY(upload_check_length(call, "the upload", jumble_text_measure(upload->text).length));
    const jumble_monitor monitor = call_monitor(call);
    return catalog_claim(call->service->catalog, &call->claim, jumble_text_footprint(upload->text),
                         "so far, the upload of", upload->name, &monitor, &call->error);
}

/* It is there to be refused by release 1.0, as jumble.proto explains at Piece.topology. */
static bool is_guard(const struct upload *upload, const Jumble__V1__NewDataset *dataset)
{
    return upload->text && dataset->by_record && !*dataset->name;
}

jumble_status upload_step(struct call *call, const struct upload_steps *steps)
{
    const Jumble__V1__AddRequest *request = (void *)call->request;
    struct upload *upload = call->state;
    if (request && request->dataset && !is_guard(upload, request->dataset)) {
        JUMBLE_TRY(begin(call, upload, request->dataset));
        JUMBLE_TRY(steps->begin(call, upload, request->dataset));
    }
    if (!upload->text)
        return JUMBLE_INVALID(&call->error, "an upload must begin by describing the dataset");
    if (request) {
        call->next = CALL_INPUT;
        return take_pieces(call, upload, request);
    }
    if (jumble_text_measure(upload->text).records == 0)
        return JUMBLE_INVALID(&call->error, "the upload has no records");
    /* A client of release 1.0 drops descriptions, so that records without any prove nothing. */
    if (!upload->has_sources)
        jumble_text_omit(upload->text, JUMBLE_EXTRA_OF_DESCRIPTIONS);
    return steps->commit(call, upload);
}

static jumble_status reply(struct call *call, struct upload *upload, const jumble_dataset *dataset,
                           uint64_t circular_records, const jumble_job *job)
{
    jumble_dataset_message dataset_message;
    jumble_job_message job_message;
    char *warnings[MAX_UPLOAD_WARNINGS];
    jumble_dataset_to_wire(dataset, &dataset_message);
    dataset_message.message.circular_records = circular_records;
    jumble_job_to_wire(job, &job_message);
    for (size_t i = 0; i < upload->warning_count; i++)
        warnings[i] = upload->warnings[i];
    Jumble__V1__AddResponse response = JUMBLE__V1__ADD_RESPONSE__INIT;
    response.dataset = &dataset_message.message;
    response.job = &job_message.message;
    response.keeps_extras = true;
    response.warnings = warnings;
    response.n_warnings = upload->warning_count;
    return call_send(call, &response.base);
}

jumble_status upload_store(struct call *call, struct upload *upload, jumble_text **text,
                           jumble_build_options options, struct snapshot *base)
{
    struct service *service = call->service;
    jumble_error *error = &call->error;
    struct stored_job job;
    jumble_dataset dataset;
    struct new_dataset added = {upload->name, *text, upload->replace, options, call_monitor(call)};
    uint64_t circular_records = jumble_text_circular_records(*text);
    struct build *build;
    JUMBLE_TRY(builders_reserve(&build, error));
    jumble_status status =
        base ? store_extend(service->store, snapshot_id(base), &added, &dataset, &job, error)
             : store_add(service->store, &added, &dataset, &job, error);
    if (status != JUMBLE_OK) {
        free(build);
        catalog_doubt(service->catalog, upload->name, status);
        return status;
    }
    builders_cancel_dataset(service->builders, job.superseded_id);
    if (base)
        catalog_put_extended(service->catalog, upload->name, job.dataset_id, *text, base);
    else
        catalog_put(service->catalog, upload->name, job.dataset_id, *text);
    *text = NULL;
    claim_set(&call->claim, 0);
    call_log(call, "%s '%s', of length %" PRIu64,
             base                ? "appended to"
             : job.superseded_id ? "replaced"
                                 : "added",
             upload->name, dataset.length);
    builders_submit(service->builders, build, &job);
    return reply(call, upload, &dataset, circular_records, &job.job);
}
