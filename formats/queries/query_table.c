#include "formats/queries/query_table.h"

#include <stdio.h>
#include <string.h>

#include "base/printable.h"
#include "formats/queries/amounts.h"
#include "query/language/values.h"

#define NO_COLUMN SIZE_MAX
#define ESCAPE_SIZE 4 /* \xNN, or %NN and a NUL */

enum warning {
    WARNING_ESCAPED,
    WARNING_HASH,
    WARNING_TOTAL,
    WARNING_UNNAMED,
    WARNING_SHORT,
    WARNING_QUERY
};

static const char *const warnings[] = {
    [WARNING_ESCAPED] = ("ids with control characters, or that are not UTF-8, are written with "
                         "\\xNN; to keep accents, save the table as UTF-8"),
    [WARNING_HASH] =
        "a row that starts with # is asked too; for a comment, put a blank after the #",
    [WARNING_TOTAL] = "this row looks like a total, but is asked like any other",
    [WARNING_UNNAMED] = "cells without a header are ignored",
    [WARNING_SHORT] = "the row ends before this column; missing cells count as empty",
    [WARNING_QUERY] = "the query is ignored in rows that have other terms",
};

static void warn_once(struct query_table *table, enum warning kind, size_t column)
{
    if (table->warned >> kind & 1)
        return;
    table->warned |= 1U << kind;
    const struct row *row = &table->row;
    options_warn(
        table->file->options, "%s: %s",
        sheet_place(table->file->sheet, row->cells[JUMBLE_MIN(column, row->count - 1)].line, column)
            .text,
        warnings[kind]);
}

/* Adds a cell's place to the message of a fault in it. */
static jumble_status locate(const struct query_table *table, size_t column, jumble_status status,
                            jumble_error *error)
{
    if (status != JUMBLE_INVALID_ARGUMENT)
        return status;
    return BAD_CELL(error, table->file, &table->row, column, "%s", error->message);
}

/* In bytes, a cell may hold what a query has to write in hex. */
static jumble_status append_bytes(struct query_table *table, size_t column, jumble_error *error)
{
    struct span text = row_untrimmed(&table->row, column);
    if (!table->row.cells[column].quoted && row_cell(&table->row, column).size != text.size)
        return JUMBLE_INVALID(error, "the blanks around the text may be padding or part of it: "
                                     "remove them, quote the cell, or write %%20");
    jumble_buffer *query = &table->query;
    char *out = (char *)jumble_buffer_room(query, ESCAPE_SIZE * text.size + 1);
    if (!out)
        return JUMBLE_NO_MEMORY(error);
    memcpy(out, text.text, text.size);
    out[text.size] = '\0';
    bool printable = strlen(out) == text.size && jumble_is_printable(out);
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = (uint8_t)text.text[i];
        bool outer_blank = byte == ' ' && (i == 0 || i + 1 == text.size);
        if (byte == ',' || byte < ' ' || outer_blank || (byte >= 0x7f && !printable))
            out += snprintf(out, ESCAPE_SIZE, "%%%02X", byte);
        else
            *out++ = (char)byte;
    }
    query->size = (size_t)(out - (char *)query->data);
    return JUMBLE_OK;
}

/* Whether it is all, or lengths such as 1kb or 500..2kb. */
static bool has_words_for_length(struct span cell)
{
    struct span ends[2];
    uint64_t length;
    split_range(cell, ends);
    return span_is(cell, "all") || ((ends[0].size == 0 || jumble_length_parse(ends[0], &length)) &&
                                    (ends[1].size == 0 || jumble_length_parse(ends[1], &length)));
}

static jumble_status append_value(struct query_table *table, size_t column, jumble_error *error)
{
    struct span cell = row_cell(&table->row, column);
    const struct column *meaning = &table->columns.at[column];
    enum heading heading = meaning->heading;
    if (span_is(cell, UNCALCULATED))
        return JUMBLE_INVALID(error, "%s", formula_advice(cell));
    if (heading == HEADING_MEASURE || heading == HEADING_CLASS ||
        (heading == HEADING_LENGTH && !has_words_for_length(cell)))
        return amount_append(&table->query, cell,
                             heading == HEADING_MEASURE && strchr(meaning->term, '%'), error);
    if (heading == HEADING_LIKE && jumble_alphabet_is_raw(table->file->alphabet))
        return append_bytes(table, column, error);
    if (memchr(cell.text, '\0', cell.size))
        return JUMBLE_INVALID(error, "a query cannot hold a NUL byte");
    return jumble_buffer_append(&table->query, cell.text, cell.size) ? JUMBLE_OK
                                                                     : JUMBLE_NO_MEMORY(error);
}

