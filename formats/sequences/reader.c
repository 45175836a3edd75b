#include "formats/sequences/batch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/printable.h"
#include "base/size.h"
#include "formats/sequences/fasta.h"
#include "formats/sequences/fastq.h"
#include "formats/sequences/layout.h"

/* The batch that decides the alphabet is held whole, so its gaps and names need a limit. */
#define MOST_SAMPLED (256 * SEQUENCE_BATCH)

struct sequence_reader {
    char *const *paths;
    size_t paths_left;
    struct input_limits limits;
    uint64_t total_bytes; /* 0 if unknown */
    uint64_t finished_bytes;
    bool sampling; /* the next batch decides the alphabet */
    size_t gaps;   /* in its sample so far */
    struct parser parser;

    /* The open file is read as the parser's lines or, for the bytes alphabet, raw. */
    struct byte_input *raw;
    uint64_t line_size; /* so far */
    enum layout layout;
    struct fasta fasta;
    struct fastq fastq;
};

jumble_status sequence_reader_new(char *const *paths, size_t count, const jumble_alphabet *alphabet,
                                  struct input_limits limits, sequence_warning *warn,
                                  struct sequence_reader **out, jumble_error *error)
{
    struct sequence_reader *reader = *out = calloc(1, sizeof *reader);
    if (!reader)
        return JUMBLE_NO_MEMORY(error);
    reader->paths = paths;
    reader->paths_left = count;
    reader->limits = limits;
    reader->sampling = !alphabet;
    reader->parser.alphabet = alphabet;
    reader->parser.names.warn = warn;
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
    return reader->parser.lines ? line_input_position(reader->parser.lines) : 0;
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
    struct parser *parser = &reader->parser;
    line_input_close(parser->lines);
    byte_input_close(reader->raw);
    record_names_free(&parser->names);
    jumble_buffer_free(&parser->batch.characters);
    jumble_buffer_free(&parser->batch.names);
    free(parser->batch.origins);
    free(reader);
}

static jumble_status open_next_file(struct sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    const char *path = *reader->paths++;
    reader->paths_left--;
    parser->file = input_name(path);
    parser->has_record = parser->has_title = false;
    parser->header_line = 0;
    if (parser->alphabet && jumble_alphabet_is_raw(parser->alphabet))
        return byte_input_open(path, true, reader->limits, &reader->raw, parser->error);

    JUMBLE_TRY(line_input_open(path, reader->limits, &parser->lines, parser->error));
    JUMBLE_TRY(layout_detect(parser, &reader->layout));
    reader->fasta = (struct fasta){.has_headers = reader->layout == LAYOUT_FASTA};
    reader->fastq = (struct fastq){0};
    return JUMBLE_OK;
}

static jumble_status close_file(struct sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    reader->finished_bytes += position_in_file(reader);
    line_input_close(parser->lines);
    byte_input_close(reader->raw);
    parser->lines = NULL;
    reader->raw = NULL;
    return parser->has_record ? JUMBLE_OK : BAD_FILE(parser->error, "%s is empty", parser->file);
}

static jumble_status read_raw(struct sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    uint8_t *room = jumble_buffer_room(&parser->batch.characters, SEQUENCE_BATCH);
    size_t size;
    if (!room)
        return JUMBLE_NO_MEMORY(parser->error);
    JUMBLE_TRY(byte_input_read(reader->raw, room, SEQUENCE_BATCH, &size, parser->error));
    if (size == 0)
        return close_file(reader);
    JUMBLE_TRY(parser_begin_characters(parser, 1));
    parser->batch.characters.size += size;
    return JUMBLE_OK;
}

