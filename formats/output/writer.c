/* Each text of a batch is escaped once, however many rows have it. A row then copies its cells. */
#include <stdlib.h>

#include "base/error.h"
#include "jumble_writer.h"
#include "output/cells.h"
#include "output/fasta.h"
#include "query/language/inquiry.h"
#include "query/rows/builder.h"

#define ENOUGH_OUTPUT ((size_t)60 << 10)
#define SHORT_COPY 32  /* bytes that are moved at once, whether or not a cell has so many */
#define SCORE_COLUMN 4 /* of BED6, which no answer has */

struct field {
    jumble_buffer prefix; /* what stands before the cell */
    jumble_buffer texts;  /* of the batch, as they are written */
    uint64_t *ends;
    size_t end_capacity;
};

struct jumble_writer {
    jumble_output output;
    jumble_command command;
    enum cell_style style;
    bool is_fasta;
    bool is_raw;
    bool is_bed6;
    bool is_positions; /* BED of any width, which other tools are to read */
    bool has_header;
    bool has_begun;
    bool has_warned_of_quotes;
    bool has_warned_of_headers;
    size_t column_count;
    size_t line; /* of FASTA */
    struct field fields[JUMBLE_MAX_COLUMNS];
    jumble_buffer out;
};

static jumble_status choose_plain(jumble_writer *writer, jumble_inquiry *inquiry)
{
    jumble_command command = inquiry->command;
    size_t shown = 0;
    for (jumble_shown_names names = {0}; jumble_shown_next(inquiry, &names, &(struct span){0});)
        shown++;
    writer->is_fasta = command == JUMBLE_GET;
    writer->is_bed6 = jumble_command_gives_hits(command) || inquiry->offences;
    writer->is_positions = writer->is_bed6 || command == JUMBLE_TRACK;
    writer->has_header = command == JUMBLE_PROFILE || (command == JUMBLE_TRACK && shown > 1) ||
                         (command == JUMBLE_SCREEN && !inquiry->offences);
    inquiry->skip_empty |= command == JUMBLE_TRACK && shown == 1;
    return JUMBLE_OK;
}

static jumble_status choose(jumble_writer *writer, jumble_inquiry *inquiry, const char *format,
                            jumble_error *error)
{
    static const char *const styles[] = {
        [CELL_TSV] = "tsv", [CELL_CSV] = "csv", [CELL_JSON] = "json"};
    jumble_command command = writer->command = inquiry->command;
    bool has_hits = jumble_command_gives_hits(command);
    bool is_fasta = format && strcmp(format, "fasta") == 0;
    if (!format || (strcmp(format, "bed") == 0 && (has_hits || command == JUMBLE_TRACK)) ||
        (is_fasta && command == JUMBLE_GET))
        return choose_plain(writer, inquiry);
    if (command == JUMBLE_GET) {
        writer->is_raw = strcmp(format, "raw") == 0;
        return writer->is_raw
                   ? JUMBLE_OK
                   : JUMBLE_INVALID(error, "get takes --format fasta or raw, not '%.60s'", format);
    }
    if (is_fasta && has_hits) {
        writer->is_fasta = true;
        return jumble_inquiry_shows(inquiry, "seq")
                   ? JUMBLE_OK
                   : jumble_inquiry_set(inquiry, "show", "seq", error);
    }
    for (writer->style = CELL_TSV; writer->style <= CELL_JSON; writer->style++) {
        writer->has_header = writer->style != CELL_JSON;
        if (strcmp(format, styles[writer->style]) == 0)
            return JUMBLE_OK;
    }
    return JUMBLE_INVALID(error, "%s takes --format %stsv, csv%s json%s, not '%.60s'",
                          jumble_command_name(command), has_hits ? "bed, " : "",
                          has_hits ? "," : " or", has_hits ? " or fasta" : "", format);
}

jumble_status jumble_writer_new(jumble_inquiry *inquiry, const char *format,
                                const jumble_output *output, jumble_writer **writer,
                                jumble_error *error)
{
    if (!(*writer = calloc(1, sizeof **writer)))
        return JUMBLE_NO_MEMORY(error);
    (*writer)->output = *output;
    jumble_status status = choose(*writer, inquiry, format, error);
    if (status != JUMBLE_OK) {
        jumble_writer_free(*writer);
        *writer = NULL;
    }
    return status;
}

static bool append(jumble_buffer *buffer, const char *text)
{
    return jumble_buffer_append(buffer, text, strlen(text));
}

static bool append_cell(jumble_buffer *buffer, const char *text, size_t size, enum cell_style style)
{
    bool is_simple = cells_are_simple(text, size, style);
    char *room = (char *)jumble_buffer_room(buffer, (is_simple ? size + 2 : CELL_TEXT_ROOM(size)) +
                                                        SHORT_COPY);
    if (room)
        buffer->size +=
            (size_t)((is_simple ? cell_simple_text : cell_text)(room, text, size, style) - room);
    return room != NULL;
}

static bool counts_from_one(const jumble_writer *writer)
{
    return writer->style == CELL_TSV || writer->style == CELL_CSV;
}

