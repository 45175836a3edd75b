#include "formats/sequences/table_rows.h"

#include <ctype.h>
#include <stdio.h>

#include "formats/sequences/content.h"
#include "formats/sequences/prose.h"
#include "formats/sequences/table_notes.h"
#include "formats/sheets/margins.h"

#define MAX_WARNINGS 10
#define EXCEL_CELL 32767 /* characters, past which it cuts a text without a word */

static bool has_blanks(const struct table *table)
{
    return table->shape.sample.separator == BY_WORDS || table->shape.sample.separator == BY_PHRASES;
}

static struct place place_of(const struct table *table, size_t column)
{
    const struct row *row = &table->row;
    return sheet_place(&table->sheet, row->cells[JUMBLE_MIN(column, row->count - 1)].line, column);
}

#define BAD_CELL(table, column, format, ...)                                                       \
    BAD_FILE((table)->parser->error, "%s: " format, place_of(table, column).text, __VA_ARGS__)

static void warn(struct table *table, size_t column, const char *message)
{
    const jumble_read_options *options = table->parser->names.options;
    if (++table->warnings <= MAX_WARNINGS)
        options_warn(options, "%s: %s", place_of(table, column).text, message);
    else if (table->warnings == MAX_WARNINGS + 1)
        options_warn(options, "%s: further warnings about its rows are not shown",
                     table->sheet.name);
}

static struct look look_at(const struct table *table, size_t column)
{
    return table_look(table->parser->alphabet, row_cell(&table->row, column));
}

static bool append_name(jumble_buffer *name, struct span text)
{
    text.size = JUMBLE_MIN(text.size, JUMBLE_MAX_RECORD_NAME + 1);
    char *out = (char *)jumble_buffer_room(name, text.size + 1);
    if (!out)
        return false;
    for (size_t at = 0; at < text.size; name->size++) {
        size_t blank = blank_size(text.text + at, text.size - at);
        *out++ = (char)(blank ? '_' : text.text[at]);
        at += blank ? blank : 1;
    }
    return true;
}

/* Without the > of FASTA, and the colon of "name: sequence". */
static struct span name_of(const struct table *table)
{
    struct span name = row_cell(&table->row, table->columns.name);
    size_t mark = name.size > 1 && *name.text == '>';
    name = (struct span){name.text + mark, name.size - mark};
    if (has_blanks(table) && name.size > 1 && strchr(":=", name.text[name.size - 1]))
        name.size--;
    return span_trimmed(name);
}

/* A spreadsheet turns a name such as SEPT2 or 1-3 into a date. */
static bool is_date(struct span name)
{
    for (size_t i = 0; i < name.size; i++)
        if (i == 4 || i == 7 ? name.text[i] != '-' : name.text[i] < '0' || name.text[i] > '9')
            return false;
    return name.size == 10;
}

/* With several columns of sequences, a name ends in its column's heading or number. */
static jumble_status begin_record(struct table *table, size_t column)
{
    struct parser *parser = table->parser;
    struct span name = name_of(table);
    char number[24];
    if (name.size > 0 && cell_is_formula_error(name))
        return BAD_CELL(table, table->columns.name, "%s", formula_advice(name));
    if (table->sheet.is_workbook && is_date(name))
        warn(table, table->columns.name,
             "the name is a date, which a spreadsheet may have made of it");
    if (table->columns.name == NO_INDEX) {
        uint64_t rows = parser->names.records / table->columns.count;
        name = (struct span){number, (size_t)snprintf(number, sizeof number, "%" PRIu64, rows + 1)};
    }
    table->name.size = 0;
    bool fits = jumble_buffer_append(&table->name, ">", 1) && append_name(&table->name, name);
    if (table->columns.count > 1 && name.size > 0) {
        struct span end = table_heading(&table->shape, column);
        if (end.size == 0)
            end = (struct span){number, (size_t)snprintf(number, sizeof number, "%zu", column + 1)};
        fits = fits && jumble_buffer_append(&table->name, "_", 1) && append_name(&table->name, end);
    }
    if (!fits)
        return JUMBLE_NO_MEMORY(parser->error);
    const struct line header = {(const char *)table->name.data, table->name.size,
                                table->row.cells[0].line, false};
    JUMBLE_TRY(parser_add_record(parser, &header));
    return !parser->describes || jumble_buffer_append(&parser->batch.names, "", 1)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(parser->error);
}

