#include "formats/sequences/table_plain.h"

#include "formats/input/blanks.h"
#include "formats/sequences/positions.h"
#include "formats/sequences/prose.h"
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
            uint64_t width = JUMBLE_MAX(sample_look(&sample->rows[i - 1], sequences).letters, 1);
            steps++;
            bool has_lost_lines = width % 10 == 0 && step > length && (step - length) % width == 0;
            fitting +=
                step > 1 && (column == 0 ? step >= length / 2 : step == length || has_lost_lines);
        }
        before = number;
    }
    return 2 * fitting >= steps;
}

/* Whether a word is spelt as the sequence beside it might go on, in whatever case. */
static bool is_spelt_like(struct span word, bool is_nucleic)
{
    unsigned kind = residues_kind(word);
    return kind & (is_nucleic ? ALL_CODES : ALL_RESIDUES) && kind & (ALL_CAPITALS | ALL_SMALL);
}

/* Whether a word beside a sequence could not be more of it. Parts of a sequence may differ in case,
 * so that alone counts only with `trusts_case`. */
static bool is_name_word(struct span word, struct span sequence, bool is_nucleic, bool trusts_case)
{
    unsigned kind = residues_kind(word);
    if (is_nucleic && kind & ALL_BASES)
        return false;
    if (!(kind & ALL_LETTERS))
        return !memchr(word.text, '*', word.size) && table_look(NULL, word).grade < GRADE_LIKELY;
    if (is_nucleic && !(kind & ALL_CODES))
        return true;
    if (kind &
            residues_kind((struct span){sequence.text, word_size(sequence.text, sequence.size)}) &
            (ALL_CAPITALS | ALL_SMALL) ||
        !(kind & ALL_UNGAPPED) || word.size > LONGEST_WORD)
        return false;
    return trusts_case || !is_spelt_like(word, is_nucleic) || prose_is_known(word);
}

static bool has_name_word(const struct sample_row *row, size_t column, size_t sequences,
                          bool trusts_case)
{
    struct span cell = row_cell(&row->row, column);
    if (column == sequences || sample_look(row, column).grade <= GRADE_NUMBER)
        return false;
    size_t at = column == 0 ? position_before(cell, &(uint64_t){0}) : 0;
    cell.size -= column > sequences ? position_after(cell, &(uint64_t){0}) : 0;
    while (at < cell.size) {
        struct span word = {cell.text + at, word_size(cell.text + at, cell.size - at)};
        if (is_name_word(word, row_cell(&row->row, sequences),
                         sample_look(row, sequences).is_nucleic, trusts_case))
            return true;
        at += word.size;
        at += leading_blanks(cell.text + at, cell.size - at);
    }
    return false;
}

/* What the rows that have a sequence have beside it. */
struct naming {
    size_t names;
    size_t pairs;    /* a word, and then a longer sequence */
    size_t marks;    /* of those words, the ones of one letter */
    size_t bases;    /* or of bases alone */
    size_t odd;      /* or with a letter that few proteins have */
    size_t trailing; /* a second sequence */
};

static bool is_pair(const struct sample_row *row)
{
    struct span name = row_cell(&row->row, 0);
    return row->row.count == 2 && name.size > 0 && name.size < row_cell(&row->row, 1).size &&
           word_size(name.text, name.size) == name.size;
}

static struct naming naming_of(const struct table_sample *sample, size_t first, size_t sequences,
                               size_t rows)
{
    struct naming naming = {0};
    size_t other = sequences == 0 ? 1 : 0;
    for (size_t i = first; i < sample->count; i++) {
        const struct sample_row *row = &sample->rows[i];
        struct span name = row_cell(&row->row, other);
        if (sample_look(row, sequences).grade < GRADE_LIKELY || row->is_comment || name.size == 0)
            continue;
        bool trusts_case = sample->separator == '\t' ||
                           (rows > 1 && (is_pair(row) || sample_look(row, sequences).is_nucleic));
        bool has_name = false;
        for (size_t column = 0; column < row->row.count && column < 3; column++)
            has_name |= has_name_word(row, column, sequences, trusts_case);
        naming.names += has_name;
        naming.trailing += sample_look(row, other).grade == GRADE_SURE;
        if (other > 0 || !is_pair(row))
            continue;
        unsigned kind = residues_kind(name);
        naming.pairs++;
        naming.marks += name.size == 1 && kind & ALL_UNGAPPED;
        naming.bases += (kind & ALL_BASES) != 0;
        naming.odd += kind & ALL_UNGAPPED && !(kind & (ALL_RESIDUES | ALL_CODES));
    }
    return naming;
}

enum names sample_find_names(const struct table_sample *sample, size_t first, size_t sequences,
                             bool is_asked)
{
    size_t other = sequences == 0 ? 1 : 0;
    struct column_tally own = sample_tally(sample, first, sequences);
    struct column_tally beside = sample_tally(sample, first, other);
    size_t likely = own.letters == own.rows && own.nucleic > 0 ? own.rows : own.likely;
    if (3 * likely <= 2 * own.rows - (own.rows > 2) || 2 * beside.filled <= own.rows)
        return NAMES_NONE;
    if (2 * beside.numbers > beside.filled && sample->width == 2)
        return counts_positions(sample, first, sequences, other) ? NAMES_NONE : NAMES_CLEAR;
    struct naming naming = naming_of(sample, first, sequences, own.rows);
    bool has_pairs = naming.pairs == own.rows;
    bool has_tabs = sample->separator == '\t';
    if (is_asked && (has_pairs || has_tabs))
        return NAMES_CLEAR;
    /* A line of a title, such as "Human LYSOZYME", has no sequence worth the name. */
    if ((own.sure + own.nucleic == 0 && own.likely < sample->count) || naming.trailing > 0)
        return NAMES_NONE;
    if (2 * naming.names >= own.likely || (has_pairs && naming.names > 0))
        return NAMES_CLEAR;
    if (!has_pairs || (own.rows == 1 && own.sure == 0))
        return NAMES_NONE;
    size_t others = own.rows - naming.bases;
    /* KRAS is spelt in nucleotide codes, but few oligos open with so many. */
    if (has_tabs && own.nucleic > 0 && 2 * others > own.rows && beside.repeats == 0)
        return NAMES_CLEAR;
    bool is_column = has_tabs ? others > 0 : own.rows > 1 && own.nucleic > 0 && others > 0;
    return naming.odd > 0 || is_column || (own.rows > 1 && naming.marks == own.rows)
               ? NAMES_DOUBTFUL
               : NAMES_NONE;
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