/* For people, min_start is min_first. */
static bool append_heading(jumble_writer *writer, const jumble_column *column)
{
    bool is_start = column->type == JUMBLE_COLUMN_START;
    const char *old = is_start ? "start" : "end";
    size_t size = strlen(column->name);
    if (!counts_from_one(writer) || (!is_start && column->type != JUMBLE_COLUMN_END) ||
        size < strlen(old) || strcmp(column->name + size - strlen(old), old) != 0)
        return append_cell(&writer->out, column->name, size, writer->style);
    return append_cell(&writer->out, column->name, size - strlen(old), writer->style) &&
           append(&writer->out, is_start ? "first" : "last");
}

static bool begin(jumble_writer *writer, const jumble_rows *rows)
{
    bool is_json = writer->style == CELL_JSON;
    const char *separator = is_json || writer->style == CELL_CSV ? "," : "\t";
    bool fits = !writer->has_header || writer->style != CELL_PLAIN || append(&writer->out, "#");
    writer->has_begun = true;
    writer->column_count = rows->column_count;
    for (size_t i = 0; fits && i < rows->column_count; i++) {
        const jumble_column *column = &rows->columns[i];
        jumble_buffer *prefix = &writer->fields[i].prefix;
        fits = append(prefix, i > 0     ? separator
                              : is_json ? "{"
                                        : "") &&
               (!writer->is_bed6 || i != SCORE_COLUMN || append(prefix, "0\t")) &&
               (!is_json || (append_cell(prefix, column->name, strlen(column->name), CELL_JSON) &&
                             append(prefix, ":"))) &&
               jumble_buffer_room(prefix, SHORT_COPY);
        if (fits && writer->has_header)
            fits = append(&writer->out, i > 0 ? separator : "") && append_heading(writer, column);
    }
    return fits && (!writer->has_header || append(&writer->out, "\n"));
}

/* Sets `*longest` to the most bytes of a cell. */
static bool escape_texts(const jumble_writer *writer, struct field *field,
                         const jumble_column *column, size_t *longest)
{
    size_t count = column->text_count;
    size_t all = count ? column->ends[count - 1] : 0;
    bool are_simple = cells_are_simple(column->characters, all, writer->style);
    field->texts.size = *longest = 0;
    if (!jumble_reserve(&field->ends, &field->end_capacity, count + 1, sizeof *field->ends) ||
        !jumble_buffer_room(&field->texts, all + 4 * count + SHORT_COPY))
        return false;
    field->ends[0] = 0;
    for (size_t i = 0, from = 0; i < count; from = column->ends[i++]) {
        size_t size = column->ends[i] - from;
        const char *text = size ? column->characters + from : ".";
        size += size == 0 && writer->style == CELL_PLAIN; /* other tools would miss an empty cell */
        char *room = (char *)field->texts.data + field->texts.size;
        if (are_simple)
            field->texts.size += (size_t)(cell_simple_text(room, text, size, writer->style) - room);
        else if (!append_cell(&field->texts, text, size, writer->style))
            return false;
        field->ends[i + 1] = field->texts.size;
        *longest = JUMBLE_MAX(*longest, field->ends[i + 1] - field->ends[i]);
    }
    return true;
}

/* Both sides have room for SHORT_COPY bytes. */
static inline char *copy(char *out, const uint8_t *from, size_t size)
{
    if (size <= SHORT_COPY)
        memcpy(out, from, SHORT_COPY);
    else
        memcpy(out, from, size);
    return out + size;
}

static inline char *put_cell(const jumble_writer *writer, const struct field *field,
                             const jumble_column *column, size_t row, char *out)
{
    if (column->type == JUMBLE_COLUMN_TEXT) {
        size_t pick = column->picks ? column->picks[row] : column->text_count == 1 ? 0 : row;
        return copy(out, field->texts.data + field->ends[pick],
                    field->ends[pick + 1] - field->ends[pick]);
    }
    if (column->type == JUMBLE_COLUMN_NUMBER)
        return cell_number(out, column->numbers[row], writer->style);
    uint64_t whole = column->wholes[row];
    if (column->type == JUMBLE_COLUMN_FLAG)
        return stpcpy(out, writer->style == CELL_JSON ? (whole ? "true" : "false")
                           : whole                    ? "yes"
                                                      : "no");
    if (column->type != JUMBLE_COLUMN_WHOLE && whole == JUMBLE_NOWHERE)
        return cell_missing(out, writer->style);
    return cell_whole(out,
                      whole + (column->type == JUMBLE_COLUMN_START && counts_from_one(writer)));
}

static void flush(jumble_writer *writer)
{
    if (writer->out.size > 0)
        writer->output.write(writer->output.context, (const char *)writer->out.data,
                             writer->out.size);
    writer->out.size = 0;
}