/* Whether a cell reads as words, such as Thanks, which would pass for a peptide. */
static bool is_wordy(const struct table *table, size_t column)
{
    struct span cell = row_cell(&table->row, column);
    if (cell.size == 0 || (cell.size > 1 && residue_kind(cell.text[1]) & ALL_CAPITALS) ||
        residues_are_bases(cell))
        return false;
    struct look look = look_at(table, column);
    return look.grade < GRADE_LIKELY && look.grade > GRADE_NUMBER && !look.is_nucleic &&
           !(residues_kind(cell) & ALL_CAPITALS) &&
           (table->has_capitals || !(residues_kind(cell) & ALL_SMALL));
}

static void warn_of_cell(struct table *table, size_t column, const char *remark)
{
    char message[JUMBLE_MESSAGE_SIZE];
    snprintf(message, sizeof message, "'%.*s' %s", SPAN_SHOWN(row_cell(&table->row, column)),
             remark);
    warn(table, column, message);
}

/* For one of the columns of sequences, by its number among those. */
static enum note note_in(const struct table *table, size_t index)
{
    const jumble_alphabet *given = table->parser->alphabet;
    struct span cell = row_cell(&table->row, table->columns.sequences[index]);
    if (!table->may_have_notes || cell.size == 0 || *cell.text == '#' || *cell.text == '>')
        return NOTE_NONE;
    bool has_bases = table->molecules[index] == MOLECULE_NUCLEOTIDES &&
                     !(given && strcmp(given->name, "protein") == 0);
    return has_bases ? note_among_bases(cell) : note_among_peptides(cell);
}

static jumble_status take_cell(struct table *table, size_t column, enum note note)
{
    struct span cell = row_cell(&table->row, column);
    if (cell_is_formula_error(cell))
        return BAD_CELL(table, column, "'%.*s' is no sequence: %s", SPAN_SHOWN(cell),
                        formula_advice(cell));
    if (cell.size > 0 && *cell.text == '>' && !parser_is_claimed(table->parser, '>')) {
        struct span header = text_next_line(&cell);
        if (cell.size == 0 || memchr(cell.text, '>', cell.size))
            return BAD_CELL(table, column,
                            "'%.*s' is a header of FASTA: save that as text, or give each name and "
                            "its sequence a row",
                            SPAN_SHOWN(header));
        warn(table, column, "the cell's first line is a header of FASTA, and is skipped");
    }
    JUMBLE_TRY(begin_record(table, column));
    if (cell.size == 0) {
        warn(table, column, "the row has no sequence here, so its record is empty");
        return JUMBLE_OK;
    }
    if (note == NOTE_SURE) {
        warn_of_cell(table, column, "is not sequence, so the record is empty");
        return JUMBLE_OK;
    }
    if ((note == NOTE_MAYBE || (is_wordy(table, column) && residues_kind(cell) & ALL_UNGAPPED &&
                                !notation_starts_with_triplet(cell))) &&
        !prose_is_placeholder(cell))
        warn(table, column, "the cell looks like a word, but is read as a sequence");
    if (cell.size == EXCEL_CELL)
        warn(table, column, "the sequence has 32,767 characters, at which Excel cuts a cell short");
    return content_take_cell(table->parser, cell, table->row.cells[column].line);
}

/* Whether the first or the last word of a cell could be part of the bases beside it. */
static bool ends_in_bases(struct span cell, bool at_end)
{
    const char *blank = at_end ? memrchr(cell.text, ' ', cell.size) : NULL;
    struct span word = at_end && blank
                           ? (struct span){blank + 1, (size_t)(cell.text + cell.size - blank - 1)}
                           : (struct span){cell.text, at_end ? 0 : cell.size};
    return word.size > (at_end ? 2U : 0U) && residues_are_bases(word) &&
           residues_kind(word) & (ALL_CAPITALS | ALL_SMALL);
}

