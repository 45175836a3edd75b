/* The reader of files of queries. It reads a query per line, unless it finds the header of a table.
 */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "formats/input/formats.h"
#include "formats/queries/query_list.h"
#include "formats/queries/query_table.h"
#include "formats/queries/texts.h"
#include "formats/sheets/choice.h"
#include "query/language/measures.h"

struct reader {
    jumble_query_texts *texts;
    size_t earlier; /* of them, from before this file */
    struct query_file file;
    struct sheet sheet;
    const char *format; /* that the file seems to have, if it is not ours */
    struct query_list list;
    struct query_table table; /* in use if its layout has a header */
};

/* Whether the line is one number, or starts with one that has decimals, as a peak does. */
static bool starts_with_mass(const jumble_alphabet *alphabet, struct span line)
{
    line = span_trimmed(line);
    size_t digits = 0;
    while (digits < line.size && isdigit((uint8_t)line.text[digits]))
        digits++;
    return digits > 1 &&
           (digits == line.size || (digits + 1 < line.size && line.text[digits] == '.' &&
                                    isdigit((uint8_t)line.text[digits + 1]))) &&
           jumble_measure_find(jumble_measures, alphabet, (struct span){"mass", 4});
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
    size_t column = 0;
    jumble_status status = number == table->layout.sep_line
                               ? JUMBLE_OK
                               : query_list_take(&reader->list, line, number, &column, error);
    if (status != JUMBLE_INVALID_ARGUMENT || reader->list.header_line)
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
    if (may_be_table && starts_with_mass(reader->file.alphabet, line))
        return JUMBLE_INVALID(error,
                              "%s, line %" PRIu64 ": '%.*s' is no query; if this is a list of "
                              "masses, add the header mass, or for ions the headers mz and z",
                              reader->file.name, number, SPAN_SHOWN(line));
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
            return reader->table.layout.header_line ? query_table_end(&reader->table, error)
                                                    : query_list_end(&reader->list, error);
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
    reader->texts->has_read_workbook |= sheet->is_workbook;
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
                 texts->dialect, texts->are_rules, &reader.sheet},
    };
    reader.list = (struct query_list){.texts = texts, .file = &reader.file};
    jumble_error cause; /* a line that fails in one form is tried in another */
    jumble_status status = read_sheets(&reader, path, &cause);
    query_table_free(&reader.table);
    query_list_free(&reader.list);
    sheet_close(&reader.sheet);
    if (status == JUMBLE_OK)
        return status;
    texts->bytes.size = earlier_bytes;
    texts->count = reader.earlier;
    return JUMBLE_FAIL(error, status, "%s", cause.message);
}
