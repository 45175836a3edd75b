#include "formats/sequences/table_sample.h"

#include <stdlib.h>

#include "formats/sequences/prose.h"
#include "formats/sequences/residues.h"
#include "formats/sheets/margins.h"

#define MOST_COLUMNS 1024 /* that are looked at */

/* As |---|---| below a header. */
static bool is_rule(struct span line)
{
    size_t dashes = 0;
    for (size_t i = 0; i < line.size; i++) {
        if (!strchr("-=|+: \t", line.text[i]))
            return false;
        dashes += line.text[i] == '-' || line.text[i] == '=';
    }
    return dashes > 3;
}

/* A row that is named "# 1" has a run of capitals or of bases, which a remark seldom has. */
static bool is_numbered_row(struct span line, char separator)
{
    if (!line_is_numbered(line, separator))
        return false;
    for (size_t i = 0, run = 0; i < line.size; i++) {
        unsigned kind = residue_kind(line.text[i]);
        run = kind & ALL_UNGAPPED && kind & (ALL_CAPITALS | ALL_BASES) ? run + 1 : 0;
        if (run >= (separator == ' ' ? 8U : 5U))
            return true;
    }
    return false;
}

bool table_is_comment(struct span line, size_t columns, char separator)
{
    bool has_blanks = separator == BY_WORDS || separator == BY_PHRASES;
    if ((line.size > 0 && *line.text == ';' && separator != ';') || is_rule(line))
        return true;
    if (is_numbered_row(line, (char)(has_blanks ? ' ' : separator)))
        return false;
    return has_blanks ? header_uncommented(line).text != line.text
                      : line_is_comment(line, columns, separator);
}

/* Splits the row that `*rest` starts with. A quote that does not close properly may be a title's,
 * so that row is its first line alone. */
static jumble_status split(struct sample_row *out, struct span *rest, uint64_t *number,
                           char separator, const jumble_alphabet *alphabet, jumble_error *error)
{
    struct span line = text_next_line(rest);
    struct span ahead = *rest;
    uint64_t last = *number;
    out->line = (*number)++;
    out->is_comment = table_is_comment(line, 2, separator);
    line = header_uncommented(line);
    jumble_status status = table_split(&out->row, line, last, separator, alphabet, error);
    while (status == JUMBLE_OK && out->row.open && ahead.size > 0)
        status = row_feed(&out->row, text_next_line(&ahead), ++last, separator, error);
    /* The start of a file may end within a long cell. */
    bool is_cut = out->row.open && out->row.count > 1;
    if (status == JUMBLE_OK && (!out->row.open || is_cut)) {
        *rest = ahead;
        *number = last + 1;
    } else if (status != JUMBLE_RESOURCE_EXHAUSTED && last > out->line) {
        row_free(&out->row);
        out->row = (struct row){0};
        status = row_feed(&out->row, line, out->line, separator, error);
    }
    out->row.open = false;
    out->last_line = *number - 1;
    return status == JUMBLE_RESOURCE_EXHAUSTED ? status : JUMBLE_OK;
}

jumble_status sample_take(struct table_sample *sample, struct span start, char separator,
                          const jumble_alphabet *alphabet, jumble_error *error)
{
    sample->separator = separator;
    for (uint64_t number = 1; start.size > 0 && sample->count < SAMPLE_ROWS;) {
        struct sample_row *next = &sample->rows[sample->count];
        struct span rest = start;
        struct span line = text_next_line(&rest);
        if (line_bare(line).size == 0 || line_named_separator(line)) {
            start = rest;
            number++;
            continue;
        }
        sample->count++;
        JUMBLE_TRY(split(next, &start, &number, separator, alphabet, error));
        next->row.count = JUMBLE_MIN(next->row.count, MOST_COLUMNS);
        if (!(next->looks = jumble_allocate(next->row.count, sizeof *next->looks)))
            return JUMBLE_NO_MEMORY(error);
        for (size_t column = 0; column < next->row.count; column++)
            next->looks[column] = table_look(alphabet, row_cell(&next->row, column));
        sample->width = JUMBLE_MAX(sample->width, next->row.count);
    }
    return JUMBLE_OK;
}

void sample_free(struct table_sample *sample)
{
    for (size_t i = 0; i < sample->count; i++) {
        row_free(&sample->rows[i].row);
        free(sample->rows[i].looks);
        sample->rows[i] = (struct sample_row){0};
    }
    sample->count = sample->width = 0;
}

struct column_tally sample_tally(const struct table_sample *sample, size_t first, size_t column)
{
    struct column_tally tally = {0};
    struct span above = {"", 0};
    for (size_t i = first; i < sample->count; i++) {
        struct look look = sample_look(&sample->rows[i], column);
        if (sample->rows[i].is_comment)
            continue;
        struct span cell = row_cell(&sample->rows[i].row, column);
        if (look.grade == GRADE_LETTERS && cell.size > 10 && prose_is_placeholder(cell))
            continue; /* most of BioMart's rows may be "Sequence unavailable" */
        tally.repeats += cell.size > 0 && cell.size == above.size &&
                         memcmp(cell.text, above.text, cell.size) == 0;
        above = cell;
        tally.rows++;
        tally.filled += look.grade > GRADE_EMPTY;
        tally.numbers += look.grade == GRADE_NUMBER;
        tally.letters += look.grade >= GRADE_LETTERS;
        tally.likely += look.grade >= GRADE_LIKELY;
        tally.sure += look.grade == GRADE_SURE;
        tally.nucleic += look.grade >= GRADE_LIKELY && look.is_nucleic;
        tally.length += look.grade >= GRADE_LIKELY ? look.letters : 0;
    }
    tally.length /= JUMBLE_MAX(tally.likely, 1);
    return tally;
}