/* Where only blanks part the cells, a sequence in uneven pieces would lose some of them. */
static jumble_status check_words(const struct table *table)
{
    const struct row *row = &table->row;
    size_t first = table->columns.sequences[0];
    struct span cell = row_cell(row, first);
    struct look look = look_at(table, first);
    bool is_asked = table->parser->table.sequence_columns != NULL;
    bool is_cut =
        look.is_nucleic && ((first > 0 && ends_in_bases(row_cell(row, first - 1), true)) ||
                            (!is_asked && first + 1 != table->columns.name &&
                             ends_in_bases(row_cell(row, first + 1), false)));
    is_cut |= !look.is_nucleic && !is_asked && first + 1 >= table->width &&
              look_at(table, first + 1).grade >= GRADE_LIKELY;
    bool is_word = look.grade < GRADE_LIKELY && !look.is_nucleic && cell.size > 0 &&
                   !(residues_kind(cell) & ALL_CAPITALS) && !table->shape.knows_header &&
                   !is_asked && !prose_is_placeholder(cell);
    if (!is_cut && !is_word &&
        (table->shape.sample.separator == BY_PHRASES || row->count == table->width))
        return JUMBLE_OK;
    return BAD_CELL(table, first, "%s",
                    "there is no telling which words of the row are its sequence: part the "
                    "columns with tabs or commas");
}

/* A cell too many means that the others may have shifted, as after a name with a comma. */
static jumble_status check_width(struct table *table)
{
    const struct row *row = &table->row;
    size_t first = table->columns.sequences[0];
    for (size_t column = table->width; column < row->count; column++) {
        struct span cell = row_cell(row, column);
        if (cell.size == 0)
            continue;
        struct look look = look_at(table, column);
        bool is_sequence = look.grade == GRADE_SURE || (look.is_nucleic && column == first + 1) ||
                           (look.grade == GRADE_LIKELY && !look_at(table, first).is_nucleic);
        if (table->sheet.has_tabs && !is_sequence)
            continue;
        if (table->sheet.has_tabs ||
            (!is_sequence && look_at(table, first).grade >= GRADE_LIKELY)) {
            warn(table, column, "the cells past the table's last column are ignored");
            return JUMBLE_OK;
        }
        return BAD_CELL(table, column,
                        "'%.*s' lies past the table's last column: give it a header, or quote the "
                        "cell that holds a separator",
                        SPAN_SHOWN(cell));
    }
    return JUMBLE_OK;
}

/* A row without a sequence in its place may have one in another cell. */
static jumble_status check_strays(const struct table *table)
{
    const struct row *row = &table->row;
    size_t first = table->columns.sequences[0];
    for (size_t column = 0; column < row->count; column++) {
        struct span cell = row_cell(row, column);
        bool is_stray =
            look_at(table, column).grade == GRADE_SURE &&
            !tally_is_likely(sample_tally(&table->shape.sample, table->shape.first, column));
        if (is_stray || (row->count == 1 && cell.size > 12 &&
                         residues_are_bases((struct span){cell.text + cell.size - 12, 12})))
            return BAD_CELL(table, column,
                            "'%.*s' seems to hold a sequence, but those are in column %zu",
                            SPAN_SHOWN(cell), first + 1);
    }
    return JUMBLE_OK;
}

/* Says whether a row without a sequence is a record. A form has rows that nobody filled in, and a
 * report has notes and totals below its rows. */
static jumble_status judge_empty(struct table *table, bool *is_record)
{
    const struct row *row = &table->row;
    struct span name = name_of(table);
    size_t first = table->columns.sequences[0];
    JUMBLE_TRY(check_strays(table));
    bool is_apart = row->cells[0].line > table->last_line + 1 && row_filled(row) == 1;
    bool is_short = row->count <= first && !table->sheet.has_tabs;
    *is_record =
        name.size > 0 && !is_apart &&
        !(is_short && (memchr(name.text, ' ', name.size) || !isalnum((uint8_t)*name.text))) &&
        !span_is(name, "total") && !span_is(name, "sum");
    if (!*is_record && (name.size > 0 || table->columns.name == NO_INDEX || is_apart))
        warn(table, first, "the row has no sequence, and is skipped");
    return JUMBLE_OK;
}

static bool repeats_header(const struct table *table)
{
    size_t first = table->columns.sequences[0];
    struct span heading = table_heading(&table->shape, first);
    struct span cell = row_cell(&table->row, first);
    return cell.size > 0 && cell.size == heading.size &&
           memcmp(cell.text, heading.text, cell.size) == 0;
}

/* Whether a row with something in its one column of sequences is a footer, or more of the header.
 */
