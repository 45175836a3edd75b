/* Reading sequence files into a dataset, for add and for --file. */
#include "cli/command.h"
#include "program/terminal.h"
#include "query/language/items.h"

/* Drawing the bar reads the clock, which is too slow to do for each of many short reads. */
#define SHORT_PIECE 4096
#define PIECES_PER_DRAW 256

struct addition {
    struct values files;
    jumble_access access;
    jumble_new_dataset added;
    jumble_alphabet alphabet;
    jumble_sequence_reader *reader;
    jumble_upload *upload;
};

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

static jumble_status send_pieces(jumble_sequence_reader *reader, jumble_upload *upload,
                                 jumble_error *error)
{
    for (uint64_t pieces = 0;; pieces++) {
        const jumble_sequence_piece *piece;
        JUMBLE_TRY(jumble_sequence_reader_next(reader, &piece, error));
        if (!piece)
            return JUMBLE_OK;
        if (piece->record)
            JUMBLE_TRY(jumble_upload_add_record(upload, piece->record, error));
        JUMBLE_TRY(jumble_upload_append(upload, piece->characters, piece->size, error));
        if (piece->size > SHORT_PIECE || pieces % PIECES_PER_DRAW == 0)
            terminal_progress("reading", jumble_sequence_reader_progress(reader));
    }
}

static jumble_status send_files(struct invocation *invocation, struct addition *addition,
                                jumble_dataset *dataset, jumble_job *job)
{
    jumble_error *error = &invocation->error;
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    JUMBLE_TRY(jumble_sequence_reader_new(invocation->option[OPTION_ALPHABET],
                                          invocation->option[OPTION_BREAKS], &options,
                                          &addition->reader, error));
    for (size_t i = 0; i < addition->files.count; i++)
        JUMBLE_TRY(
            jumble_sequence_reader_add_file(addition->reader, addition->files.items[i], error));

    /* Reading begins before the connection, so most bad files create no database. */
    JUMBLE_TRY(jumble_sequence_reader_alphabet(addition->reader, &addition->alphabet, error));
    JUMBLE_TRY(check_classes(invocation, &addition->alphabet));
    JUMBLE_TRY(target_connect(invocation, addition->access));
    JUMBLE_TRY(jumble_upload_begin(invocation->client, &addition->added, &addition->upload, error));
    JUMBLE_TRY(send_pieces(addition->reader, addition->upload, error));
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
    jumble_sequence_reader_free(addition.reader);
    return status;
}
