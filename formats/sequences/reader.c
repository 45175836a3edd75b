/* The reader of sequence files. It opens each in turn, and has the parser of its format fill a
 * batch. It checks the batch as a whole, and then hands it out in pieces. */
#include <stdlib.h>
#include <string.h>

#include "base/size.h"
#include "formats/sequences/fasta.h"
#include "formats/sequences/fastq.h"
#include "formats/sequences/guess.h"
#include "formats/sequences/layout.h"
#include "formats/sequences/sources.h"
#include "formats/sheets/choice.h"
#include "text/alphabet.h"

struct jumble_sequence_reader {
    jumble_read_options options;
    jumble_alphabet alphabet; /* of size 0 until it is guessed */
    char *breaks;             /* for the guessed one, or NULL */
    jumble_error failure;     /* its status is JUMBLE_OK until reading fails */

    struct sources sources;
    bool has_read;
    bool has_ended;

    struct parser parser;
    struct guess guess;
    size_t next_origin; /* of its batch */
    jumble_sequence_piece piece;
    const char *description;  /* of that piece, or NULL */
    const char *file;         /* likewise, as messages name it */
    jumble_topology topology; /* of its record */

    /* Of the open file. */
    uint64_t line_size; /* so far */
    enum layout layout;
    const struct sequence_format *format; /* with LAYOUT_OTHER */
    void *state;                          /* of that format */
    struct fasta fasta;
    struct fastq fastq;
};

jumble_status jumble_sequence_reader_new(const char *alphabet, const char *breaks,
                                         const jumble_read_options *options,
                                         jumble_sequence_reader **reader, jumble_error *error)
{
    jumble_alphabet given = {0};
    *reader = NULL;
    if (alphabet)
        JUMBLE_TRY(jumble_alphabet_init(&given, alphabet, breaks, error));
    jumble_sequence_reader *made = calloc(1, sizeof *made);
    if (!made || (breaks && !(made->breaks = strdup(breaks)))) {
        free(made);
        return JUMBLE_NO_MEMORY(error);
    }
    made->options = options_or_defaults(options, MAX_STREAMED_INPUT);
    made->alphabet = given;
    made->parser.alphabet = alphabet ? &made->alphabet : NULL;
    made->parser.names.options = made->sources.options = &made->options;
    made->parser.breaks = made->breaks && *made->breaks ? made->breaks : NULL;
    made->parser.error = &made->failure;
    *reader = made;
    return JUMBLE_OK;
}

jumble_status jumble_sequence_reader_add_file(jumble_sequence_reader *reader, const char *path,
                                              jumble_error *error)
{
    if (reader->has_read)
        return JUMBLE_INVALID(error, "a file cannot be added once reading has begun");
    return sources_add(&reader->sources, path, error);
}

jumble_status jumble_sequence_reader_keep_descriptions(jumble_sequence_reader *reader,
                                                       jumble_error *error)
{
    if (reader->has_read)
        return JUMBLE_INVALID(error, "descriptions cannot be asked for once reading has begun");
    reader->parser.describes = true;
    return JUMBLE_OK;
}

jumble_status jumble_sequence_reader_split_lines(jumble_sequence_reader *reader,
                                                 jumble_error *error)
{
    if (reader->has_read)
        return JUMBLE_INVALID(error, "lines cannot be made records once reading has begun");
    if (jumble_alphabet_is_raw(&reader->alphabet) || jumble_alphabet_skips(&reader->alphabet))
        return JUMBLE_INVALID(error,
                              "--one-per-line does not go with alphabet %s, in which a "
                              "file is one record",
                              reader->alphabet.name);
    reader->parser.one_per_line = true;
    return JUMBLE_OK;
}

jumble_status jumble_sequence_reader_use_columns(jumble_sequence_reader *reader,
                                                 const char *sequences, const char *names,
                                                 jumble_error *error)
{
    if (reader->has_read)
        return JUMBLE_INVALID(error, "columns cannot be chosen once reading has begun");
    JUMBLE_TRY(choice_keep(&reader->parser.table.sequence_columns, sequences, error));
    return choice_keep(&reader->parser.table.name_column, names, error);
}

jumble_status jumble_sequence_reader_use_sheets(jumble_sequence_reader *reader, const char *sheets,
                                                jumble_error *error)
{
    if (reader->has_read)
        return JUMBLE_INVALID(error, "sheets cannot be chosen once reading has begun");
    return choice_keep(&reader->parser.table.sheets, sheets, error);
}

bool jumble_sequence_reader_has_read_workbook(const jumble_sequence_reader *reader)
{
    return reader->parser.table.has_read_workbook;
}

void jumble_sequence_reader_doubt_alphabet(jumble_sequence_reader *reader)
{
    reader->guess.watches = true;
}

