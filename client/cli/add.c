/* jumble add. */
#include <inttypes.h>
#include <string.h>

#include "cli/command.h"
#include "cli/terminal.h"
#include "input/sequences.h"
#include "wire/records.h"

struct addition {
    jumble_build_options options;
    jumble_alphabet alphabet;
    struct sequence_reader *reader;
    jumble_upload *upload;
};

static jumble_status guess_alphabet(struct invocation *invocation,
                                    const struct sequence_batch *batch, jumble_alphabet *alphabet)
{
    const char *file = input_name(invocation->operands[1]);
    if (batch->characters.size == 0)
        return BAD_FILE(&invocation->error, "%s has headers, but its sequence is empty", file);
    const char *name = jumble_alphabet_guess(batch->characters.data,
                                             JUMBLE_MIN(batch->characters.size, SEQUENCE_BATCH));
    if (!name)
        return BAD_FILE(
            &invocation->error,
            "cannot tell the alphabet of %s: give --alphabet with dna, gc, protein, binary, "
            "bytes, or classes such as AG,CT",
            file);
    return jumble_alphabet_init(alphabet, name, invocation->option[OPTION_BREAKS],
                                &invocation->error);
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

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static jumble_status upload_files(struct invocation *invocation, struct addition *addition,
                                  jumble_job *job)
{
    jumble_error *error = &invocation->error;
    const char *name = invocation->operands[0];
    const char *chosen = invocation->option[OPTION_ALPHABET];
    jumble_alphabet *alphabet = &addition->alphabet;
    JUMBLE_TRY(jumble_check_dataset_name(name, error));
    JUMBLE_TRY(build_read_options(invocation, &addition->options));
    if (chosen)
        JUMBLE_TRY(
            jumble_alphabet_init(alphabet, chosen, invocation->option[OPTION_BREAKS], error));

    /* The first batch comes before the connection, so most bad files create no database. */
    const struct sequence_batch *batch;
    JUMBLE_TRY(sequence_reader_new(invocation->operands + 1, invocation->operand_count - 1,
                                   chosen ? alphabet : NULL, terminal_warn, &addition->reader,
                                   error));
    JUMBLE_TRY(sequence_reader_next(addition->reader, &batch, error));
    if (!chosen)
        JUMBLE_TRY(guess_alphabet(invocation, batch, alphabet));
    JUMBLE_TRY(sequence_batch_check(batch, alphabet, error));
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_CREATE));
    JUMBLE_TRY(jumble_upload_begin(invocation->client, name, alphabet,
                                   invocation->option[OPTION_REPLACE] != NULL, &addition->options,
                                   &addition->upload, error));
    while (batch->origin_count > 0) {
        JUMBLE_TRY(send_batch(addition->upload, batch, error));
        terminal_progress("reading", sequence_reader_progress(addition->reader));
        JUMBLE_TRY(sequence_reader_next(addition->reader, &batch, error));
        JUMBLE_TRY(sequence_batch_check(batch, alphabet, error));
    }

    jumble_dataset dataset;
    terminal_progress("storing", -1);
    JUMBLE_TRY(jumble_upload_finish(addition->upload, &dataset, job, error));
    uint64_t symbols = dataset.length - dataset.break_count;
    terminal_say("added '%s' with alphabet %s: %" PRIu64 " record%s, %" PRIu64 " symbol%s, %" PRIu64
                 " break%s",
                 name, alphabet->name, dataset.records, plural(dataset.records), symbols,
                 plural(symbols), dataset.break_count, plural(dataset.break_count));
    if (addition->options.budget && alphabet->size == 2)
        terminal_warn("--budget has no effect on two symbols, whose index holds every answer");
    return JUMBLE_OK;
}

jumble_status run_add(struct invocation *invocation)
{
    struct addition addition = {0};
    jumble_job job;
    jumble_status status = upload_files(invocation, &addition, &job);
    jumble_upload_free(addition.upload);
    sequence_reader_free(addition.reader);
    return status == JUMBLE_OK ? build_follow(invocation, &job) : status;
}
