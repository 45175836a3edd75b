/* Each separator is tried on the first rows. A header is the row whose words tell most, among those
 * that stand over a column of sequences. Without one, the cells must speak for themselves, and a
 * text must show that it is not one sequence in blocks, or with numbered lines. */
#include "formats/sequences/table_shape.h"

#include "base/number.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/prose.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/table_plain.h"
#include "formats/sheets/choice.h"
#include "formats/sheets/margins.h"

#define MOST_TRIED 64 /* headings of one row whose columns are tallied */

enum {
    SCORE_LONE = 1, /* a single column, which may be a row that another separator would split */
    SCORE_WORDS,
    SCORE_CELLS,
    SCORE_HEADER /* and more for each heading */
};

struct search {
    const struct parser *parser;
    const struct sheet *sheet;
    struct table_shape *shape;
    const struct table_sample *sample;
    bool is_member; /* of an archive, which holds much else */
};

size_t header_find(const struct row *header, struct span heading)
{
    for (size_t column = 0; column < header->count; column++) {
        struct span own = header_cell(header, column);
        if (own.size == heading.size && own.size > 0 &&
            strncasecmp(own.text, heading.text, own.size) == 0)
            return column;
    }
    return NO_INDEX;
}

static size_t find_asked(const struct search *search, const struct row *header)
{
    const char *rest = search->parser->table.sequence_columns;
    size_t column = rest ? header_find(header, (struct span){rest, strlen(rest)}) : NO_INDEX;
    return rest && column == NO_INDEX ? header_find(header, choice_next(&rest)) : column;
}

/* What speaks for a column, from the least. Below them all is the length of its cells. */
enum {
    RANK_NUCLEIC = 1 << 16,
    RANK_MOLECULE = 1 << 17,
    RANK_SURE = 1 << 18,
    RANK_HEADED = 1 << 19,
};

static size_t rank_of(struct column_tally tally)
{
    if (!tally_is_likely(tally))
        return 0;
    return (size_t)JUMBLE_MIN(tally.length + 1, RANK_NUCLEIC - 1) +
           (tally_is_nucleic(tally) ? RANK_NUCLEIC : 0U) + (tally_is_sure(tally) ? RANK_SURE : 0U);
}

/* Whether a column is sequences even in an archive, whose reports have words such as GENBANK. */
static bool is_unmistakable(struct column_tally tally)
{
    return tally_is_sure(tally) ||
           (tally_is_likely(tally) &&
            (tally_is_nucleic(tally) ? tally.length >= 5
                                     : tally.length >= 8 && tally.likely == tally.rows &&
                                           tally.rows > 1 && tally.repeats == 0));
}

static bool is_binary(const struct table_sample *sample, size_t first, size_t column)
{
    for (size_t i = first; i < sample->count; i++) {
        struct span cell = row_cell(&sample->rows[i].row, column);
        for (size_t at = 0; at < cell.size; at++)
            if (cell.text[at] != '0' && cell.text[at] != '1')
                return false;
    }
    return true;
}

/* How well a heading and the cells below it agree that they are sequences, or 0. */
static size_t agreement(const struct search *search, size_t row, size_t column, enum role role,
                        bool has_name)
{
    const struct sample_row *header = &search->sample->rows[row];
    bool is_own = !notation_applies(search->parser->alphabet);
    struct column_tally tally = sample_tally(search->sample, row + 1, column);
    size_t rank = rank_of(tally);
    if (is_own && role != ROLE_SEQUENCE)
        return 0;
    /* Its cells may be short, or binary, or wrong in a way that gets an error of its own. */
    if (role == ROLE_SEQUENCE && rank == 0)
        return has_name
                   ? 2 * tally.numbers <= tally.filled || is_binary(search->sample, row + 1, column)
                   : !search->is_member && row_filled(&header->row) > 1 && tally.filled > 0 &&
                         tally.letters == tally.filled;
    /* PEPTIDE is also a peptide, and a favourite one. */
    if (role == ROLE_MOLECULE && !has_name && !tally_is_nucleic(tally) &&
        sample_look(header, column).grade >= GRADE_LIKELY)
        return 0;
    /* A lone cell over rows of several is a title, such as "Primers". */
    if (role != ROLE_SEQUENCE && rank > 0 && row_filled(&header->row) == 1 &&
        row_filled(&search->sample->rows[row + 1].row) > 1)
        return 0;
    if (rank > 0 && (role >= ROLE_ANY_SEQUENCE || role == ROLE_MOLECULE))
        return rank + (role == ROLE_MOLECULE ? RANK_MOLECULE : RANK_HEADED);
    if (!has_name || role >= ROLE_ANY_NAME)
        return 0;
    if (role == ROLE_NONE && sample_look(header, column).grade < GRADE_LIKELY)
        return is_unmistakable(tally) || !search->is_member ? rank : 0;
    return role != ROLE_NONE && tally_is_sure(tally) ? rank : 0;
}

