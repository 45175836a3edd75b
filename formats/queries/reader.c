/* The reader of files of queries. It reads a query per line, unless it finds the header of a table.
 */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "formats/input/formats.h"
#include "formats/queries/amounts.h"
#include "formats/queries/query_table.h"
#include "formats/queries/texts.h"
#include "formats/sheets/choice.h"

struct reader {
    jumble_query_texts *texts;
    size_t earlier; /* of them, from before this file */
    struct query_file file;
    struct sheet sheet;
    const char *format; /* that the file seems to have, if it is not ours */
    jumble_buffer query;
    struct row row;
    struct query_table table; /* in use if its layout has a header */
};

static bool is_syntax(const jumble_alphabet *alphabet, char character)
{
    return alphabet->code[(uint8_t)character] >= JUMBLE_MAX_SYMBOLS;
}

static bool is_comment(const jumble_alphabet *alphabet, struct span line)
{
    return *line.text == '#' && !cell_is_formula_error(line) &&
           (is_syntax(alphabet, '#') || !memchr(line.text, '=', line.size));
}

/* Adds a query, unless the text is blank or a comment. */
static jumble_status add_text(struct reader *reader, struct span span, jumble_error *error)
{
    const jumble_alphabet *alphabet = reader->file.alphabet;
    const char *text = span.text;
    size_t size = span.size;
    if (memchr(text, '\0', size))
        return JUMBLE_INVALID(error, "a query cannot hold a NUL byte");
    for (; size > 0 && isspace((uint8_t)*text); size--)
        text++;
    if (size == 0 || is_comment(alphabet, (struct span){text, size}))
        return JUMBLE_OK;
    reader->query.size = 0;
    char *query = (char *)jumble_buffer_room(&reader->query, size + 1);
    if (!query)
        return JUMBLE_NO_MEMORY(error);
    *(char *)mempcpy(query, text, size) = '\0';
    return jumble_query_texts_add(reader->texts, query, error);
}

/* Whether the line is one quoted cell, perhaps with empty ones after it, and which. */
static bool unquote(struct row *row, struct span line, struct span *cell)
{
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        row->open = false;
        if (row_feed(row, line, 0, *separator, NULL) == JUMBLE_OK && !row->open &&
            row_filled(row) == (row_cell(row, 0).size > 0)) {
            *cell = row_untrimmed(row, 0);
            return true;
        }
    }
    return false;
}

/* A spreadsheet quotes a cell that holds commas, and pads a row with empty cells. */
static jumble_status add_line(struct reader *reader, struct span line, jumble_error *error)
{
    const jumble_alphabet *alphabet = reader->file.alphabet;
    struct span trimmed = span_trimmed(line);
    if (trimmed.size > 0 && *trimmed.text == '"' && unquote(&reader->row, line, &line))
        trimmed = span_trimmed(line);
    if (!is_syntax(alphabet, ' '))
        return add_text(reader, line, error);
    while (trimmed.size > 0) {
        char last = trimmed.text[trimmed.size - 1];
        if ((last != ',' && last != ';') || !is_syntax(alphabet, last))
            break;
        trimmed = span_trimmed((struct span){trimmed.text, trimmed.size - 1});
    }
    return add_text(reader, trimmed, error);
}

/* Whether the line starts with a cell for each symbol, and has no other. */
static bool split_counts(struct row *row, struct span line, size_t symbols)
{
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        row->open = false;
        if (row_feed(row, line, 0, *separator, NULL) != JUMBLE_OK || row->open)
            continue;
        size_t counts = 0;
        while (amount_is_likely(row_cell(row, counts)))
            counts++;
        if (counts == symbols && row_filled(row) == symbols)
            return true;
    }
    return false;
}

/* Adds 3,2,1,4 as a spreadsheet saves it from four cells. `*column` becomes the one at fault. */
static jumble_status add_counts(struct reader *reader, size_t *column, jumble_error *error)
{
    size_t symbols = reader->file.alphabet->size;
    reader->query.size = 0;
    for (*column = 1; *column <= symbols; ++*column) {
        JUMBLE_TRY(
            amount_append(&reader->query, row_cell(&reader->row, *column - 1), false, error));
        if (!jumble_buffer_append(&reader->query, *column < symbols ? "," : "", 1))
            return JUMBLE_NO_MEMORY(error);
    }
    *column = 0;
    return jumble_query_texts_add(reader->texts, (const char *)reader->query.data, error);
}

