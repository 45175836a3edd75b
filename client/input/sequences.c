#include "input/sequences.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/printable.h"
#include "input/formats.h"
#include "input/lines.h"
#include "input/names.h"

#define MAX_NAME_BYTES (16 * SEQUENCE_BATCH)

struct sequence_reader {
    char *const *paths;
    size_t paths_left;
    const jumble_alphabet *alphabet;
    struct record_names names;
    struct sequence_batch batch;
    uint64_t total_bytes; /* 0 if unknown */
    uint64_t finished_bytes;

    /* The open file, which is read as lines or, for the bytes alphabet, raw. */
    const char *file;
    struct line_input *lines;
    struct byte_input *raw;
    bool is_fasta;
    bool has_record;
    bool has_title;
    bool skipping; /* the rest of this line */
};

jumble_status sequence_reader_new(char *const *paths, size_t count, const jumble_alphabet *alphabet,
                                  sequence_warning *warn, struct sequence_reader **out,
                                  jumble_error *error)
{
    struct sequence_reader *reader = *out = calloc(1, sizeof *reader);
    if (!reader)
        return JUMBLE_NO_MEMORY(error);
    reader->paths = paths;
    reader->paths_left = count;
    reader->alphabet = alphabet;
    reader->names.warn = warn;
    bool sized = true;
    for (size_t i = 0; i < count; i++) {
        struct stat file = {0};
        if (strcmp(paths[i], "-") != 0 && stat(paths[i], &file) != 0)
            return BAD_FILE(error, "cannot open %s: %s", paths[i], strerror(errno));
        sized &= S_ISREG(file.st_mode);
        reader->total_bytes += (uint64_t)file.st_size;
    }
    if (!sized)
        reader->total_bytes = 0;
    return JUMBLE_OK;
}

static uint64_t position_in_file(const struct sequence_reader *reader)
{
    if (reader->raw)
        return byte_input_position(reader->raw);
    return reader->lines ? line_input_position(reader->lines) : 0;
}

double sequence_reader_progress(const struct sequence_reader *reader)
{
    if (reader->total_bytes == 0)
        return -1;
    return (double)(reader->finished_bytes + position_in_file(reader)) /
           (double)reader->total_bytes;
}

void sequence_reader_free(struct sequence_reader *reader)
{
    if (!reader)
        return;
    line_input_close(reader->lines);
    byte_input_close(reader->raw);
    record_names_free(&reader->names);
    jumble_buffer_free(&reader->batch.characters);
    jumble_buffer_free(&reader->batch.names);
    free(reader->batch.origins);
    free(reader);
}

static jumble_status add_origin(struct sequence_reader *reader, uint64_t line, size_t name,
                                jumble_error *error)
{
    struct sequence_batch *batch = &reader->batch;
    if (!jumble_reserve(&batch->origins, &batch->origin_capacity, batch->origin_count + 1,
                        sizeof *batch->origins))
        return JUMBLE_NO_MEMORY(error);
    batch->origins[batch->origin_count++] =
        (struct origin){batch->characters.size, reader->file, line, name};
    return JUMBLE_OK;
}