static bool write_table(jumble_writer *writer, const jumble_rows *rows)
{
    size_t widest = SHORT_COPY + 2;
    for (size_t i = 0; i < rows->column_count; i++) {
        size_t longest = CELL_NUMBER_ROOM;
        if (rows->columns[i].type == JUMBLE_COLUMN_TEXT &&
            !escape_texts(writer, &writer->fields[i], &rows->columns[i], &longest))
            return false;
        widest += writer->fields[i].prefix.size + longest;
    }
    if (!jumble_buffer_room(&writer->out, ENOUGH_OUTPUT + widest))
        return false;
    for (size_t row = 0; row < rows->count; row++) {
        if (writer->out.size >= ENOUGH_OUTPUT)
            flush(writer);
        char *out = (char *)writer->out.data + writer->out.size;
        for (size_t i = 0; i < rows->column_count; i++) {
            const struct field *field = &writer->fields[i];
            out = copy(out, field->prefix.data, field->prefix.size);
            out = put_cell(writer, field, &rows->columns[i], row, out);
        }
        if (writer->style == CELL_JSON)
            *out++ = '}';
        *out++ = '\n';
        writer->out.size = (size_t)(out - (char *)writer->out.data);
    }
    return true;
}

static void write_raw(const jumble_writer *writer, const jumble_column *column, size_t count)
{
    for (size_t row = 0, size; column->type == JUMBLE_COLUMN_TEXT && row < count; row++) {
        const char *text = jumble_column_text(column, row, &size);
        writer->output.write(writer->output.context, text, size);
    }
}

static bool starts_with(struct span name, const char *word)
{
    return name.size >= strlen(word) && span_is((struct span){name.text, strlen(word)}, word);
}

static bool is_header_to_bedtools(struct span name)
{
    return strchr("#!>tTbBvVcC", *name.text) && /* which few pass, and that is quick */
           (span_is(name, "chrom") || starts_with(name, "#") || starts_with(name, "!") ||
            starts_with(name, ">") || starts_with(name, "track") || starts_with(name, "browser") ||
            starts_with(name, "visibility"));
}

static void warn_of_cells(jumble_writer *writer, const jumble_column *column, bool starts_rows)
{
    jumble_error warning;
    for (size_t i = 0, from = 0; i < column->text_count; from = column->ends[i++]) {
        struct span text = {column->characters + from, column->ends[i] - from};
        if (text.size == 0)
            continue;
        if (*text.text == '"' && !writer->has_warned_of_quotes) {
            writer->has_warned_of_quotes = true;
            jumble_error_set(&warning, JUMBLE_OK,
                             "rows have the %s '%.*s', and readers of CSV would take it for the "
                             "start of a quoted cell: use --format tsv",
                             starts_rows ? "name" : column->name, SPAN_SHOWN(text));
        } else if (starts_rows && writer->is_positions && !writer->has_warned_of_headers &&
                   is_header_to_bedtools(text)) {
            writer->has_warned_of_headers = true;
            jumble_error_set(&warning, JUMBLE_OK,
                             "rows start with the name '%.*s', and bedtools would drop its rows as "
                             "headers: rename the record",
                             SPAN_SHOWN(text));
        } else {
            continue;
        }
        writer->output.warn(writer->output.context, warning.message);
    }
}

static void warn(jumble_writer *writer, const jumble_rows *rows)
{
    bool is_plain = writer->style == CELL_PLAIN && !writer->is_raw && !writer->is_fasta;
    for (size_t i = 0; is_plain && i < rows->column_count; i++)
        if (rows->columns[i].type == JUMBLE_COLUMN_TEXT)
            warn_of_cells(writer, &rows->columns[i], i == 0);
    for (size_t i = 0; i < rows->warning_count; i++)
        writer->output.warn(writer->output.context, rows->warnings[i]);
}

jumble_status jumble_writer_write(jumble_writer *writer, const jumble_rows *rows,
                                  jumble_error *error)
{
    if (rows->column_count == 0 || rows->column_count > JUMBLE_MAX_COLUMNS ||
        (writer->has_begun && rows->column_count != writer->column_count))
        return JUMBLE_INVALID(error, "an answer has 1 to %d columns, the same throughout",
                              JUMBLE_MAX_COLUMNS);
    if (writer->is_raw)
        write_raw(writer, &rows->columns[rows->column_count - 1], rows->count);
    else if (writer->is_fasta)
        JUMBLE_TRY(writer->command == JUMBLE_GET
                       ? fasta_write_pieces(rows, &writer->line, &writer->out, error)
                       : fasta_write_hits(rows, &writer->out, error));
    else if ((!writer->has_begun && !begin(writer, rows)) || !write_table(writer, rows))
        return JUMBLE_NO_MEMORY(error);
    flush(writer);
    if (writer->output.warn)
        warn(writer, rows);
    return JUMBLE_OK;
}

void jumble_writer_finish(jumble_writer *writer)
{
    if (writer->line > 0)
        writer->output.write(writer->output.context, "\n", 1);
    writer->line = 0;
}

void jumble_writer_free(jumble_writer *writer)
{
    for (size_t i = 0; writer && i < JUMBLE_MAX_COLUMNS; i++) {
        jumble_buffer_free(&writer->fields[i].prefix);
        jumble_buffer_free(&writer->fields[i].texts);
        free(writer->fields[i].ends);
    }
    if (writer)
        jumble_buffer_free(&writer->out);
    free(writer);
}