static bool gives_term(const struct query_table *table, size_t column)
{
    const struct column *meaning = &table->columns.at[column];
    const struct row *row = &table->row;
    if (!meaning->term || column >= row->count)
        return false;
    if (meaning->heading == HEADING_LIKE && row->cells[column].quoted &&
        jumble_alphabet_is_raw(table->file->alphabet))
        return row->cells[column].size > 0;
    return row_cell(row, column).size > 0;
}

/* Writes the row's query, with a harmless count in place of the cell in column `replaced`. */
static jumble_status write_query(struct query_table *table, size_t replaced, jumble_error *error)
{
    jumble_buffer *query = &table->query;
    query->size = 0;
    for (size_t column = 0; column < table->columns.used; column++) {
        if (!gives_term(table, column) || table->columns.at[column].heading == HEADING_QUERY)
            continue;
        const char *term = table->columns.at[column].term;
        if ((query->size > 0 && !jumble_buffer_append(query, ",", 1)) ||
            !jumble_buffer_append(query, term, strlen(term)) ||
            !jumble_buffer_append(query, "=1", column == replaced ? 2 : 1))
            return JUMBLE_NO_MEMORY(error);
        if (column != replaced)
            JUMBLE_TRY(locate(table, column, append_value(table, column, error), error));
    }
    return jumble_buffer_append(query, "", 1) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status check_query(const struct query_table *table, jumble_error *error)
{
    return query_file_check(table->file, (const char *)table->query.data, error);
}

/* The column to name for a malformed query: the like, or else one whose cell alone is at fault, or
 * else the first. */
static size_t blame(struct query_table *table)
{
    size_t first = NO_COLUMN;
    for (size_t column = 0; column < table->columns.used; column++)
        if (gives_term(table, column) && table->columns.at[column].heading == HEADING_LIKE)
            return column;
    for (size_t column = table->columns.used; column-- > 0;) {
        if (!gives_term(table, column))
            continue;
        jumble_error unused;
        if (write_query(table, column, &unused) == JUMBLE_OK &&
            check_query(table, &unused) == JUMBLE_OK)
            return column;
        first = column;
    }
    return first;
}

static jumble_status write_label(struct query_table *table, jumble_error *error)
{
    size_t column = 0;
    while (column < table->columns.used && table->columns.at[column].heading != HEADING_ID)
        column++;
    struct span id = row_cell(&table->row, column < table->columns.used ? column : NO_COLUMN);
    size_t room = ESCAPE_SIZE * id.size + 1;
    table->label.size = 0;
    char *label = (char *)jumble_buffer_room(&table->label, room);
    if (!label)
        return JUMBLE_NO_MEMORY(error);
    jumble_printable_copy(label, room, id.text, id.size);
    table->label.size = strlen(label) + 1;
    if (table->label.size != id.size + 1)
        warn_once(table, WARNING_ESCAPED, column);
    if (span_is(id, "total") || span_is(id, "sum"))
        warn_once(table, WARNING_TOTAL, column);
    return JUMBLE_OK;
}

/* A cell past the header's end means that the cells may have shifted, as after an unquoted 1,5. */
static jumble_status check_width(struct query_table *table, jumble_error *error)
{
    const struct columns *columns = &table->columns;
    const struct row *row = &table->row;
    if (row->count < columns->used && !table->file->sheet->has_tabs)
        warn_once(table, WARNING_SHORT, row->count);
    for (size_t column = 0; column < row->count; column++) {
        if (column < columns->count && columns->at[column].heading != HEADING_EMPTY)
            continue;
        struct span cell = row_cell(row, column);
        if (cell.size == 0)
            continue;
        if (!table->file->sheet->has_tabs &&
            (column >= columns->count || (column >= columns->named && amount_is_likely(cell))))
            return BAD_CELL(error, table->file, row, column,
                            "'%.*s' has no header: name its column, or quote the cell that holds "
                            "a separator",
                            SPAN_SHOWN(cell));
        warn_once(table, WARNING_UNNAMED, column);
    }
    return JUMBLE_OK;
}

/* The column in which the row has a whole query, or NO_COLUMN. */
static size_t query_column(const struct query_table *table)
{
    for (size_t column = 0; column < table->columns.used; column++)
        if (table->columns.at[column].heading == HEADING_QUERY && gives_term(table, column))
            return column;
    return NO_COLUMN;
}

/* Its first term alone might pass for the whole of a query that its commas have cut up. */
static jumble_status check_uncut(const struct query_table *table, size_t column,
                                 jumble_error *error)
{
    struct span cell = row_cell(&table->row, column);
    struct span next = row_cell(&table->row, column + 1);
    if (table->layout.separator != ',' || table->row.cells[column].quoted ||
        !memchr(cell.text, '=', cell.size) || !memchr(next.text, '=', next.size))
        return JUMBLE_OK;
    return BAD_CELL(error, table->file, &table->row, column,
                    "the query seems to go on in the next cell: put it in quotes, as in "
                    "\"%.*s,%.*s\"",
                    SPAN_SHOWN(cell), SPAN_SHOWN(next));
}

static jumble_status take_whole_query(struct query_table *table, size_t column, jumble_error *error)
{
    table->query.size = 0;
    JUMBLE_TRY(append_value(table, column, error));
    return jumble_buffer_append(&table->query, "", 1) ? check_query(table, error)
                                                      : JUMBLE_NO_MEMORY(error);
}

static jumble_status take_terms(struct query_table *table, size_t whole, jumble_error *error)
{
    if (table->query.size == 1)
        return BAD_CELL(error, table->file, &table->row, 0, "%s",
                        "the row asks nothing: fill in a query, a length, a count or a like, or "
                        "start the line with '# '");
    if (whole != NO_COLUMN && table->file->has_rules)
        return BAD_CELL(error, table->file, &table->row, whole, "%s",
                        "the row has a whole rule and other terms: keep one or the other");
    if (whole != NO_COLUMN) /* as in release 1.0, where the column could hold anything */
        warn_once(table, WARNING_QUERY, whole);
    jumble_status status = check_query(table, error);
    return status == JUMBLE_OK ? status : locate(table, blame(table), status, error);
}

static jumble_status read_row(struct query_table *table, jumble_error *error)
{
    size_t whole = query_column(table);
    if (whole != NO_COLUMN)
        JUMBLE_TRY(check_uncut(table, whole, error));
    JUMBLE_TRY(check_width(table, error));
    JUMBLE_TRY(write_query(table, NO_COLUMN, error));
    JUMBLE_TRY(whole != NO_COLUMN && table->query.size == 1
                   ? locate(table, whole, take_whole_query(table, whole, error), error)
                   : take_terms(table, whole, error));
    struct span first = row_cell(&table->row, 0);
    if (first.size > 0 && *first.text == '#' && !table->row.cells[0].quoted)
        warn_once(table, WARNING_HASH, 0);
    return write_label(table, error);
}

static jumble_status read_header(struct query_table *table, jumble_error *error)
{
    if (table->layout.title_line)
        options_warn(table->file->options,
                     "%s, line %" PRIu64 ": skipped the text above the header in line %" PRIu64,
                     table->file->name, table->layout.title_line, table->layout.header_line);
    return columns_read(&table->columns, table->file, &table->row, error);
}

jumble_status query_table_take(struct query_table *table, struct span line, uint64_t number,
                               bool *ready, jumble_error *error)
{
    struct row *row = &table->row;
    *ready = false;
    if (number < table->layout.header_line)
        return JUMBLE_OK;
    if (number == table->layout.header_line)
        line = header_uncommented(line);
    else if (!row->open && line_is_comment(line, table->columns.count, table->layout.separator))
        return JUMBLE_OK;
    jumble_status status = row_feed(row, line, number, table->layout.separator, error);
    JUMBLE_TRY(locate(table, row->count - 1, status, error));
    if (row->open)
        return JUMBLE_OK;
    if (table->columns.count == 0)
        return read_header(table, error);
    if (row_filled(row) == 0 && !gives_term(table, 0))
        return JUMBLE_OK;
    JUMBLE_TRY(read_row(table, error));
    *ready = true;
    return JUMBLE_OK;
}

jumble_status query_table_end(const struct query_table *table, jumble_error *error)
{
    if (!table->row.open)
        return JUMBLE_OK;
    return BAD_CELL(error, table->file, &table->row, table->row.count - 1, "%s",
                    "the quote that opens this cell is never closed");
}

void query_table_free(struct query_table *table)
{
    columns_free(&table->columns);
    row_free(&table->row);
    jumble_buffer_free(&table->label);
    jumble_buffer_free(&table->query);
}