static bool is_margin(const struct table *table, enum note note)
{
    size_t column = table->columns.sequences[0];
    struct span name = name_of(table);
    bool is_apart = table->row.cells[0].line > table->last_line + 1;
    if (table->columns.count > 1 || !table->may_have_notes)
        return false;
    if (note == NOTE_SURE && table->columns.name != NO_INDEX &&
        (name.size == 0 || *name.text == '('))
        return true;
    if (!is_apart && !span_is(name, "total"))
        return false;
    struct look look = look_at(table, column);
    return note == NOTE_SURE ||
           (look.grade < GRADE_LIKELY && !look.is_nucleic && table_role(name) == ROLE_OTHER);
}

static jumble_status take_row(struct table *table)
{
    const struct table_columns *columns = &table->columns;
    const struct row *row = &table->row;
    bool is_record = false;
    for (size_t i = 0; i < columns->count; i++)
        is_record |= row_cell(row, columns->sequences[i]).size > 0;
    if (!is_record && row_filled(row) == 0)
        return JUMBLE_OK;
    if (repeats_header(table)) {
        warn(table, columns->sequences[0], "the header comes again, and is skipped");
        return JUMBLE_OK;
    }
    enum note note = note_in(table, 0);
    bool is_alone = columns->sequences[0] == 0 && table->width > 1 && is_wordy(table, 0) &&
                    row_filled(row) == 1 && *row_cell(row, 0).text != '#';
    if (is_record && (is_alone || is_margin(table, note))) {
        JUMBLE_TRY(check_strays(table));
        warn(table, columns->sequences[0], "the row looks like a note, and is skipped");
        return JUMBLE_OK;
    }
    if (is_record)
        JUMBLE_TRY(has_blanks(table) ? check_words(table) : check_width(table));
    else
        JUMBLE_TRY(judge_empty(table, &is_record));
    if (note == NOTE_SURE)
        JUMBLE_TRY(check_strays(table));
    struct span first = row_cell(row, 0);
    if (is_record && first.size > 1 && *first.text == '#' && isalpha((uint8_t)first.text[1]) &&
        !row->cells[0].quoted)
        warn(table, 0,
             "a row that starts with # is read too; for a comment, put a blank after the #");
    for (size_t i = 0; is_record && i < columns->count; i++)
        JUMBLE_TRY(take_cell(table, columns->sequences[i], i == 0 ? note : note_in(table, i)));
    return JUMBLE_OK;
}

/* A comment with a sequence in its place may be a row whose name starts with #. */
static jumble_status doubt_comment(struct table *table, struct span text, uint64_t number)
{
    const struct table_shape *shape = &table->shape;
    struct row *row = &table->row;
    size_t column = table->columns.sequences[0];
    if (shape->header != NO_INDEX && number <= shape->sample.rows[shape->header].line)
        return JUMBLE_OK;
    jumble_status status = table_split(row, header_uncommented(text), number,
                                       shape->sample.separator, table->parser->alphabet, NULL);
    row->open = false;
    if (status == JUMBLE_RESOURCE_EXHAUSTED)
        return JUMBLE_NO_MEMORY(table->parser->error);
    if (status == JUMBLE_OK && row->count > 1 && look_at(table, column).grade >= GRADE_LIKELY)
        warn(table, column, "the row has a sequence, but starts as a comment does, and is skipped");
    return JUMBLE_OK;
}

jumble_status table_take_line(struct table *table, const struct line *line)
{
    struct row *row = &table->row;
    jumble_error *error = table->parser->error;
    struct span text = {line->text, line->size};
    char separator = table->shape.sample.separator;
    if (!row->open && table_is_comment(text, table->width, separator)) {
        table->last_line += table->last_line + 1 == line->number;
        return doubt_comment(table, text, line->number);
    }
    if (line->number < table->first_line)
        return JUMBLE_OK;
    jumble_status status =
        table_split(row, text, line->number, separator, table->parser->alphabet, error);
    if (status == JUMBLE_INVALID_ARGUMENT)
        return BAD_CELL(table, row->count - 1, "%s", error->message);
    JUMBLE_TRY(status);
    if (row->open)
        return sheet_check_held(&table->sheet, row->text.size, row->cells[0].line, error);
    uint64_t records = table->parser->names.records;
    JUMBLE_TRY(take_row(table));
    table->last_line = table->parser->names.records > records ? line->number : table->last_line;
    return JUMBLE_OK;
}

jumble_status table_end_rows(const struct table *table)
{
    return table->row.open ? BAD_CELL(table, table->row.count - 1, "%s",
                                      "the quote that opens this cell is never closed")
                           : JUMBLE_OK;
}
