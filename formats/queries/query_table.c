#include "formats/queries/query_table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/printable.h"
#include "formats/queries/row_terms.h"
#include "formats/sequences/prose.h"
#include "query/language/values.h"

#define NO_COLUMN SIZE_MAX
#define ESCAPE_SIZE 4 /* \xNN, or %NN and a NUL */

enum warning {
    WARNING_ESCAPED,
    WARNING_HASH,
    WARNING_NUMBERED,
    WARNING_TOTAL,
    WARNING_UNNAMED,
    WARNING_SHORT,
    WARNING_QUERY,
    WARNING_FRACTION
};

static const char *const warnings[] = {
    [WARNING_ESCAPED] = ("ids with control characters, or that are not UTF-8, are written with "
                         "\\xNN; to keep accents, save the table as UTF-8"),
    [WARNING_HASH] =
        "a row that starts with # is asked too; for a comment, put a blank after the #",
    [WARNING_NUMBERED] = "rows such as '# 1' are comments, and are skipped; for an id, write #1",
    [WARNING_TOTAL] = "this row looks like a total, but is asked like any other",
    [WARNING_UNNAMED] = "cells without a header are ignored",
    [WARNING_SHORT] = "the row ends before this column; missing cells count as empty",
    [WARNING_QUERY] = "the query is ignored in rows that have other terms",
    [WARNING_FRACTION] =
        "this is read as a percentage, so a fraction such as 0.4 must be written 40",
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
    if (meaning->kind == AMOUNT_SHARE && cell.size > 2 && *cell.text == '0' &&
        strchr(".,", cell.text[1]) && !memchr(cell.text, '%', cell.size) &&
        cell.text[cell.size - 1] != '0' && cell.text[2] != '.')
        warn_once(table, WARNING_FRACTION, column);
    if (heading == HEADING_MEASURE && strcmp(meaning->term, "z") == 0 &&
        cell.text[cell.size - 1] == '+')
        cell.size -= cell.size > 1;
    if (heading == HEADING_MEASURE || heading == HEADING_CLASS ||
        (heading == HEADING_LENGTH && !has_words_for_length(cell)))
        return amount_append(&table->query, cell, meaning->kind, error);
    if (heading == HEADING_LIKE && jumble_alphabet_is_raw(table->file->alphabet))
        return append_bytes(table, column, error);
    if (memchr(cell.text, '\0', cell.size))
        return JUMBLE_INVALID(error, "a query cannot hold a NUL byte");
    return jumble_buffer_append(&table->query, cell.text, cell.size) ? JUMBLE_OK
                                                                     : JUMBLE_NO_MEMORY(error);
}

static bool gives_term(const struct query_table *table, size_t column)
{
    return table->gives[column];
}

static jumble_status append_end(struct query_table *table, size_t column, enum bound bound,
                                jumble_error *error)
{
    size_t own =
        table->columns.at[column].bound == bound ? column : table->columns.at[column].partner;
    return table->columns.at[own].bound == bound && gives_term(table, own)
               ? locate(table, own, append_value(table, own, error), error)
               : JUMBLE_OK;
}

/* The value of a term: one cell, or the two ends of a range. */
static jumble_status append_limits(struct query_table *table, size_t column, jumble_error *error)
{
    if (!table->columns.at[column].bound)
        return locate(table, column, append_value(table, column, error), error);
    JUMBLE_TRY(append_end(table, column, BOUND_LEAST, error));
    return jumble_buffer_append(&table->query, "..", 2)
               ? append_end(table, column, BOUND_MOST, error)
               : JUMBLE_NO_MEMORY(error);
}