static jumble_status read_line(struct sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    struct line line;
    JUMBLE_TRY(line_input_next(parser->lines, &line, parser->error));
    if (!line.text) {
        if (reader->layout == LAYOUT_FASTQ)
            JUMBLE_TRY(fastq_finish(&reader->fastq, parser));
        return close_file(reader);
    }
    reader->line_size = (line.continues ? reader->line_size : 0) + line.size;
    jumble_status status = reader->layout == LAYOUT_FASTQ
                               ? fastq_take_line(&reader->fastq, parser, &line)
                               : fasta_take_line(&reader->fasta, parser, &line);
    if (status == JUMBLE_OK && line.number == parser->header_line &&
        reader->line_size > reader->limits.header)
        status = JUMBLE_FAIL(parser->error, JUMBLE_RESOURCE_EXHAUSTED,
                             "%s, line %" PRIu64 ": the header is longer than the limit of %s: if "
                             "no line end is missing after it, raise --max-header",
                             parser->file, line.number,
                             jumble_name_size((double)reader->limits.header).text);
    if (status != JUMBLE_OK)
        line_input_blame_damage(parser->lines, parser->error);
    return status;
}

static bool is_gap(uint8_t character)
{
    return character == '-' || character == '.';
}

/* Extends the sample over the batch's new characters. Returns whether it is complete. */
static bool has_sample(struct sequence_reader *reader)
{
    struct sequence_batch *batch = &reader->parser.batch;
    size_t end = batch->sample_size;
    size_t gaps = reader->gaps;
    /* No step passes the sample's end, since gaps only move that further. */
    for (size_t stop; end < (stop = JUMBLE_MIN(batch->characters.size, SEQUENCE_BATCH + gaps));)
        for (; end < stop; end++)
            gaps += is_gap(batch->characters.data[end]);
    batch->sample_size = end;
    reader->gaps = gaps;
    return end - gaps == SEQUENCE_BATCH || end >= MOST_SAMPLED;
}

static bool is_full(struct sequence_reader *reader)
{
    const struct sequence_batch *batch = &reader->parser.batch;
    if (reader->sampling)
        return has_sample(reader) ||
               batch->names.size + batch->origin_count * sizeof *batch->origins >= MOST_SAMPLED;
    return batch->characters.size >= SEQUENCE_BATCH || batch->names.size >= SEQUENCE_BATCH ||
           batch->origin_count >= SEQUENCE_BATCH;
}

jumble_status sequence_reader_next(struct sequence_reader *reader,
                                   const struct sequence_batch **out, jumble_error *error)
{
    struct parser *parser = &reader->parser;
    struct sequence_batch *batch = &parser->batch;
    parser->error = error;
    batch->characters.size = batch->names.size = batch->origin_count = batch->sample_size = 0;
    *out = batch;
    if (!jumble_buffer_room(&batch->characters, SEQUENCE_BATCH))
        return JUMBLE_NO_MEMORY(error);
    while (!is_full(reader)) {
        if (parser->lines)
            JUMBLE_TRY(read_line(reader));
        else if (reader->raw)
            JUMBLE_TRY(read_raw(reader));
        else if (reader->paths_left > 0)
            JUMBLE_TRY(open_next_file(reader));
        else
            break;
    }
    reader->sampling = false;
    batch->source = parser->lines;
    return record_names_find_repeats(&parser->names, batch, error);
}

/* The offset of the first character outside the alphabet, or else `size`. */
static size_t find_foreign(const uint8_t *characters, size_t size, const uint16_t *code)
{
    enum {
        STRIDE = 16
    }; /* one branch for all of them */
    size_t at = 0;
    for (; at + STRIDE <= size; at += STRIDE) {
        unsigned codes = 0;
        for (size_t i = 0; i < STRIDE; i++)
            codes |= code[characters[at + i]];
        if (codes & JUMBLE_CODE_FOREIGN)
            break;
    }
    while (at < size && code[characters[at]] != JUMBLE_CODE_FOREIGN)
        at++;
    return at;
}

jumble_status sequence_batch_check(const struct sequence_batch *batch,
                                   const jumble_alphabet *alphabet, jumble_error *error)
{
    const uint8_t *characters = batch->characters.data;
    size_t at = find_foreign(characters, batch->characters.size, alphabet->code);
    if (at == batch->characters.size)
        return JUMBLE_OK;
    const struct origin *origin = &batch->origins[batch->origin_count - 1];
    while (origin->offset > at)
        origin--;
    jumble_status status =
        BAD_FILE(error, "%s, line %" PRIu64 ": %s is not in alphabet %s", origin->file,
                 origin->line, jumble_name_character(characters[at]).text, alphabet->name);
    if (batch->source)
        line_input_blame_damage(batch->source, error);
    return status;
}
