/* Add. */
#include "rpc/handlers.h"
#include "rpc/upload.h"
#include "text/text.h"

static jumble_status begin(struct call *call, struct upload *upload,
                           const Jumble__V1__NewDataset *dataset)
{
    jumble_error *error = &call->error;
    struct store *store = call->service->store;
    JUMBLE_TRY(upload_check_name(call, dataset->name));
    upload->replace = dataset->replace;
    jumble_alphabet alphabet;
    JUMBLE_TRY(jumble_alphabet_init(&alphabet, dataset->alphabet, dataset->breaks, error));
    JUMBLE_TRY(upload_check_build(call, &alphabet, 0, upload->options));
    JUMBLE_TRY(store_check_add(store, upload->name, upload->replace, error));
    JUMBLE_TRY(jumble_text_new(&alphabet, &upload->text, error));
    if (dataset->needs_no_letters && store_is_scratch(store))
        jumble_text_omit(upload->text, JUMBLE_EXTRA_OF_LETTERS);
    return dataset->circular && !dataset->by_record ? jumble_text_set_circular(upload->text, error)
                                                    : JUMBLE_OK;
}

static jumble_status commit(struct call *call, struct upload *upload)
{
    jumble_text *text = upload->text;
    JUMBLE_TRY(upload_check_build(call, jumble_text_alphabet(text), jumble_text_most_offsets(text),
                                  upload->options));
    JUMBLE_TRY(jumble_text_finish(text, &call->error));
    return upload_store(call, upload, &upload->text, upload->options, NULL);
}

static jumble_status add_step(struct call *call)
{
    return upload_step(call, &(struct upload_steps){begin, commit});
}

const struct method method_add = {
    .name = "Add",
    .role = ROLE_WRITE,
    .request = &jumble__v1__add_request__descriptor,
    .lane = LANE_WRITE,
    .streams_input = true,
    .step = add_step,
    .state_size = sizeof(struct upload),
    .clean_up = upload_free,
};