double jumble_sequence_reader_progress(const jumble_sequence_reader *reader)
{
    return sources_progress(&reader->sources);
}

/* The sources close its bytes. */
static void leave_file(jumble_sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    if (reader->state && reader->format->release)
        reader->format->release(reader->state);
    free(reader->state);
    line_input_close(parser->lines);
    reader->state = NULL;
    parser->lines = NULL;
    parser->bytes = NULL;
}

void jumble_sequence_reader_free(jumble_sequence_reader *reader)
{
    if (!reader)
        return;
    struct parser *parser = &reader->parser;
    leave_file(reader);
    sources_free(&reader->sources);
    record_names_free(&parser->names);
    batch_free(&parser->batch);
    jumble_buffer_free(&parser->blanks);
    jumble_buffer_free(&parser->stated_header);
    free(parser->table.sequence_columns);
    free(parser->table.name_column);
    free(parser->table.sheets);
    free(reader->breaks);
    free(reader);
}

static jumble_status close_file(jumble_sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    jumble_status status = JUMBLE_OK;
    if (!parser->has_record && !parser->declined)
        status = parser_decline(parser, "empty");
    if (parser->declined)
        sources_skip(&reader->sources, parser->declined);
    leave_file(reader);
    return status;
}

static jumble_status open_next_file(jumble_sequence_reader *reader, bool *ended)
{
    struct parser *parser = &reader->parser;
    bool raw = parser->alphabet && jumble_alphabet_is_raw(parser->alphabet);
    JUMBLE_TRY(sources_next(&reader->sources, raw, &parser->bytes, &parser->file, parser->error));
    *ended = !parser->bytes;
    parser->has_record = parser->has_title = parser->is_vouched = false;
    parser->header_line = 0;
    parser->declined = NULL;
    reader->layout = LAYOUT_RAW;
    if (*ended || raw || (parser->alphabet && jumble_alphabet_skips(parser->alphabet)))
        return JUMBLE_OK;

    JUMBLE_TRY(layout_detect(parser, &reader->layout, &reader->format));
    if (parser->declined)
        return close_file(reader);
    if (reader->layout == LAYOUT_ARCHIVE) {
        JUMBLE_TRY(sources_enter(&reader->sources, parser->bytes, parser->error));
        leave_file(reader);
    }
    if (reader->layout == LAYOUT_OTHER && !(reader->state = calloc(1, reader->format->state_size)))
        return JUMBLE_NO_MEMORY(parser->error);
    fasta_begin(&reader->fasta, parser, reader->layout == LAYOUT_FASTA);
    reader->fastq = (struct fastq){0};
    return JUMBLE_OK;
}

static jumble_status read_format(jumble_sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    bool ended = false;
    jumble_status status = reader->format->step(reader->state, parser, &ended);
    if (status != JUMBLE_OK) {
        byte_input_blame_damage(parser->bytes, parser->error);
        return status;
    }
    return ended || parser->declined ? close_file(reader) : JUMBLE_OK;
}

static jumble_status read_raw(jumble_sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    uint8_t *room = jumble_buffer_room(&parser->batch.characters, SEQUENCE_BATCH);
    size_t size;
    if (!room)
        return JUMBLE_NO_MEMORY(parser->error);
    JUMBLE_TRY(byte_input_read(parser->bytes, room, SEQUENCE_BATCH, &size, parser->error));
    if (size == 0)
        return close_file(reader);
    if (!parser->has_record && jumble_alphabet_skips(parser->alphabet))
        JUMBLE_TRY(layout_check_prose(parser, (const char *)room, size));
    JUMBLE_TRY(parser_begin_characters(parser, 1));
    parser->batch.characters.size += size;
    return JUMBLE_OK;
}

static jumble_status read_line(jumble_sequence_reader *reader)
{
    struct parser *parser = &reader->parser;
    struct line line;
    JUMBLE_TRY(line_input_next(parser->lines, &line, parser->error));
    if (!line.text) {
        JUMBLE_TRY(reader->layout == LAYOUT_FASTQ ? fastq_finish(&reader->fastq, parser)
                                                  : fasta_finish(&reader->fasta, parser));
        return close_file(reader);
    }
    reader->line_size = (line.continues ? reader->line_size : 0) + line.size;
    if (reader->fasta.is_from_sheet)
        fasta_unpad(&reader->fasta, &line);
    const struct line whole = line;
    jumble_status status = reader->layout == LAYOUT_FASTQ
                               ? fastq_take_line(&reader->fastq, parser, &line)
                               : fasta_take_line(&reader->fasta, parser, &line);
    if (status == JUMBLE_OK && line.number == parser->header_line &&
        reader->line_size > reader->options.max_header)
        status = JUMBLE_FAIL(parser->error, JUMBLE_RESOURCE_EXHAUSTED,
                             "%s, line %" PRIu64 ": the header is longer than the limit of %s: if "
                             "no line end is missing after it, raise --max-header",
                             parser->file, line.number,
                             jumble_name_size((double)reader->options.max_header).text);
    if (status == JUMBLE_OK && parser->describes && line.number == parser->header_line)
        status = parser_describe(parser, whole);
    if (status != JUMBLE_OK)
        line_input_blame_damage(parser->lines, parser->error);
    return status;
}