/* Writes the row's query, with a harmless count in place of the cell in column `replaced`. */
static jumble_status write_query(struct query_table *table, size_t replaced, jumble_error *error)
{
    jumble_buffer *query = &table->query;
    query->size = 0;
    for (size_t column = 0; column < table->columns.used; column++) {
        const struct column *own = &table->columns.at[column];
        if (!gives_term(table, column) || own->heading == HEADING_QUERY ||
            own->heading == HEADING_SEQUENCE ||
            (own->partner < column && gives_term(table, own->partner)))
            continue;
        if ((query->size > 0 && !jumble_buffer_append(query, ",", 1)) ||
            !jumble_buffer_append(query, own->term, strlen(own->term)) ||
            !jumble_buffer_append(query, "=1", column == replaced ? 2 : 1))
            return JUMBLE_NO_MEMORY(error);
        if (column != replaced)
            JUMBLE_TRY(append_limits(table, column, error));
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

/* The column in which the row has a whole query or a sequence, or NO_COLUMN. */
static size_t filled_column(const struct query_table *table, enum heading heading)
{
    for (size_t column = 0; column < table->columns.used; column++)
        if (table->columns.at[column].heading == heading && gives_term(table, column))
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
    table->query.size = 0;
    return query_file_spell(table->file, row_cell(&table->row, column), &table->query)
               ? check_query(table, error)
               : JUMBLE_NO_MEMORY(error);
}

/* The query so far has only the row's lengths, with which the sequence must agree. */
static jumble_status take_sequence(struct query_table *table, size_t column, jumble_error *error)
{
    jumble_buffer *query = &table->query;
    size_t start = query->size;
    struct span cell = row_cell(&table->row, column);
    if (cell_is_formula_error(cell) || prose_is_placeholder(cell) ||
        memchr(cell.text, '\0', cell.size))
        return BAD_CELL(error, table->file, &table->row, column, "'%.*s' is no sequence",
                        SPAN_SHOWN(cell));
    if (!jumble_buffer_append(query, "like=", 5) ||
        !spelling_append_sequence(table->file->alphabet, cell, query) ||
        !jumble_buffer_append(query, "", 1))
        return JUMBLE_NO_MEMORY(error);
    const char *like = (const char *)query->data + start;
    JUMBLE_TRY(locate(table, column, query_file_check(table->file, like, error), error));
    uint64_t length = strcspn(like + 5, "~");
    for (const char *rest = start > 1 ? (const char *)query->data : NULL; rest;) {
        struct span term = next_item(&rest);
        struct span ends[2];
        uint64_t least = 0;
        uint64_t most = UINT64_MAX;
        split_range((struct span){term.text + 4, term.size - 4}, ends);
        if ((ends[0].size > 0 && !jumble_length_parse(ends[0], &least)) ||
            (ends[1].size > 0 && !jumble_length_parse(ends[1], &most)) || length < least ||
            length > most)
            return BAD_CELL(error, table->file, &table->row, filled_column(table, HEADING_LENGTH),
                            "the length is %.*s, but the sequence has %" PRIu64 " symbols: mend "
                            "one, or leave out the lengths with --ignore-columns",
                            (int)JUMBLE_MIN(term.size - 4, 60), term.text + 4, length);
    }
    jumble_buffer_drop_front(query, start);
    return JUMBLE_OK;
}

/* Whether a cell that is ignored may have been meant to narrow its row. */
static bool is_lost(const struct query_table *table, size_t column, bool has_only_length)
{
    const struct column *own = &table->columns.at[column];
    struct span cell = row_cell(&table->row, column);
    bool is_unheaded = own->heading == HEADING_EMPTY && column > 0; /* the first may number rows */
    if (cell.size == 0 || !(own->is_unasked || (is_unheaded && table->file->has_rules)))
        return false;
    return (table->file->has_rules && cell_holds_number(cell)) ||
           (has_only_length && (!own->holds_notes || cell_holds_limit(table->file, cell)));
}

/* A row of nothing but a length matches every window, and a rule that has lost a limit passes what
 * it should not. */
static jumble_status check_limits_kept(const struct query_table *table, jumble_error *error)
{
    const struct columns *columns = &table->columns;
    size_t sequence = NO_COLUMN;
    bool has_other = false;
    for (size_t column = 0; column < columns->used; column++) {
        enum heading heading = columns->at[column].heading;
        sequence = heading == HEADING_SEQUENCE ? column : sequence;
        has_other |=
            heading > HEADING_LENGTH && heading != HEADING_ANCHOR && gives_term(table, column);
    }
    bool has_only_length = !has_other && filled_column(table, HEADING_LENGTH) != NO_COLUMN;
    const char *effect = !has_only_length         ? "may pass what it should not"
                         : table->file->has_rules ? "passes every window of its length"
                                                  : "matches every window of its length";
    for (size_t column = 0; (has_only_length || table->file->has_rules) && column < columns->count;
         column++) {
        struct span cell = row_cell(&table->row, column);
        if (is_lost(table, column, has_only_length))
            return BAD_CELL(
                error, table->file, &table->row, column,
                "'%.*s' %s, but its header is no measure, and without it the row %s: "
                "name the column such as GC, GC%% or GC min, or pass --ignore-columns %zu",
                SPAN_SHOWN(cell),
                cell_holds_limit(table->file, cell) ? "looks like a limit" : "may be a limit",
                effect, column + 1);
    }
    if (sequence == NO_COLUMN || !has_only_length)
        return JUMBLE_OK;
    return BAD_CELL(error, table->file, &table->row, JUMBLE_MIN(sequence, table->row.count - 1),
                    "%s", "the row has a length but no sequence, and would match every window");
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
    bool has_news = row_terms_choose(&table->columns, table->file, &table->row, table->gives);
    JUMBLE_TRY(check_limits_kept(table, error));
    if (has_news || !table->has_rows)
        columns_tell(&table->columns, table->file);
    table->has_rows = true;
    size_t whole = filled_column(table, HEADING_QUERY);
    size_t sequence = filled_column(table, HEADING_SEQUENCE);
    if (whole != NO_COLUMN)
        JUMBLE_TRY(check_uncut(table, whole, error));
    JUMBLE_TRY(check_width(table, error));
    JUMBLE_TRY(write_query(table, NO_COLUMN, error));
    if (sequence != NO_COLUMN)
        JUMBLE_TRY(take_sequence(table, sequence, error));
    else if (whole != NO_COLUMN && table->query.size == 1)
        JUMBLE_TRY(locate(table, whole, take_whole_query(table, whole, error), error));
    else
        JUMBLE_TRY(take_terms(table, whole, error));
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
    JUMBLE_TRY(columns_read(&table->columns, table->file, &table->row, error));
    table->gives = jumble_allocate(table->columns.count, sizeof *table->gives);
    return table->gives ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static void doubt_comment(struct query_table *table, struct span line, uint64_t number)
{
    if (table->warned >> WARNING_NUMBERED & 1 || !line_is_numbered(line, table->layout.separator))
        return;
    table->warned |= 1U << WARNING_NUMBERED;
    options_warn(table->file->options, "%s: %s", sheet_place(table->file->sheet, number, 0).text,
                 warnings[WARNING_NUMBERED]);
}

jumble_status query_table_take(struct query_table *table, struct span line, uint64_t number,
                               bool *ready, jumble_error *error)
{
    struct row *row = &table->row;
    *ready = false;
    if (number < table->layout.header_line)
        return JUMBLE_OK;
    if (number == table->layout.header_line) {
        line = header_uncommented(line);
    } else if (!row->open && line_is_comment(line, table->columns.count, table->layout.separator)) {
        doubt_comment(table, line, number);
        return JUMBLE_OK;
    }
    jumble_status status = row_feed(row, line, number, table->layout.separator, error);
    JUMBLE_TRY(locate(table, row->count - 1, status, error));
    if (row->open)
        return JUMBLE_OK;
    if (table->columns.count == 0)
        return read_header(table, error);
    if (row_filled(row) == 0 && !cell_is_given(&table->columns, table->file, row, 0))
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
    free(table->gives);
    row_free(&table->row);
    jumble_buffer_free(&table->label);
    jumble_buffer_free(&table->query);
}
