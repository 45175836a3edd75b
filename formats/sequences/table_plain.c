#include "formats/sequences/table_plain.h"

#include "formats/sequences/residues.h"

#define LEAST_WRAP 50 /* no program wraps its lines shorter */

/* Whether the numbers in a column count the letters of the lines, even if a line is missing. */
static bool counts_positions(const struct table_sample *sample, size_t first, size_t sequences,
                             size_t column)
{
    uint64_t before = 0;
    size_t steps = 0;
    size_t fitting = 0;
    for (size_t i = first; i < sample->count; i++) {
        struct span cell = row_cell(&sample->rows[i].row, column);
        uint64_t number = 0;
        if (sample_look(&sample->rows[i], column).grade != GRADE_NUMBER)
            continue;
        for (size_t at = 0; at < cell.size; at++)
            if (cell.text[at] >= '0' && cell.text[at] <= '9')
                number = 10 * number + (uint64_t)(cell.text[at] - '0');
        if (i > first) {
            uint64_t length = sample_look(&sample->rows[i - (column == 0)], sequences).letters;
            uint64_t step = number > before ? number - before : before - number;
            steps++;
            fitting += step > 1 && step >= length / 2 && (column == 0 || step % 10 == length % 10);
        }
        before = number;
    }
    return 2 * fitting >= steps;
}

/* Whether a cell beside a sequence could not be more of it. */
static bool is_name(struct span cell, struct span sequence, struct look look)
{
    unsigned kind = residues_kind(cell);
    if (cell.size == 0 || (look.is_nucleic && kind & ALL_BASES))
        return false;
    if (!(kind & ALL_LETTERS))
        return !memchr(cell.text, '*', cell.size) && table_look(NULL, cell).grade != GRADE_NUMBER &&
               table_look(NULL, cell).grade < GRADE_LIKELY;
    if (look.is_nucleic && !(kind & ALL_CODES))
        return true;
    return !(kind & residues_kind(sequence) & (ALL_CAPITALS | ALL_SMALL)) && kind & ALL_UNGAPPED;
}

bool sample_has_names(const struct table_sample *sample, size_t first, size_t sequences)
{
    size_t other = sequences == 0 ? 1 : 0;
    struct column_tally own = sample_tally(sample, first, sequences);
    struct column_tally beside = sample_tally(sample, first, other);
    size_t names = 0;
    size_t shorter = 0;
    size_t likely = own.letters == own.rows && own.nucleic > 0 ? own.rows : own.likely;
    size_t trailing = 0;
    if (3 * likely <= 2 * own.rows - (own.rows > 2) || 2 * beside.filled <= own.rows)
        return false;
    if (2 * beside.numbers > beside.filled && sample->width == 2)
        return !counts_positions(sample, first, sequences, other);
    for (size_t i = first; i < sample->count; i++) {
        const struct row *row = &sample->rows[i].row;
        struct look look = sample_look(&sample->rows[i], sequences);
        struct span sequence = row_cell(row, sequences);
        struct span name = row_cell(row, other);
        if (look.grade < GRADE_LIKELY || sample->rows[i].is_comment)
            continue;
        if (name.size == 0)
            continue;
        bool has_name = false;
        for (size_t column = 0; column < row->count && column < 3; column++)
            has_name |= column != sequences && is_name(row_cell(row, column), sequence, look);
        names += has_name;
        shorter += other == 0 && row->count == 2 && name.size < sequence.size &&
                   residues_kind(name) & ALL_UNGAPPED &&
                   (!(residues_kind(name) & ALL_BASES) || (name.size == 1 && own.rows > 1));
        trailing += sample_look(&sample->rows[i], other).grade == GRADE_SURE;
    }
    /* A line of a title, such as "Human LYSOZYME", has no sequence worth the name. */
    bool is_clear = own.sure > 0 || own.nucleic > 0 || own.likely == sample->count;
    return is_clear && trailing == 0 &&
           (2 * names >= own.likely || (shorter == own.rows && (own.rows > 1 || own.sure > 0)));
}

bool sample_is_list(const struct table_sample *sample, size_t first, size_t sequences)
{
    size_t width = 0;
    bool is_even = true;
    for (size_t i = first; i < sample->count; i++) {
        struct span cell = row_cell(&sample->rows[i].row, sequences);
        struct look look = sample_look(&sample->rows[i], sequences);
        if (cell.size > 0 && (*cell.text >= '0' && *cell.text <= '9') &&
            look.letters + 1 < cell.size && memchr(cell.text, ' ', cell.size))
            return false;
        width = width ? width : look.letters;
        is_even &= i + 1 < sample->count ? look.letters == width : look.letters <= width;
    }
    return sample->count - first > 1 && !(is_even && width >= LEAST_WRAP);
}