static void announce_unused(const jumble_sequence_reader *reader)
{
    const struct table_options *table = &reader->parser.table;
    if (table->sequence_columns && !table->has_read_table)
        options_warn(&reader->options, "--sequence-column has no effect, as no file is a table");
    if (table->name_column && !table->has_read_table)
        options_warn(&reader->options, "--name-column has no effect, as no file is a table");
}

static jumble_status fill_batch(jumble_sequence_reader *reader, bool sampling)
{
    struct parser *parser = &reader->parser;
    struct sequence_batch *batch = &parser->batch;
    batch_clear(batch);
    if (!jumble_buffer_room(&batch->characters, SEQUENCE_BATCH))
        return JUMBLE_NO_MEMORY(parser->error);
    bool ended = false;
    while (!ended && (sampling ? !batch_has_sample(batch) : !batch_is_full(batch))) {
        if (reader->state)
            JUMBLE_TRY(read_format(reader));
        else if (parser->lines)
            JUMBLE_TRY(read_line(reader));
        else if (parser->bytes)
            JUMBLE_TRY(read_raw(reader));
        else
            JUMBLE_TRY(open_next_file(reader, &ended));
    }
    if (ended && !reader->has_ended)
        announce_unused(reader);
    reader->has_ended = ended;
    batch->source = parser->lines;
    return record_names_find_repeats(&parser->names, batch, parser->error);
}

static jumble_status read_batch(jumble_sequence_reader *reader)
{
    jumble_error *error = &reader->failure;
    bool guesses = reader->alphabet.size == 0;
    if (reader->sources.paths.size == 0)
        return JUMBLE_INVALID(error, "the reader has been given no file");
    reader->has_read = true;
    reader->next_origin = 0;
    JUMBLE_TRY(fill_batch(reader, guesses));
    if (guesses)
        JUMBLE_TRY(guess_alphabet(&reader->guess, &reader->parser,
                                  jumble_file_name((const char *)reader->sources.paths.data),
                                  &reader->alphabet));
    reader->parser.guessed = &reader->alphabet;
    return guess_check(&reader->guess, &reader->parser, &reader->alphabet);
}

/* Reads a batch if one is needed, and reports this failure or an earlier one. */
static jumble_status advance(jumble_sequence_reader *reader, bool needs_batch, jumble_error *error)
{
    jumble_error *failure = &reader->failure;
    if (needs_batch && failure->status == JUMBLE_OK)
        failure->status = read_batch(reader);
    if (failure->status != JUMBLE_OK && error)
        *error = *failure;
    return failure->status;
}

jumble_status jumble_sequence_reader_alphabet(jumble_sequence_reader *reader,
                                              jumble_alphabet *alphabet, jumble_error *error)
{
    JUMBLE_TRY(advance(reader, !reader->has_read, error));
    *alphabet = reader->alphabet;
    return JUMBLE_OK;
}

jumble_status jumble_sequence_reader_next(jumble_sequence_reader *reader,
                                          const jumble_sequence_piece **piece, jumble_error *error)
{
    const struct sequence_batch *batch = &reader->parser.batch;
    *piece = NULL;
    JUMBLE_TRY(advance(reader, reader->next_origin == batch->origin_count, error));
    reader->description = reader->file = NULL;
    if (batch->origin_count == 0)
        return JUMBLE_OK;
    reader->file = batch->origins[reader->next_origin].file;
    jumble_topology topology = batch_topology(batch, reader->next_origin);
    reader->piece = batch_piece(batch, &reader->next_origin);
    const char *name = reader->piece.record;
    reader->topology = name ? topology : reader->topology;
    if (name && reader->parser.describes)
        reader->description = name + strlen(name) + 1;
    else if (!name && batch->continues_description) /* only the first piece has no name */
        reader->description = (const char *)batch->names.data;
    *piece = &reader->piece;
    return JUMBLE_OK;
}

const char *jumble_sequence_reader_description(const jumble_sequence_reader *reader)
{
    return reader->description ? reader->description : "";
}

jumble_topology jumble_sequence_reader_topology(const jumble_sequence_reader *reader)
{
    return reader->topology;
}

const char *jumble_sequence_reader_file(const jumble_sequence_reader *reader)
{
    return reader->file == jumble_file_name("-") ? "-" : reader->file;
}
