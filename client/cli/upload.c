/* Reading sequence files into a dataset, for add and for --file. */
#include <stdio.h>

#include "cli/command.h"
#include "formats/sequences/batch.h"
#include "program/terminal.h"
#include "query/language/items.h"

struct addition {
    struct values files;
    jumble_access access;
    jumble_new_dataset added;
    jumble_alphabet alphabet;
    struct sequence_reader *reader;
    jumble_upload *upload;
};

/* A stray character is the likeliest cause, so it is named. */
static jumble_status refuse_to_guess(const char *file, const struct sequence_batch *batch,
                                     jumble_error *error)
{
    jumble_alphabet any;
    jumble_error stray = {0};
    JUMBLE_TRY(jumble_alphabet_init(&any, "protein", "01", error));
    snprintf(any.name, sizeof any.name, "dna, protein or binary");
    bool has_stray = sequence_batch_check(batch, &any, &stray) != JUMBLE_OK;
    return BAD_FILE(error,
                    "%s%scannot tell the alphabet of %s: give --alphabet with dna, gc, protein, "
                    "binary, bytes, or classes such as AG,CT",
                    stray.message, has_stray ? "; " : "", file);
}

static jumble_status guess_alphabet(struct invocation *invocation, const char *path,
                                    const struct sequence_batch *batch, jumble_alphabet *alphabet)
{
    const char *file = input_name(path);
    if (batch->characters.size == 0)
        return BAD_FILE(&invocation->error, "%s has headers, but its sequence is empty", file);
    const char *name = jumble_alphabet_guess(batch->characters.data, batch->sample_size);
    if (!name)
        return refuse_to_guess(file, batch, &invocation->error);
    return jumble_alphabet_init(alphabet, name, invocation->option[OPTION_BREAKS],
                                &invocation->error);
}

static jumble_status check_classes(struct invocation *invocation, const jumble_alphabet *alphabet)
{
    const struct values *classes = &invocation->values[OPTION_CLASS];
    for (size_t i = 0; i < classes->count; i++) {
        for (const char *rest = classes->items[i]; rest;) {
            struct span name = next_item(&rest);
            jumble_error cause;
            if (jumble_class_parse(alphabet, name.text, name.size, &(jumble_class){0}, &cause) !=
                JUMBLE_OK)
                return JUMBLE_INVALID(&invocation->error, "class '%.*s': %s", SPAN_SHOWN(name),
                                      cause.message);
        }
    }
    return JUMBLE_OK;
}

static jumble_status send_batch(jumble_upload *upload, const struct sequence_batch *batch,
                                jumble_error *error)
{
    const uint8_t *characters = batch->characters.data;
    size_t sent = 0;
    for (size_t i = 0; i < batch->origin_count; i++) {
        const struct origin *origin = &batch->origins[i];
        if (origin->name == NO_NAME)
            continue;
        JUMBLE_TRY(jumble_upload_append(upload, characters + sent, origin->offset - sent, error));
        JUMBLE_TRY(jumble_upload_add_record(upload, (const char *)batch->names.data + origin->name,
                                            error));
        sent = origin->offset;
    }
    return jumble_upload_append(upload, characters + sent, batch->characters.size - sent, error);
}

static jumble_status send_files(struct invocation *invocation, struct addition *addition,
                                jumble_dataset *dataset, jumble_job *job)
{
    jumble_error *error = &invocation->error;
    const char *chosen = invocation->option[OPTION_ALPHABET];
    jumble_alphabet *alphabet = &addition->alphabet;
    struct input_limits limits = SEQUENCE_LIMITS;
    JUMBLE_TRY(option_limits(invocation, &limits));
    if (chosen)
        JUMBLE_TRY(
            jumble_alphabet_init(alphabet, chosen, invocation->option[OPTION_BREAKS], error));

    /* The first batch comes before the connection, so most bad files create no database. */
    const struct sequence_batch *batch;
    JUMBLE_TRY(sequence_reader_new(addition->files.items, addition->files.count,
                                   chosen ? alphabet : NULL, limits, terminal_warn,
                                   &addition->reader, error));
    JUMBLE_TRY(sequence_reader_next(addition->reader, &batch, error));
    if (!chosen)
        JUMBLE_TRY(guess_alphabet(invocation, addition->files.items[0], batch, alphabet));
    JUMBLE_TRY(sequence_batch_check(batch, alphabet, error));
    JUMBLE_TRY(check_classes(invocation, alphabet));
    JUMBLE_TRY(target_connect(invocation, addition->access));
    JUMBLE_TRY(jumble_upload_begin(invocation->client, &addition->added, &addition->upload, error));
    while (batch->origin_count > 0) {
        JUMBLE_TRY(send_batch(addition->upload, batch, error));
        terminal_progress("reading", sequence_reader_progress(addition->reader));
        JUMBLE_TRY(sequence_reader_next(addition->reader, &batch, error));
        JUMBLE_TRY(sequence_batch_check(batch, alphabet, error));
    }

    terminal_progress("storing", -1);
    return jumble_upload_finish(addition->upload, dataset, job, error);
}

jumble_status upload_files(struct invocation *invocation, struct values files, jumble_access access,
                           const jumble_build_options *options, jumble_dataset *dataset,
                           jumble_job *job)
{
    struct addition addition = {.files = files, .access = access};
    addition.added = (jumble_new_dataset){invocation->dataset, &addition.alphabet,
                                          invocation->option[OPTION_REPLACE] != NULL,
                                          invocation->option[OPTION_CIRCULAR] != NULL, *options};
    jumble_status status = send_files(invocation, &addition, dataset, job);
    jumble_upload_free(addition.upload);
    sequence_reader_free(addition.reader);
    return status;
}