static jumble_status take_line(struct reader *reader, struct span line, uint64_t number,
                               jumble_error *error)
{
    struct query_table *table = &reader->table;
    if (table->layout.header_line) {
        bool ready;
        JUMBLE_TRY(query_table_take(table, line, number, &ready, error));
        return ready ? texts_store(reader->texts, (const char *)table->label.data,
                                   (const char *)table->query.data, error)
                     : JUMBLE_OK;
    }
    jumble_status status =
        number == table->layout.sep_line ? JUMBLE_OK : add_line(reader, line, error);
    size_t column = 0;
    if (status == JUMBLE_INVALID_ARGUMENT && !reader->file.has_rules &&
        split_counts(&reader->row, line, reader->file.alphabet->size))
        status = add_counts(reader, &column, error);
    if (status != JUMBLE_INVALID_ARGUMENT)
        return status;
    if (column > 0)
        return JUMBLE_INVALID(error, "%s: %s", sheet_place(&reader->sheet, number, column - 1).text,
                              error->message);
    if (reader->format)
        return JUMBLE_INVALID(error,
                              "%s looks like %s: give a text file with a query per line, or a "
                              "table saved as CSV or .xlsx",
                              reader->file.name, reader->format);
    bool may_be_table =
        reader->texts->count == reader->earlier && !memchr(line.text, '=', line.size);
    return JUMBLE_INVALID(error, "%s, line %" PRIu64 ": %s%s", reader->file.name, number,
                          error->message,
                          may_be_table ? "; a table needs a header such as id,len,GC, with tabs, "
                                         "commas or semicolons, and a comment starts with #"
                                       : "");
}

static jumble_status choose_layout(struct reader *reader, jumble_error *error)
{
    struct layout *layout = &reader->table.layout;
    struct span start = reader->sheet.start;
    reader->format = reader->sheet.is_workbook ? NULL : foreign_format(start.text, start.size);
    JUMBLE_TRY(layout_find(&reader->file, start, layout, error));
    /* Some line of a foreign file may pass for a header. */
    if (reader->format && layout->title_line && memchr(start.text, '\0', start.size))
        *layout = (struct layout){0};
    if (reader->file.ignored_columns && !layout->header_line)
        options_warn(reader->file.options,
                     "--ignore-columns has no effect, as the queries have no header");
    return JUMBLE_OK;
}

static jumble_status read_lines(struct reader *reader, jumble_error *error)
{
    query_table_free(&reader->table);
    reader->table = (struct query_table){.file = &reader->file};
    reader->file.name = reader->sheet.name;
    JUMBLE_TRY(choose_layout(reader, error));
    for (struct line line;;) {
        JUMBLE_TRY(sheet_next_line(&reader->sheet, &line, error));
        if (!line.text)
            return query_table_end(&reader->table, error);
        JUMBLE_TRY(take_line(reader, (struct span){line.text, line.size}, line.number, error));
    }
}

static jumble_status holds_queries(const struct sheet *sheet, void *context, bool *fits,
                                   jumble_error *error)
{
    struct layout layout;
    JUMBLE_TRY(layout_find(context, sheet->start, &layout, error));
    *fits = layout.has_queries;
    return JUMBLE_OK;
}

static jumble_status read_sheets(struct reader *reader, const char *path, jumble_error *error)
{
    struct sheet *sheet = &reader->sheet;
    const struct sheet_wish wish = {.names = reader->texts->sheets,
                                    .is_shared = true,
                                    .what = reader->file.has_rules ? "rules" : "queries",
                                    .fits = holds_queries,
                                    .context = &reader->file};
    bool found;
    JUMBLE_TRY(sheet_open(sheet, path, reader->file.options, error));
    if (sheet->book.other)
        return JUMBLE_INVALID(error, "%s is %s: give a text file, or a table saved as CSV or .xlsx",
                              sheet->name, sheet->book.other);
    JUMBLE_TRY(sheet_choose(sheet, &wish, &found, error));
    JUMBLE_TRY(sheet_turn(sheet, &found, error));
    if (!found && sheet->book.cell_count > 0)
        return JUMBLE_INVALID(error,
                              "%s has no sheet of %s: a table needs a header such as id,len,GC; "
                              "choose a sheet with --sheet NAME",
                              sheet->book.file, wish.what);
    while (found) {
        JUMBLE_TRY(read_lines(reader, error));
        JUMBLE_TRY(sheet_turn(sheet, &found, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_query_texts_read(jumble_query_texts *texts, const char *path,
                                      jumble_error *error)
{
    size_t earlier_bytes = texts->bytes.size;
    struct reader reader = {
        .texts = texts,
        .earlier = texts->count,
        .file = {jumble_file_name(path), &texts->alphabet, texts->ignored_columns, &texts->options,
                 texts->dialect, texts->are_rules},
    };
    reader.file.sheet = &reader.sheet;
    jumble_error cause; /* a line that fails in one form is tried in another */
    jumble_status status = read_sheets(&reader, path, &cause);
    query_table_free(&reader.table);
    row_free(&reader.row);
    jumble_buffer_free(&reader.query);
    sheet_close(&reader.sheet);
    if (status == JUMBLE_OK)
        return status;
    texts->bytes.size = earlier_bytes;
    texts->count = reader.earlier;
    return JUMBLE_FAIL(error, status, "%s", cause.message);
}
