#include "formats/sequences/table_blanks.h"

#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/table_words.h"

#define CODON 3
#define BLOCK 10
#define MOST_WORDS 256 /* the rest of the line is one cell */

static struct span word_at(const struct row *row, size_t at)
{
    const char *text = (const char *)row->text.data;
    at += leading_blanks(text + at, row->text.size - at);
    return (struct span){text + at, word_size(text + at, row->text.size - at)};
}

static size_t end_of(const struct row *row, struct span word)
{
    return (size_t)(word.text - (const char *)row->text.data) + word.size;
}

/* The size of a 5'- that starts a word, or of a -3' that ends it, with any kind of prime. */
static size_t mark_size(struct span word, bool at_end)
{
    size_t size = 0;
    bool has_digit = false;
    bool has_sign = false;
    for (; size < word.size; size++) {
        char own = word.text[at_end ? word.size - 1 - size : size];
        bool is_digit = own == (at_end ? '3' : '5') && !has_digit;
        if (!is_digit && own != '-' && own != '\'' && own != '`' && (uint8_t)own < 0x80)
            break;
        has_digit |= is_digit;
        has_sign |= !is_digit && own != '-';
    }
    return has_digit && has_sign ? size : 0;
}

static struct span unmarked(struct span word)
{
    /* The D- of D-Ala is a mark too. */
    bool has_form = word.size == 2 + CODON && memcmp(word.text, "D-", 2) == 0;
    size_t start = has_form ? 2 : mark_size(word, false);
    word = (struct span){word.text + start, word.size - start};
    return (struct span){word.text, word.size - mark_size(word, true)};
}

/* Whether a word goes on a run of blocks. Only blocks of ten may be of any letters and any case. */
static bool is_next_block(struct span first, struct span word)
{
    unsigned kind = residues_kind(first) & residues_kind(word);
    if (word.size == 0 || word.size > first.size || first.size < CODON || first.size > BLOCK)
        return false;
    if (first.size == BLOCK)
        return kind & ALL_LETTERS && (kind & (ALL_CAPITALS | ALL_SMALL | ALL_CODES));
    if (first.size == CODON && word.size == CODON && notation_starts_with_triplet(first) &&
        notation_starts_with_triplet(word))
        return true;
    /* Past its start, a run of codons may be degenerate, as in NNK. */
    return residues_kind(first) & ALL_BASES && kind & (ALL_CAPITALS | ALL_SMALL) &&
           kind & (word.size == CODON ? ALL_CODES : ALL_BASES);
}

/* Where the cell that starts with a word ends. */
static size_t cell_end(const struct row *row, struct span word)
{
    size_t end = end_of(row, word);
    if (mark_size(word, false) == word.size && word_at(row, end).size > 0)
        end = end_of(row, word = word_at(row, end));
    const struct span first = unmarked(word);
    for (struct span last = first; last.size == first.size;) {
        word = word_at(row, end);
        if (!is_next_block(first, last = unmarked(word)))
            break;
        end = end_of(row, word);
    }
    word = word_at(row, end);
    return word.size > 0 && mark_size(word, true) == word.size ? end_of(row, word) : end;
}

static bool add_words(struct row *row, uint64_t number)
{
    const char *text = (const char *)row->text.data;
    for (struct span word = word_at(row, 0); word.size > 0;) {
        size_t start = (size_t)(word.text - text);
        const char *quote =
            *word.text == '"' ? memchr(word.text + 1, '"', row->text.size - start - 1) : NULL;
        size_t end = quote ? (size_t)(quote - text) : cell_end(row, word);
        if (!jumble_reserve(&row->cells, &row->capacity, row->count + 1, sizeof *row->cells))
            return false;
        start += quote != NULL;
        end = row->count < MOST_WORDS ? end : row->text.size;
        row->cells[row->count++] = (struct cell){start, end - start, number, quote != NULL};
        word = word_at(row, JUMBLE_MIN(end + (quote != NULL), row->text.size));
    }
    return true;
}

/* The cell that is most like a sequence, or else like the heading of one. Of two that are sure it
 * is the first, and else the longer. */
static size_t find_sequence(const struct row *row, const jumble_alphabet *alphabet)
{
    size_t found = row->count - 1;
    uint64_t best = 0;
    for (size_t column = 0; column < row->count; column++) {
        struct look look = table_look(alphabet, row_cell(row, column));
        if (look.grade == GRADE_SURE)
            return column;
        uint64_t rank = look.grade == GRADE_LIKELY ? (uint64_t)look.letters << look.is_nucleic : 0;
        if (table_role(row_cell(row, column)) >= ROLE_ANY_SEQUENCE)
            rank = JUMBLE_MAX(rank, 1);
        if (rank > best) {
            best = rank;
            found = column;
        }
    }
    return found;
}

static void join(struct row *row, size_t first, size_t end)
{
    const struct cell *last = &row->cells[end - 1];
    row->cells[first].size = last->start + last->size - row->cells[first].start;
    memmove(row->cells + first + 1, row->cells + end, (row->count - end) * sizeof *row->cells);
    row->count -= end - first - 1;
}

jumble_status table_split(struct row *row, struct span line, uint64_t number, char separator,
                          const jumble_alphabet *alphabet, jumble_error *error)
{
    if (separator != BY_WORDS && separator != BY_PHRASES)
        return row_feed(row, line, number, separator, error);
    row->count = row->text.size = 0;
    if (!jumble_buffer_room(&row->text, 1) ||
        !jumble_buffer_append(&row->text, line.text, line.size) || !add_words(row, number))
        return JUMBLE_NO_MEMORY(error);
    if (separator == BY_WORDS || row->count < 3)
        return JUMBLE_OK;
    size_t sequence = find_sequence(row, alphabet);
    if (sequence > 0)
        join(row, 0, sequence);
    else if (table_look(alphabet, row_cell(row, 1)).grade < GRADE_SURE)
        join(row, 1, row->count);
    return JUMBLE_OK;
}