/* Starts a record with the latest name. */
static jumble_status add_record(struct sequence_reader *reader, uint64_t line, jumble_error *error)
{
    jumble_buffer *names = &reader->batch.names;
    reader->has_record = true;
    JUMBLE_TRY(add_origin(reader, line, names->size, error));
    if (!jumble_buffer_append(names, reader->names.name, strlen(reader->names.name) + 1))
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

/* Before a file's characters: one without headers is a record, named after the file. */
static jumble_status begin_characters(struct sequence_reader *reader, uint64_t line,
                                      jumble_error *error)
{
    if (reader->has_record)
        return add_origin(reader, line, NO_NAME, error);
    JUMBLE_TRY(record_names_from_file(&reader->names, reader->file, error));
    return add_record(reader, line, error);
}

/* Whether the user's own alphabet claims a character that would otherwise be syntax. */
static bool is_claimed(const struct sequence_reader *reader, char character)
{
    return reader->alphabet && strchr(reader->alphabet->name, ',') &&
           reader->alphabet->code[(uint8_t)character] <= JUMBLE_CODE_BREAK;
}

static bool has_header_line(const char *text, size_t size)
{
    for (const char *at = text; (at = memchr(at, '>', size - (size_t)(at - text))); at++) {
        const char *before = at;
        while (before > text && (before[-1] == ' ' || before[-1] == '\t'))
            before--;
        if (before == text || before[-1] == '\n')
            return true;
    }
    return false;
}

static jumble_status open_next_file(struct sequence_reader *reader, jumble_error *error)
{
    const char *path = *reader->paths++;
    reader->paths_left--;
    reader->file = input_name(path);
    reader->has_record = reader->has_title = false;
    if (reader->alphabet && jumble_alphabet_is_raw(reader->alphabet))
        return byte_input_open(path, true, &reader->raw, error);

    JUMBLE_TRY(line_input_open(path, &reader->lines, error));
    size_t size;
    const char *start = line_input_peek(reader->lines, &size);
    const char *format = size && !is_claimed(reader, *start) ? foreign_format(start, size) : NULL;
    if (format)
        return BAD_FILE(error, "%s looks like %s: give FASTA or plain text, gzipped or not",
                        reader->file, format);
    reader->is_fasta = !is_claimed(reader, '>') && has_header_line(start, size);
    return JUMBLE_OK;
}

static jumble_status close_file(struct sequence_reader *reader, jumble_error *error)
{
    reader->finished_bytes += position_in_file(reader);
    line_input_close(reader->lines);
    byte_input_close(reader->raw);
    reader->lines = NULL;
    reader->raw = NULL;
    return reader->has_record ? JUMBLE_OK : BAD_FILE(error, "%s is empty", reader->file);
}

static jumble_status read_raw(struct sequence_reader *reader, jumble_error *error)
{
    uint8_t *room = jumble_buffer_room(&reader->batch.characters, SEQUENCE_BATCH);
    size_t size;
    if (!room)
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(byte_input_read(reader->raw, room, SEQUENCE_BATCH, &size, error));
    if (size == 0)
        return close_file(reader, error);
    JUMBLE_TRY(begin_characters(reader, 1, error));
    reader->batch.characters.size += size;
    return JUMBLE_OK;
}

static jumble_status take_characters(struct sequence_reader *reader, const struct line *line,
                                     jumble_error *error)
{
    JUMBLE_TRY(begin_characters(reader, line->number, error));
    uint8_t *out = jumble_buffer_room(&reader->batch.characters, line->size);
    if (!out)
        return JUMBLE_NO_MEMORY(error);
    const uint8_t *in = (const uint8_t *)line->text;
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < line->size; i++)
        least = JUMBLE_MIN(least, in[i]);
    size_t kept = least > ' ' ? line->size : 0;
    memcpy(out, in, kept);
    for (size_t i = kept; i < line->size; i++) {
        out[kept] = in[i];
        kept += !isspace(in[i]);
    }
    reader->batch.characters.size += kept;
    return JUMBLE_OK;
}

static void skip_title(struct sequence_reader *reader, const struct line *line)
{
    jumble_error warning;
    jumble_error_set(&warning, JUMBLE_OK,
                     "%s, line %" PRIu64 ": the text before the first '>' is skipped", reader->file,
                     line->number);
    if (!reader->has_title)
        reader->names.warn(warning.message);
    reader->has_title = true;
}

static jumble_status read_line(struct sequence_reader *reader, jumble_error *error)
{
    struct line line;
    JUMBLE_TRY(line_input_next(reader->lines, &line, error));
    if (!line.text)
        return close_file(reader, error);
    if (line.continues)
        return reader->skipping ? JUMBLE_OK : take_characters(reader, &line, error);
    for (; line.size > 0 && isspace((uint8_t)*line.text); line.size--)
        line.text++;
    reader->skipping = line.size > 0;
    if (line.size == 0 ||
        ((*line.text == ';' || *line.text == '#') && !is_claimed(reader, *line.text)))
        return JUMBLE_OK;
    if (reader->is_fasta && *line.text == '>') {
        JUMBLE_TRY(record_names_from_header(&reader->names, line.text + 1, line.size - 1,
                                            reader->file, line.number, error));
        return add_record(reader, line.number, error);
    }
    if (reader->is_fasta && !reader->has_record) {
        skip_title(reader, &line);
        return JUMBLE_OK;
    }
    reader->skipping = false;
    return take_characters(reader, &line, error);
}

jumble_status sequence_reader_next(struct sequence_reader *reader,
                                   const struct sequence_batch **out, jumble_error *error)
{
    struct sequence_batch *batch = &reader->batch;
    batch->characters.size = batch->names.size = batch->origin_count = 0;
    *out = batch;
    if (!jumble_buffer_room(&batch->characters, SEQUENCE_BATCH))
        return JUMBLE_NO_MEMORY(error);
    while (batch->characters.size < SEQUENCE_BATCH && batch->names.size < MAX_NAME_BYTES) {
        if (reader->lines)
            JUMBLE_TRY(read_line(reader, error));
        else if (reader->raw)
            JUMBLE_TRY(read_raw(reader, error));
        else if (reader->paths_left > 0)
            JUMBLE_TRY(open_next_file(reader, error));
        else
            break;
    }
    return JUMBLE_OK;
}

jumble_status sequence_batch_check(const struct sequence_batch *batch,
                                   const jumble_alphabet *alphabet, jumble_error *error)
{
    const uint8_t *characters = batch->characters.data;
    size_t at = 0;
    while (at < batch->characters.size && alphabet->code[characters[at]] != JUMBLE_CODE_FOREIGN)
        at++;
    if (at == batch->characters.size)
        return JUMBLE_OK;
    const struct origin *origin = &batch->origins[batch->origin_count - 1];
    while (origin->offset > at)
        origin--;
    return BAD_FILE(error, "%s, line %" PRIu64 ": %s is not in alphabet %s", origin->file,
                    origin->line, jumble_name_character(characters[at]).text, alphabet->name);
}