/* `*column` becomes the one of sequences, if the score is not 0. */
static size_t score_header(const struct search *search, size_t row, size_t *column)
{
    static const size_t weights[] = {0, 1, 1, 2, 2, 3, 3, 3, 5};
    const struct row *header = &search->sample->rows[row].row;
    size_t score = 0;
    size_t best = 0;
    bool has_name = false;
    /* BioMart's "Sequence unavailable" is no heading. */
    if (header->text.size > 0 && memmem(header->text.data, header->text.size, "e unavailable", 13))
        return 0;
    for (size_t i = 0; i < header->count; i++) {
        enum role role = table_role(header_cell(header, i));
        /* Bases show a record, even one that is called "Sequence". */
        struct look look = sample_look(&search->sample->rows[row], i);
        if (role == ROLE_NONE && look.grade >= GRADE_LIKELY && look.is_nucleic && look.letters > 5)
            return 0;
        score += weights[role];
        has_name |= role == ROLE_NAME || role == ROLE_ID;
    }
    if ((*column = find_asked(search, header)) != NO_INDEX)
        return score + 100;
    for (size_t i = 0, tried = 0; score > 0 && i < header->count; i++) {
        enum role role = table_role(header_cell(header, i));
        size_t own = role >= ROLE_ANY_SEQUENCE || ++tried <= MOST_TRIED
                         ? agreement(search, row, i, role, has_name)
                         : 0;
        if (own > best) {
            best = own;
            *column = i;
        }
    }
    return best > 0 ? score : 0;
}

static bool has_sure_cell(const struct sample_row *row)
{
    for (size_t column = 0; column < row->row.count; column++)
        if (row->looks[column].grade == GRADE_SURE && !row->is_comment)
            return true;
    return false;
}

static void find_header(const struct search *search)
{
    struct table_shape *shape = search->shape;
    const struct table_sample *sample = search->sample;
    for (size_t row = 0, column = 0; row < sample->count && row <= MAX_TITLE_ROWS; row++) {
        if (has_sure_cell(&sample->rows[row]))
            break;
        size_t score = score_header(search, row, &column);
        /* A header beats an equal one in a comment above it. */
        bool was_comment = shape->knows_header && sample->rows[shape->header].is_comment;
        if (score > 0 && SCORE_HEADER + score + was_comment > shape->score) {
            shape->score = SCORE_HEADER + score;
            shape->header = row;
            shape->first = row + 1;
            shape->column = column;
            shape->knows_header = true;
        }
    }
}

static size_t first_likely(const struct table_sample *sample, size_t column)
{
    size_t row = 0;
    while (row < sample->count && (sample->rows[row].is_comment ||
                                   sample_look(&sample->rows[row], column).grade < GRADE_LIKELY))
        row++;
    return row;
}

/* Whether a row at the top is a record, and no title or header. */
static bool is_record(const struct sample_row *row, size_t column, bool is_nucleic)
{
    struct span cell = row_cell(&row->row, column);
    struct look look = sample_look(row, column);
    if (look.grade == GRADE_SURE || look.is_nucleic || cell_is_formula_error(cell))
        return true;
    if (cell.size > 0 && prose_is_placeholder(cell))
        return true;
    if (table_role(cell) != ROLE_NONE && !span_is(cell, "peptide"))
        return false;
    return !is_nucleic && look.grade >= GRADE_LETTERS &&
           (look.grade == GRADE_LIKELY || residues_kind(cell) & ALL_CAPITALS);
}

static void find_by_cells(const struct search *search)
{
    struct table_shape *shape = search->shape;
    const struct table_sample *sample = search->sample;
    struct column_tally best = {0};
    for (size_t column = 0; column < sample->width; column++) {
        size_t first = first_likely(sample, column);
        struct column_tally tally = sample_tally(sample, first, column);
        /* A column of FALSE or DESALTED repeats itself. */
        bool is_stock = tally.sure + tally.nucleic == 0 && 2 * tally.repeats >= tally.likely;
        if (first <= MAX_TITLE_ROWS && !is_stock && 2 * tally.likely >= tally.rows &&
            rank_of(tally) > rank_of(best)) {
            best = tally;
            shape->column = column;
            shape->first = first;
        }
    }
    /* The notes in an archive may quote a sequence. */
    bool is_clear =
        is_unmistakable(best) && 4 * best.likely > 3 * best.rows && 2 * best.likely > shape->first;
    if (best.likely == 0 || (search->is_member && !is_clear))
        return;
    const struct sample_row *rows = sample->rows;
    bool is_nucleic = tally_is_nucleic(best);
    while (shape->first + 1 < sample->count &&
           !is_record(&rows[shape->first], shape->column, is_nucleic))
        shape->first++;
    size_t width = row_filled(&rows[shape->first].row);
    while (shape->first > 0 && row_filled(&rows[shape->first - 1].row) >= width &&
           is_record(&rows[shape->first - 1], shape->column, is_nucleic))
        shape->first--;
    if (shape->first > 0 && width > 1 && rows[shape->first - 1].row.count >= width &&
        row_cell(&rows[shape->first - 1].row, shape->column).size > 0)
        shape->header = shape->first - 1;
    shape->score = SCORE_CELLS;
}

