/* Append. The upload is packed by itself, and joined to the dataset as that is when the upload
 * ends. So a slow client holds nobody up, and the old text answers until the new one is stored. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/printable.h"
#include "query/footprint.h"
#include "rpc/handlers.h"
#include "rpc/kept_options.h"
#include "rpc/upload.h"
#include "text/join.h"
#include "text/text.h"

static jumble_status check_agreement(const jumble_dataset *stored,
                                     const Jumble__V1__NewDataset *given, jumble_error *error)
{
    if (given->replace)
        return JUMBLE_INVALID(error, "a dataset is either replaced or appended to, not both");
    return jumble_check_same_alphabet(stored, *given->alphabet ? given->alphabet : NULL,
                                      *given->breaks ? given->breaks : NULL, error);
}

/* Those that were given, and else those of the last build. */
static jumble_status choose_options(struct call *call, const struct upload *upload, int64_t id,
                                    jumble_build_options *options)
{
    jumble_build_options last;
    JUMBLE_TRY(jumble_build_options_check(&upload->options, &call->error));
    JUMBLE_TRY(store_last_options(call->service->store, id, &last, &call->error));
    *options = upload->options;
    return keep_options(options, &last, upload->keeps_method, &call->error);
}

static jumble_status begin(struct call *call, struct upload *upload,
                           const Jumble__V1__NewDataset *given)
{
    jumble_error *error = &call->error;
    jumble_dataset stored;
    jumble_build_options options;
    JUMBLE_TRY(store_check_writable(call->service->store, error));
    JUMBLE_TRY(store_describe(call->service->store, upload->name, &stored, error));
    JUMBLE_TRY(check_agreement(&stored, given, error));
    upload->keeps_method = upload->options.method == JUMBLE_METHOD_AUTO && !given->resets_method;
    JUMBLE_TRY(choose_options(call, upload, (int64_t)stored.id, &options));
    JUMBLE_TRY(upload_check_build(
        call, &stored.alphabet, (stored.length - stored.break_count) << stored.circular, options));
    JUMBLE_TRY(jumble_text_new(&stored.alphabet, &upload->text, error));
    return given->circular && !given->by_record ? jumble_text_set_circular(upload->text, error)
                                                : JUMBLE_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void warn_of_repeat(struct upload *upload, const char *name)
{
    char shown[200];
    char *warning = upload->warnings[upload->warning_count++];
    jumble_printable_copy(shown, sizeof shown, name, SIZE_MAX);
    if (upload->warning_count == MAX_UPLOAD_WARNINGS)
        snprintf(warning, sizeof *upload->warnings,
                 "further warnings about record names are not shown");
    else
        snprintf(warning, sizeof *upload->warnings,
                 "the name '%s' was already used in the dataset; both records are kept", shown);
}

/* The client has seen the repeats within its upload, but cannot see these. */
static jumble_status find_repeats(struct upload *upload, const jumble_text *old,
                                  jumble_error *error)
{
    size_t count = jumble_text_measure(upload->text).records;
    const char **names = jumble_allocate(count, sizeof *names);
    if (!names)
        return JUMBLE_NO_MEMORY(error);
    for (size_t record = 0; record < count; record++)
        names[record] = jumble_text_record_name(upload->text, record);
    qsort(names, count, sizeof *names, by_name);
    upload->warning_count = 0;
    for (uint64_t record = 0, records = jumble_text_measure(old).records;
         record < records && upload->warning_count < MAX_UPLOAD_WARNINGS; record++) {
        const char *name = jumble_text_record_name(old, record);
        if (bsearch(&name, names, count, sizeof *names, by_name))
            warn_of_repeat(upload, name);
    }
    free(names);
    return JUMBLE_OK;
}

/* JUMBLE_ABORTED says that the snapshot is out of date. */
static jumble_status extend(struct call *call, struct upload *upload, struct snapshot *base)
{
    jumble_error *error = &call->error;
    const jumble_monitor monitor = call_monitor(call);
    const jumble_text *old = snapshot_text(base);
    jumble_text_size before = jumble_text_measure(old);
    jumble_text_size added = jumble_text_measure(upload->text);
    bool may_double = old->implies_circular; /* the upload, once it is joined */
    uint64_t offsets =
        JUMBLE_MAX(jumble_text_most_offsets(upload->text), added.symbols << may_double);
    jumble_build_options options;
    JUMBLE_TRY(
        upload_check_length(call, "with the upload, the dataset", before.length + added.length));
    JUMBLE_TRY(choose_options(call, upload, snapshot_id(base), &options));
    JUMBLE_TRY(upload_check_build(call, jumble_text_alphabet(old),
                                  jumble_text_most_offsets(old) + offsets, options));
    uint64_t bytes = jumble_text_footprint(upload->text);
    JUMBLE_TRY(catalog_claim(call->service->catalog, &call->claim,
                             bytes + jumble_text_footprint(old) + (bytes << may_double),
                             "appending to", upload->name, &monitor, error));
    JUMBLE_TRY(find_repeats(upload, old, error));
    jumble_text *joined;
    jumble_status status = jumble_text_join(old, upload->text, &monitor, &joined, error);
    if (status == JUMBLE_OK)
        status = upload_store(call, upload, &joined, options, base);
    jumble_text_free(joined);
    return status;
}

/* The dataset may have been replaced since the upload began. */
static bool still_agrees(const struct upload *upload, const jumble_text *old)
{
    const jumble_alphabet *own = jumble_text_alphabet(old);
    const jumble_alphabet *given = jumble_text_alphabet(upload->text);
    return strcmp(own->name, given->name) == 0 &&
           memcmp(own->code, given->code, sizeof own->code) == 0;
}

/* Only a command that shares the file can get in between, and each round lets one of them through.
 */
static jumble_status commit(struct call *call, struct upload *upload)
{
    const jumble_monitor monitor = call_monitor(call);
    const struct wanted wanted = {upload->name, DEPTH_SEQUENCE, 0, ALL_EXTRAS};
    JUMBLE_TRY(jumble_text_finish(upload->text, &call->error));
    jumble_status status;
    bool agrees;
    do {
        struct snapshot *base;
        JUMBLE_TRY(catalog_get(call->service->catalog, wanted, &monitor, &base, &call->error));
        agrees = still_agrees(upload, snapshot_text(base));
        status =
            agrees
                ? extend(call, upload, base)
                : JUMBLE_FAIL(&call->error, JUMBLE_ABORTED,
                              "dataset '%s' was replaced during the upload by one of another kind",
                              upload->name);
        snapshot_release(base);
    } while (status == JUMBLE_ABORTED && agrees && store_is_shared(call->service->store));
    return status;
}

static jumble_status append_step(struct call *call)
{
    return upload_step(call, &(struct upload_steps){begin, commit});
}

const struct method method_append = {
    .name = "Append",
    .role = ROLE_WRITE,
    .request = &jumble__v1__add_request__descriptor,
    .lane = LANE_WRITE,
    .streams_input = true,
    .step = append_step,
    .state_size = sizeof(struct upload),
    .clean_up = upload_free,
};
