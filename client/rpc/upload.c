/* Streaming a dataset to the server. */
#include <stdlib.h>
#include <string.h>

#include "base/printable.h"
#include "rpc/request.h"

/* Small enough for the server to pack one message while the next is read. */
#define MESSAGE_BYTES ((size_t)256 << 10)
#define MESSAGE_PIECES 1024
#define MAX_WARNINGS 16

struct jumble_upload {
    jumble_call call;
    bool appends;
    bool is_circular; /* as a daemon of release 1.0 takes every record */
    bool is_by_record;
    bool is_guarded; /* against such a daemon, since some record is otherwise */
    char warnings[MAX_WARNINGS][JUMBLE_MESSAGE_SIZE];
    size_t warning_count;
    char file[JUMBLE_MAX_FILE_NAME]; /* that goes with the next record */
    size_t file_size;
    /* The next message. Its pieces point into `bytes`. */
    Jumble__V1__Piece pieces[MESSAGE_PIECES];
    Jumble__V1__Piece *piece_list[MESSAGE_PIECES];
    size_t piece_count;
    uint8_t bytes[MESSAGE_BYTES + JUMBLE_MAX_RECORD_NAME + 1 + JUMBLE_MAX_FILE_NAME];
    size_t byte_count;
};

/* An append is a method of its own, so that an old daemon cannot take it for an add. */
static jumble_status explain(const jumble_upload *upload, jumble_status status, jumble_error *error)
{
    if (status == JUMBLE_INVALID_ARGUMENT && upload->is_guarded &&
        (!error || strstr(error->message, "only the first message")))
        return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED,
                           "a mix of circular and linear records needs a newer daemon: this one is "
                           "of release 1.0, which takes only all of one kind");
    if (!jumble_channel_lacks_method(upload->call.client, status) || !upload->appends)
        return status;
    return JUMBLE_FAIL(error, status, "appending needs a newer daemon: this one is of release 1.0");
}

static jumble_status send_message(jumble_upload *upload, Jumble__V1__NewDataset *dataset, bool last,
                                  jumble_error *error)
{
    Jumble__V1__AddRequest request = JUMBLE__V1__ADD_REQUEST__INIT;
    request.dataset = dataset;
    request.pieces = upload->piece_list;
    request.n_pieces = upload->piece_count;
    if (!jumble_grpc_append(&upload->call.outbox, &request.base))
        return JUMBLE_NO_MEMORY(error);
    upload->piece_count = upload->byte_count = 0;
    return explain(upload, jumble_call_send(&upload->call, last, error), error);
}

jumble_status jumble_upload_begin(jumble_client *client, const jumble_new_dataset *added,
                                  jumble_upload **upload, jumble_error *error)
{
    return jumble_upload_begin_with(client, added, 0, upload, error);
}

jumble_status jumble_upload_begin_with(jumble_client *client, const jumble_new_dataset *added,
                                       unsigned flags, jumble_upload **upload, jumble_error *error)
{
    *upload = calloc(1, sizeof **upload);
    if (!*upload)
        return JUMBLE_NO_MEMORY(error);
    Jumble__V1__BuildOptions build = jumble_options_to_wire(&added->options);
    Jumble__V1__NewDataset dataset = JUMBLE__V1__NEW_DATASET__INIT;
    dataset.name = (char *)added->name;
    if (added->alphabet) {
        dataset.alphabet = (char *)added->alphabet->name;
        dataset.breaks = (char *)added->alphabet->breaks;
    }
    dataset.resets_method = (flags & JUMBLE_UPLOAD_RESET_METHOD) != 0;
    dataset.needs_no_letters = (flags & JUMBLE_UPLOAD_NO_LETTERS) != 0;
    (*upload)->appends = flags & JUMBLE_UPLOAD_APPEND;
    dataset.replace = added->replace;
    dataset.circular = (*upload)->is_circular = added->circular;
    dataset.by_record = (*upload)->is_by_record = flags & JUMBLE_UPLOAD_BY_RECORD;
    dataset.options = &build;
    JUMBLE_TRY(jumble_call_start(&(*upload)->call, client, (*upload)->appends ? "Append" : "Add",
                                 added->name, error));
    return send_message(*upload, &dataset, false, error);
}

/* Starts a piece of the record `name`, or of the last record if that is empty. */
static jumble_status start_piece(jumble_upload *upload, const char *name, jumble_error *error)
{
    if (upload->piece_count == MESSAGE_PIECES || upload->byte_count >= MESSAGE_BYTES)
        JUMBLE_TRY(send_message(upload, NULL, false, error));
    Jumble__V1__Piece *piece = &upload->pieces[upload->piece_count];
    upload->piece_list[upload->piece_count++] = piece;
    jumble__v1__piece__init(piece);
    size_t size = strlen(name) + 1;
    piece->record = memcpy(upload->bytes + upload->byte_count, name, size);
    upload->byte_count += size;
    piece->sequence.data = upload->bytes + upload->byte_count;
    return JUMBLE_OK;
}

/* Lengthens a field of the last piece, whose sequence is still empty and follows it. */
static void put_before_sequence(jumble_upload *upload, ProtobufCBinaryData *field, const char *text,
                                size_t size)
{
    uint8_t *end = upload->bytes + upload->byte_count;
    field->data = end - field->len;
    field->len += size;
    upload->byte_count += size;
    upload->pieces[upload->piece_count - 1].sequence.data = mempcpy(end, text, size);
}