static bool has_even_rows(const struct table_shape *shape)
{
    const struct table_sample *sample = &shape->sample;
    for (size_t i = shape->first; i < sample->count; i++)
        if (!sample->rows[i].is_comment &&
            sample->rows[i].row.count != sample->rows[shape->header].row.count)
            return false;
    return true;
}

static size_t judge(const struct search *search)
{
    struct table_shape *shape = search->shape;
    const struct table_sample *sample = search->sample;
    bool has_blanks = sample->separator == BY_WORDS || sample->separator == BY_PHRASES;
    bool is_white = has_blanks || (sample->separator == '\t' && !search->sheet->is_workbook);
    size_t split = 0;
    size_t rows = 0;
    for (size_t i = shape->first; i < sample->count; i++) {
        const struct row *row = &sample->rows[i].row;
        rows += !sample->rows[i].is_comment;
        split += !sample->rows[i].is_comment && (is_white ? row_filled(row) : row->count) > 1;
    }
    bool is_wide = shape->knows_header && !has_blanks &&
                   row_filled(&sample->rows[shape->header].row) > 1 && (split > 0 || rows == 0);
    if (search->sheet->has_tabs || is_wide)
        return shape->score;
    if (2 * split < rows || split == 0) {
        bool is_lone = search->sheet->is_workbook ||
                       (shape->knows_header && sample_is_list(sample, shape->first, shape->column));
        return is_lone && sample->separator == '\t' ? SCORE_LONE : 0;
    }
    if (sample->separator == BY_WORDS)
        return shape->knows_header && has_even_rows(shape) ? shape->score : 0;
    enum names names = is_white ? sample_find_names(sample, shape->first, shape->column,
                                                    search->parser->table.sequence_columns != NULL)
                                : NAMES_CLEAR;
    if (shape->knows_header && sample->rows[shape->header].row.count > 1 &&
        (shape->column > 0 || names != NAMES_NONE))
        return shape->score - has_blanks;
    if (shape->knows_header || names == NAMES_NONE)
        return 0;
    shape->doubts_names = names == NAMES_DOUBTFUL;
    return has_blanks ? SCORE_WORDS : SCORE_CELLS;
}

/* A number for --sequence-column settles a table whose cells say too little. */
static void find_by_place(const struct search *search)
{
    struct table_shape *shape = search->shape;
    const char *asked = search->parser->table.sequence_columns;
    uint64_t number;
    if (!asked || search->is_member || !jumble_parse_whole(asked, strcspn(asked, ","), &number) ||
        number == 0 || number > search->sample->width)
        return;
    shape->column = number - 1;
    shape->first = 0;
    while (shape->first < search->sample->count &&
           search->sample->rows[shape->first].row.count < number)
        shape->first++;
    shape->score = SCORE_CELLS;
}

static jumble_status try_separator(struct search *search, char separator, jumble_error *error)
{
    struct table_shape *shape = search->shape;
    sample_free(&shape->sample);
    shape->score = 0;
    shape->header = NO_INDEX;
    shape->knows_header = shape->doubts_names = false;
    JUMBLE_TRY(sample_take(&shape->sample, search->sheet->start, separator,
                           search->parser->alphabet, error));
    find_header(search);
    if (shape->score == 0 && notation_applies(search->parser->alphabet))
        find_by_cells(search);
    if (shape->score == 0)
        find_by_place(search);
    shape->score = shape->score ? judge(search) : 0;
    return JUMBLE_OK;
}

static bool may_separate(const struct search *search, char separator)
{
    const struct parser *parser = search->parser;
    struct span start = search->sheet->start;
    struct span rest = start;
    char named = line_named_separator(text_next_line(&rest));
    if (search->sheet->has_tabs || named)
        return separator == (search->sheet->has_tabs ? '\t' : named);
    if (separator == BY_WORDS || separator == BY_PHRASES)
        return memchr(start.text, ' ', start.size) ||
               memchr(start.text, *NO_BREAK_SPACE, start.size);
    return separator == '\t' ||
           (memchr(start.text, separator, start.size) && !parser_is_claimed(parser, separator) &&
            !(parser->breaks && strchr(parser->breaks, separator)));
}

jumble_status shape_find(struct table_shape *shape, const struct parser *parser,
                         const struct sheet *sheet, jumble_error *error)
{
    static const char separators[] = {'\t', ';', ',', '|', BY_WORDS, BY_PHRASES};
    struct search search = {parser, sheet, shape, &shape->sample,
                            byte_input_is_member(parser->bytes) && !sheet->is_workbook &&
                                !parser->is_vouched};
    size_t best = 0;
    char chosen = '\0';
    shape->score = 0;
    for (size_t i = 0; i < sizeof separators; i++) {
        /* Headings have blanks of their own, as "Coding sequence" has. */
        if (separators[i] == BY_WORDS && best > SCORE_HEADER)
            break;
        if (!may_separate(&search, separators[i]))
            continue;
        JUMBLE_TRY(try_separator(&search, separators[i], error));
        if (shape->score > best) {
            best = shape->score;
            chosen = separators[i];
        }
    }
    return chosen && chosen != shape->sample.separator ? try_separator(&search, chosen, error)
                                                       : JUMBLE_OK;
}
