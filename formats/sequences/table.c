/* The first rows of a text or a sheet settle its shape and its columns. Then its rows stream
 * through, one at a time. */
#include "formats/sequences/table.h"

#include <stdlib.h>

#include "formats/input/formats.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/table_rows.h"
#include "formats/sheets/choice.h"
#include "formats/sheets/margins.h"

static void announce_top(const struct table *table)
{
    const struct table_shape *shape = &table->shape;
    const struct sample_row *rows = shape->sample.rows;
    const jumble_read_options *options = table->parser->names.options;
    size_t top = JUMBLE_MIN(shape->header, shape->first);
    size_t title = 0;
    while (title < top && rows[title].is_comment)
        title++;
    if (title < top)
        options_warn(options,
                     "%s, line %" PRIu64 ": skipped the text above the %s in line %" PRIu64,
                     table->sheet.name, rows[title].line,
                     top == shape->header ? "header" : "first sequence", rows[top].line);
    if (shape->doubts_names)
        options_warn(options,
                     "%s, line %" PRIu64 ": '%.*s' is taken for a name, as is the first word of "
                     "each line: if it is sequence too, put a line such as '>name' above it, "
                     "or else give --sequence-column 2",
                     table->sheet.name, rows[shape->first].line,
                     SPAN_SHOWN(row_cell(&rows[shape->first].row, 0)));
    if (top == shape->header && !shape->knows_header && !rows[top].is_comment)
        options_warn(
            options, "%s, line %" PRIu64 ": taken as the header, since '%.*s' is no sequence",
            table->sheet.name, rows[top].line, SPAN_SHOWN(table_heading(shape, shape->column)));
}

/* By the cells that look like sequences, so that no note has a say. */
static enum molecule molecule_in(const struct table *table, size_t column)
{
    const jumble_alphabet *given = table->parser->alphabet;
    struct column_tally tally = sample_tally(&table->shape.sample, table->shape.first, column);
    if (!notation_applies(given) || tally.likely == 0)
        return MOLECULE_UNKNOWN;
    if (tally.nucleic == 0)
        return MOLECULE_PROTEIN;
    return 2 * tally.nucleic >= tally.likely && 2 * tally.sure + tally.nucleic > tally.likely
               ? MOLECULE_NUCLEOTIDES
               : MOLECULE_UNKNOWN;
}

/* Only a form has notes among its letters. In other text, words are a sign that it is no table. */
static bool may_have_notes(const struct table *table)
{
    const struct table_shape *shape = &table->shape;
    char separator = shape->sample.separator;
    struct column_tally tally =
        sample_tally(&shape->sample, shape->first, table->columns.sequences[0]);
    if (tally.letters == 0 || !notation_applies(table->parser->alphabet))
        return false;
    struct span heading = table_heading(shape, shape->column);
    bool has_cells = separator != BY_WORDS && separator != BY_PHRASES &&
                     shape->sample.rows[shape->first].row.count > 1;
    bool is_list = shape->sample.width == 1 && shape->header == 0 &&
                   (residues_kind(heading) & ALL_LETTERS || table_role(heading) == ROLE_SEQUENCE);
    bool is_plain = 2 * tally.likely > tally.rows && shape->first <= 1;
    return table->sheet.is_workbook || is_list || (has_cells && (shape->knows_header || is_plain));
}

static jumble_status refuse_sheet(struct table *table)
{
    if (byte_input_is_member(table->parser->bytes) && !table->parser->has_record)
        return parser_decline(table->parser, "a workbook without a column of sequences");
    return BAD_FILE(
        table->parser->error,
        "%s has no column of sequences: head one 'Sequence', or give %s--sequence-column",
        table->sheet.name, table->sheet.book.sheet_count > 1 ? "--sheet and " : "");
}

static jumble_status begin_sheet(struct table *table)
{
    struct table_shape *shape = &table->shape;
    const struct sample_row *rows = shape->sample.rows;
    JUMBLE_TRY(shape_find(shape, table->parser, &table->sheet, table->parser->error));
    if (shape->score == 0)
        return refuse_sheet(table);
    JUMBLE_TRY(table_choose_columns(&table->columns, shape, table->parser, &table->sheet));
    struct parser *parser = table->parser;
    parser->table.has_read_table = true;
    for (size_t i = 0; i < table->columns.count; i++)
        table->molecules[i] = molecule_in(table, table->columns.sequences[i]);
    if (byte_input_is_member(parser->bytes) && !parser->has_record &&
        molecule_clashes(parser, table->molecules[0]))
        return molecule_decline(parser, table->molecules[0]);
    table->may_have_notes = may_have_notes(table);
    announce_top(table);
    table->first_line = shape->first < shape->sample.count ? rows[shape->first].line : UINT64_MAX;
    if (shape->header != NO_INDEX && shape->first == shape->sample.count)
        table->first_line = rows[shape->header].last_line + 1;
    table->last_line = table->first_line - 1;
    table->width = rows[shape->knows_header ? shape->header : shape->first].row.count;
    for (size_t i = 0; i < table->columns.count; i++)
        table->width = JUMBLE_MAX(table->width, table->columns.sequences[i] + 1);
    table->has_capitals =
        shape->first < shape->sample.count &&
        residues_kind(row_cell(&rows[shape->first].row, table->columns.sequences[0])) &
            ALL_CAPITALS;
    table->has_shape = true;
    return JUMBLE_OK;
}

