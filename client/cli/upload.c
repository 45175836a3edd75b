/* Reading sequence files into a dataset, for add and for --file. */
#include <string.h>

#include "cli/command.h"
#include "program/terminal.h"
#include "query/language/inquiry.h"
#include "query/language/items.h"
#include "wire/records.h"

/* Drawing the bar reads the clock, which is too slow to do for each of many short reads. */
#define SHORT_PIECE 4096
#define PIECES_PER_DRAW 256

struct addition {
    struct values files;
    jumble_access access;
    unsigned flags; /* of the upload */
    bool describes;
    bool is_linear; /* whatever the files say */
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
    build_doubt_classes(invocation, alphabet);
    return JUMBLE_OK;
}

static jumble_topology topology_of(const struct addition *addition)
{
    if (addition->flags & JUMBLE_UPLOAD_BY_RECORD)
        return jumble_sequence_reader_topology(addition->reader);
    return addition->is_linear ? JUMBLE_TOPOLOGY_LINEAR : JUMBLE_TOPOLOGY_UNSTATED;
}

/* `piece` is the first. */
static jumble_status send_pieces(const struct addition *addition,
                                 const jumble_sequence_piece *piece, jumble_error *error)
{
    jumble_sequence_reader *reader = addition->reader;
    jumble_upload *upload = addition->upload;
    const char *file = NULL;
    for (uint64_t pieces = 0; piece; pieces++) {
        if (jumble_sequence_reader_file(reader) != file) {
            file = jumble_sequence_reader_file(reader);
            JUMBLE_TRY(jumble_upload_set_file(upload, file, error));
        }
        if (piece->record)
            JUMBLE_TRY(
                jumble_upload_add_record_with(upload, piece->record, topology_of(addition), error));
        const char *description = jumble_sequence_reader_description(reader);
        if (*description)
            JUMBLE_TRY(jumble_upload_describe(upload, description, strlen(description), error));
        JUMBLE_TRY(jumble_upload_append(upload, piece->characters, piece->size, error));
        if (piece->size > SHORT_PIECE || pieces % PIECES_PER_DRAW == 0)
            terminal_progress("reading", jumble_sequence_reader_progress(reader));
        JUMBLE_TRY(jumble_sequence_reader_next(reader, &piece, error));
    }
    return JUMBLE_OK;
}

/* Appended files are read in the dataset's alphabet, so the daemon is asked first. */
static jumble_status open_reader(struct invocation *invocation, struct addition *addition)
{
    jumble_error *error = &invocation->error;
    const char *alphabet = invocation->option[OPTION_ALPHABET];
    const char *breaks = invocation->option[OPTION_BREAKS];
    jumble_read_options options;
    jumble_dataset stored;
    JUMBLE_TRY(option_reading(invocation, &options));
    if (addition->flags & JUMBLE_UPLOAD_APPEND) {
        JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_WRITE));
        jumble_status status =
            jumble_client_info(invocation->client, invocation->dataset, &stored, error);
        if (status == JUMBLE_NOT_FOUND)
            return JUMBLE_FAIL(error, status, "%s: to create it, leave out --append",
                               error->message);
        JUMBLE_TRY(status);
        JUMBLE_TRY(jumble_check_same_alphabet(&stored, alphabet, breaks, error));
        alphabet = stored.alphabet.name;
        breaks = stored.alphabet.breaks;
    }
    JUMBLE_TRY(jumble_sequence_reader_new(alphabet, breaks, &options, &addition->reader, error));
    if (alphabet && !invocation->option[OPTION_ALPHABET])
        jumble_sequence_reader_doubt_alphabet(addition->reader);
    JUMBLE_TRY(jumble_sequence_reader_use_columns(addition->reader,
                                                  invocation->option[OPTION_SEQUENCE_COLUMN],
                                                  invocation->option[OPTION_NAME_COLUMN], error));
    JUMBLE_TRY(jumble_sequence_reader_use_sheets(addition->reader, invocation->option[OPTION_SHEET],
                                                 error));
    if (invocation->option[OPTION_ONE_PER_LINE])
        JUMBLE_TRY(jumble_sequence_reader_split_lines(addition->reader, error));
    if (addition->describes)
        JUMBLE_TRY(jumble_sequence_reader_keep_descriptions(addition->reader, error));
    return JUMBLE_OK;
}

static jumble_status send_files(struct invocation *invocation, struct addition *addition,
                                jumble_dataset *dataset, jumble_job *job)
{
    jumble_error *error = &invocation->error;
    JUMBLE_TRY(open_reader(invocation, addition));
    for (size_t i = 0; i < addition->files.count; i++)
        JUMBLE_TRY(
            jumble_sequence_reader_add_file(addition->reader, addition->files.items[i], error));

    /* Reading begins before the connection, so most bad files create no database. */
    JUMBLE_TRY(jumble_sequence_reader_alphabet(addition->reader, &addition->alphabet, error));
    JUMBLE_TRY(check_classes(invocation, &addition->alphabet));
    const jumble_sequence_piece *first;
    JUMBLE_TRY(jumble_sequence_reader_next(addition->reader, &first, error));
    addition->added.circular |= topology_of(addition) == JUMBLE_TOPOLOGY_CIRCULAR;
    if (!invocation->client)
        JUMBLE_TRY(target_connect(invocation, addition->access));
    JUMBLE_TRY(jumble_upload_begin_with(invocation->client, &addition->added, addition->flags,
                                        &addition->upload, error));
    JUMBLE_TRY(send_pieces(addition, first, error));
    invocation->has_read_workbook |= jumble_sequence_reader_has_read_workbook(addition->reader);
    terminal_progress("storing", -1);
    JUMBLE_TRY(jumble_upload_finish(addition->upload, dataset, job, error));
    for (size_t i = 0; jumble_upload_warning(addition->upload, i); i++)
        terminal_warn(jumble_upload_warning(addition->upload, i));
    return JUMBLE_OK;
}

jumble_status upload_files(struct invocation *invocation, struct values files, jumble_access access,
                           const jumble_build_options *options, jumble_dataset *dataset,
                           jumble_job *job)
{
    struct addition addition = {.files = files, .access = access};
    bool is_stored = access != JUMBLE_ACCESS_SCRATCH;
    addition.describes = is_stored || invocation->extras & JUMBLE_EXTRA_DESCRIPTIONS;
    if (!is_stored && !(invocation->extras & JUMBLE_EXTRA_LETTERS))
        addition.flags |= JUMBLE_UPLOAD_NO_LETTERS;
    if (invocation->option[OPTION_APPEND])
        addition.flags |= JUMBLE_UPLOAD_APPEND;
    if (invocation->option[OPTION_METHOD])
        addition.flags |= JUMBLE_UPLOAD_RESET_METHOD;
    addition.is_linear = invocation->option[OPTION_LINEAR];
    if (addition.is_linear && invocation->option[OPTION_CIRCULAR])
        return JUMBLE_INVALID(&invocation->error, "give --circular or --linear, not both");
    if (!addition.is_linear && !invocation->option[OPTION_CIRCULAR])
        addition.flags |= JUMBLE_UPLOAD_BY_RECORD;
    addition.added = (jumble_new_dataset){invocation->dataset, &addition.alphabet,
                                          invocation->option[OPTION_REPLACE] != NULL,
                                          invocation->option[OPTION_CIRCULAR] != NULL, *options};
    jumble_status status = send_files(invocation, &addition, dataset, job);
    jumble_upload_free(addition.upload);
    jumble_sequence_reader_free(addition.reader);
    return status;
}
