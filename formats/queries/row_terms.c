/* A table often says one thing several ways: a sequence, its counts, its rounded GC% and its mass.
 * Asking them all would find nothing. So counts come first, as release 1.0 read only those, then a
 * whole query, then a sequence, and a measure counts only where it can be meant as a limit. */
#include "formats/queries/row_terms.h"

#include <ctype.h>

#define LONGEST_UNIT 5 /* letters, as in "6 bases" */

bool cell_is_given(const struct columns *columns, const struct query_file *file,
                   const struct row *row, size_t column)
{
    const struct column *meaning = &columns->at[column];
    if (!meaning->term || column >= row->count)
        return false;
    if (meaning->heading == HEADING_LIKE && row->cells[column].quoted &&
        jumble_alphabet_is_raw(file->alphabet))
        return row->cells[column].size > 0;
    return row_cell(row, column).size > 0;
}

static bool has_range(struct span cell)
{
    return memmem(cell.text, cell.size, "..", 2) || memchr(cell.text, '~', cell.size);
}

static bool is_date(struct span cell)
{
    return cell.size >= 10 && cell.text[4] == '-' && cell.text[7] == '-';
}

bool cell_holds_number(struct span cell)
{
    size_t digits = 0;
    size_t letters = 0;
    size_t first = 0; /* the letters before the first digit */
    for (size_t i = 0; i < cell.size; i++) {
        digits += isdigit((uint8_t)cell.text[i]) != 0;
        letters += isalpha((uint8_t)cell.text[i]) != 0;
        first = digits ? first : letters;
    }
    bool is_bound = first == 3 && (span_is((struct span){cell.text, 3}, "min") ||
                                   span_is((struct span){cell.text, 3}, "max"));
    return digits > 0 && (first == 0 || is_bound) && letters - first <= LONGEST_UNIT &&
           !is_date(cell);
}

bool cell_holds_limit(const struct query_file *file, struct span cell)
{
    bool compares = cell.size > 1 && (*cell.text == '<' || *cell.text == '>' ||
                                      (cell.size > 3 && memcmp(cell.text, "\xe2\x89", 2) == 0));
    return (amount_is_likely(cell) && !is_date(cell)) || compares ||
           memchr(cell.text, '=', cell.size) ||
           (cell.size > 1 && *cell.text == '.' && isdigit((uint8_t)cell.text[1])) ||
           (cell.size > 5 && spelling_is_sequence(file->alphabet, cell));
}

/* What a row has under the headings that release 1.0 knew. */
struct plain {
    bool has_length;
    bool has_like;
    bool has_query;
    size_t classes;
    size_t exact; /* counts of one symbol */
};

static struct plain plain_terms(const struct columns *columns, const struct row *row,
                                const bool *gives)
{
    struct plain plain = {0};
    for (size_t column = 0; column < columns->used; column++) {
        const struct column *own = &columns->at[column];
        if (!gives[column] || own->is_loose)
            continue;
        plain.has_length |= own->heading == HEADING_LENGTH;
        plain.has_like |= own->heading == HEADING_LIKE;
        plain.has_query |= own->heading == HEADING_QUERY;
        plain.classes += own->heading == HEADING_CLASS;
        plain.exact +=
            own->heading == HEADING_CLASS && !own->term[1] && !has_range(row_cell(row, column));
    }
    return plain;
}

static bool has_count_of(const struct columns *columns, const bool *gives,
                         const jumble_class *members)
{
    for (size_t column = 0; members && column < columns->used; column++)
        if (gives[column] && columns->at[column].heading == HEADING_CLASS &&
            memcmp(columns->at[column].members, members, sizeof *members) == 0)
            return true;
    return false;
}

/* Of a measure beside counts. A column "run" of plain numbers is likely an instrument's runs. */
static bool is_description(const struct columns *columns, const struct query_file *file,
                           const struct row *row, const bool *gives, struct plain plain,
                           size_t column)
{
    const struct column *own = &columns->at[column];
    struct span cell = row_cell(row, column);
    bool is_vector = plain.exact == plain.classes &&
                     (!plain.has_length || plain.exact + 1 >= file->alphabet->size);
    if (plain.classes == 0 || own->bound || has_range(cell))
        return false;
    return strcmp(own->term, "run") == 0 || !amount_is_likely(cell) ||
           (is_vector && !own->is_order) || has_count_of(columns, gives, own->members);
}

bool row_terms_choose(struct columns *columns, const struct query_file *file, const struct row *row,
                      bool *gives)
{
    bool has_news = false;
    bool has_sequence = false;
    for (size_t column = 0; column < columns->used; column++) {
        gives[column] = cell_is_given(columns, file, row, column);
        has_sequence |= gives[column] && columns->at[column].heading == HEADING_SEQUENCE;
    }
    if (!columns->has_loose || file->has_rules)
        return has_news;
    const struct plain plain = plain_terms(columns, row, gives);
    bool has_plain = plain.has_like || plain.classes > 0;
    /* A count of GC with no length is no query, so it describes the sequence. */
    bool takes_sequence =
        has_sequence && !plain.has_like && !plain.has_query &&
        (plain.classes == 0 || (!plain.has_length && plain.exact == 0 && file->alphabet->size > 2));
    for (size_t column = columns->used; column-- > 0;) {
        const struct column *own = &columns->at[column];
        if (!gives[column] || !(own->is_loose || (takes_sequence && own->heading == HEADING_CLASS)))
            continue;
        if (own->heading == HEADING_SEQUENCE || takes_sequence)
            gives[column] = takes_sequence &&
                            (own->heading == HEADING_SEQUENCE || own->heading == HEADING_LENGTH);
        else if (plain.has_like || (plain.has_query && !has_plain && !plain.has_length))
            gives[column] = false;
        else if (own->heading == HEADING_MEASURE)
            gives[column] = !is_description(columns, file, row, gives, plain, column);
        columns->at[column].is_left_out |= !gives[column];
        has_news |= !gives[column] && !own->is_told;
    }
    return has_news;
}