static jumble_status holds_sequences(const struct sheet *sheet, void *context, bool *fits,
                                     jumble_error *error)
{
    struct table *table = context;
    const struct table_shape *shape = &table->shape;
    JUMBLE_TRY(shape_find(&table->shape, table->parser, sheet, error));
    *fits = shape->score > 0;
    if (!*fits)
        return JUMBLE_OK;
    /* Neither an empty form nor a word in capitals makes a sheet one of sequences. */
    struct column_tally tally = sample_tally(&shape->sample, shape->first, shape->column);
    *fits = shape->knows_header ? tally.filled > 0 : tally.sure > 0 || tally.likely > 1;
    return JUMBLE_OK;
}

static jumble_status open_table(struct table *table, struct parser *parser)
{
    const struct sheet_wish wish = {.names = parser->table.sheets,
                                    .is_shared = byte_input_is_member(parser->bytes),
                                    .what = "sequences",
                                    .fits = holds_sequences,
                                    .context = table};
    bool fits;
    table->parser = parser;
    table->is_open = true;
    if (parser->lines) {
        sheet_on_text(&table->sheet, parser->bytes, parser->lines);
        return JUMBLE_OK;
    }
    JUMBLE_TRY(sheet_on_workbook(&table->sheet, parser->bytes, parser->error));
    if (table->sheet.book.other == foreign_word.phrase && !byte_input_is_member(parser->bytes))
        return foreign_refuse(&foreign_word, parser->file, parser->error);
    if (table->sheet.book.other)
        return parser_decline(parser, table->sheet.book.other);
    parser->table.has_read_workbook = true;
    return sheet_choose(&table->sheet, &wish, &fits, parser->error);
}

static jumble_status finish(struct table *table)
{
    struct parser *parser = table->parser;
    if (parser->has_record)
        return JUMBLE_OK;
    if (table->first_line > 0)
        return parser_decline(parser, "an empty table: no row has a sequence");
    table->sheet.name = parser->file;
    return table->sheet.book.cell_count > 0 ? refuse_sheet(table)
                                            : parser_decline(parser, "an empty workbook");
}

static jumble_status step(void *state, struct parser *parser, bool *ended)
{
    struct table *table = state;
    struct line line;
    if (!table->is_open)
        return open_table(table, parser);
    if (!table->has_shape) {
        bool found;
        JUMBLE_TRY(sheet_turn(&table->sheet, &found, parser->error));
        *ended = !found;
        return found ? begin_sheet(table) : finish(table);
    }
    JUMBLE_TRY(sheet_next_line(&table->sheet, &line, parser->error));
    if (line.text)
        return table_take_line(table, &line);
    table->has_shape = false;
    return table_end_rows(table);
}

static void release(void *state)
{
    struct table *table = state;
    sheet_close(&table->sheet);
    sample_free(&table->shape.sample);
    row_free(&table->row);
    jumble_buffer_free(&table->name);
}

/* A spreadsheet quotes a header that holds a separator. A row has another cell after that. */
static bool is_quoted_header(struct span line)
{
    struct span bare = line_bare(line);
    return bare.size > 0 && *bare.text == '>' && !memchr(bare.text, '"', bare.size);
}

/* FASTA and FASTQ may have titles, and descriptions that hold separators. */
static bool has_header_line(const struct parser *parser, struct span text)
{
    bool is_first = true;
    bool has_at = false;
    while (text.size > 0) {
        struct span line = text_next_line(&text);
        size_t blanks = leading_blanks(line.text, line.size);
        if (blanks == line.size)
            continue;
        char first = line.text[blanks];
        has_at |= first == '@';
        if (first == '>' || (first == '"' && is_quoted_header(line)) ||
            (has_at && (is_first || first == '+')))
            return true;
        is_first &= parser_is_comment(parser, first);
    }
    return false;
}

/* If memory is short it says yes, so that reading the table fails for that cause. */
static bool table_starts(const struct parser *parser, struct span start)
{
    if (has_header_line(parser, start))
        return false;
    /* A header with aligned columns may start as an EMBL file does. */
    bool is_foreign = foreign_sequence_format(start.text, start.size) != NULL;
    if (is_foreign && (start.size < 3 || !span_is((struct span){start.text, 3}, "ID ")))
        return false;
    struct table *trial = calloc(1, sizeof *trial);
    if (!trial)
        return true;
    sheet_on_text(&trial->sheet, parser->bytes, parser->lines);
    bool is_table = shape_find(&trial->shape, parser, &trial->sheet, NULL) != JUMBLE_OK ||
                    (trial->shape.score > 0 &&
                     (!is_foreign || (trial->shape.knows_header && trial->shape.header == 0)));
    release(trial);
    free(trial);
    return is_table;
}

static bool book_starts(const struct parser *parser, struct span start)
{
    (void)parser;
    return workbook_starts(start);
}

const struct sequence_format format_table = {true, table_starts, sizeof(struct table), step,
                                             release};
const struct sequence_format format_workbook = {false, book_starts, sizeof(struct table), step,
                                                release};