jumble_status jumble_upload_set_file(jumble_upload *upload, const char *file, jumble_error *error)
{
    size_t size = strlen(file);
    if (size == 0 || size > JUMBLE_MAX_FILE_NAME)
        return JUMBLE_INVALID(error, "a file's name has 1 to %d bytes", JUMBLE_MAX_FILE_NAME);
    upload->file_size = size;
    memcpy(upload->file, file, size);
    return JUMBLE_OK;
}

/* An old daemon would ignore a record's topology, so it is sent a message that it refuses. */
static jumble_status guard(jumble_upload *upload, jumble_topology topology, jumble_error *error)
{
    bool is_circular = topology == JUMBLE_TOPOLOGY_UNSTATED
                           ? upload->is_circular && !upload->is_by_record
                           : topology == JUMBLE_TOPOLOGY_CIRCULAR;
    if (is_circular == upload->is_circular || upload->is_guarded)
        return JUMBLE_OK;
    Jumble__V1__NewDataset dataset = JUMBLE__V1__NEW_DATASET__INIT;
    dataset.by_record = upload->is_guarded = true;
    return send_message(upload, &dataset, false, error);
}

jumble_status jumble_upload_add_record(jumble_upload *upload, const char *name, jumble_error *error)
{
    return jumble_upload_add_record_with(upload, name, JUMBLE_TOPOLOGY_UNSTATED, error);
}

jumble_status jumble_upload_add_record_with(jumble_upload *upload, const char *name,
                                            jumble_topology topology, jumble_error *error)
{
    JUMBLE_TRY(jumble_check_record_name(name, error));
    JUMBLE_TRY(guard(upload, topology, error));
    JUMBLE_TRY(start_piece(upload, name, error));
    upload->pieces[upload->piece_count - 1].topology = (Jumble__V1__Topology)topology;
    if (upload->file_size > 0)
        put_before_sequence(upload, &upload->pieces[upload->piece_count - 1].file, upload->file,
                            upload->file_size);
    upload->file_size = 0;
    return JUMBLE_OK;
}

jumble_status jumble_upload_describe(jumble_upload *upload, const char *description, size_t size,
                                     jumble_error *error)
{
    for (size_t done = 0; done < size;) {
        if (upload->piece_count == 0 || upload->byte_count >= MESSAGE_BYTES ||
            upload->pieces[upload->piece_count - 1].sequence.len > 0) {
            JUMBLE_TRY(start_piece(upload, "", error));
            continue;
        }
        size_t part = JUMBLE_MIN(size - done, MESSAGE_BYTES - upload->byte_count);
        put_before_sequence(upload, &upload->pieces[upload->piece_count - 1].description,
                            description + done, part);
        done += part;
    }
    return JUMBLE_OK;
}

jumble_status jumble_upload_append(jumble_upload *upload, const uint8_t *characters, size_t size,
                                   jumble_error *error)
{
    for (size_t done = 0; done < size;) {
        if (upload->piece_count == 0 || upload->byte_count >= MESSAGE_BYTES) {
            JUMBLE_TRY(start_piece(upload, "", error));
            continue;
        }
        size_t part = JUMBLE_MIN(size - done, MESSAGE_BYTES - upload->byte_count);
        memcpy(upload->bytes + upload->byte_count, characters + done, part);
        upload->pieces[upload->piece_count - 1].sequence.len += part;
        upload->byte_count += part;
        done += part;
    }
    return JUMBLE_OK;
}

static void warn(jumble_upload *upload, const char *message)
{
    if (upload->warning_count < MAX_WARNINGS)
        jumble_printable_copy(upload->warnings[upload->warning_count++], JUMBLE_MESSAGE_SIZE,
                              message, SIZE_MAX);
}

const char *jumble_upload_warning(const jumble_upload *upload, size_t number)
{
    return number < upload->warning_count ? upload->warnings[number] : NULL;
}

struct added {
    jumble_upload *upload;
    jumble_dataset *dataset;
    jumble_job *job;
};

static jumble_status take_response(void *context, const void *message, jumble_error *error)
{
    const struct added *added = context;
    const Jumble__V1__AddResponse *response = message;
    if (!response->dataset || !response->job)
        return JUMBLE_BAD_REPLY(error);
    if (!response->keeps_extras)
        warn(added->upload, "this daemon is of release 1.0, so it has dropped the descriptions, "
                            "the files' names, letter case, U and which character each break was");
    for (size_t i = 0; i < response->n_warnings; i++)
        warn(added->upload, response->warnings[i]);
    jumble_job_from_wire(response->job, added->job);
    return jumble_dataset_from_wire(response->dataset, added->dataset, error);
}

jumble_status jumble_upload_finish(jumble_upload *upload, jumble_dataset *dataset, jumble_job *job,
                                   jumble_error *error)
{
    struct added added = {upload, dataset, job};
    const jumble_receiver receiver = {&jumble__v1__add_response__descriptor, take_response, &added,
                                      false};
    jumble_span bytes;
    JUMBLE_TRY(send_message(upload, NULL, true, error));
    JUMBLE_TRY(explain(upload, jumble_call_only(&upload->call, &bytes, error), error));
    return jumble_receive(&receiver, bytes, error);
}

void jumble_upload_free(jumble_upload *upload)
{
    if (upload)
        jumble_call_close(&upload->call);
    free(upload);
}
