#include "formats/sequences/table_notes.h"

#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"

#define LONGEST_STOCK 12
#define LONGEST_NOTE 400
#define LEAST_RUN 8 /* of bases, which no word has */

static bool is_among(struct span cell, const char *words)
{
    char sought[LONGEST_STOCK + 3] = " ";
    for (size_t i = 0; i < cell.size; i++)
        sought[i + 1] = (char)(cell.text[i] | 0x20);
    sought[cell.size + 1] = ' ';
    return strstr(words, sought) != NULL;
}

/* As a dash, a count, or the (5'->3') below a heading. */
static bool is_mark(struct span cell)
{
    bool has_digit = false;
    for (size_t i = 0; i < cell.size; i++) {
        if (residue_kind(cell.text[i]) & ALL_UNGAPPED)
            return false;
        has_digit |= cell.text[i] >= '2' && cell.text[i] <= '9';
    }
    return cell.size > 0 && (has_digit || cell.size <= 3);
}

enum note note_among_peptides(struct span cell)
{
    if (is_mark(cell))
        return NOTE_SURE;
    unsigned kind = cell.size > 0 && cell.size <= LONGEST_STOCK ? residues_kind(cell) : 0;
    if (!(kind & ALL_UNGAPPED))
        return NOTE_NONE;
    if (is_among(cell, " blank buffer canceled cancelled control deleted discarded empty failed "
                       "false missing negative ordered pending positive received removed reserved "
                       "shipped skipped true unused water wildtype withdrawn "))
        return NOTE_SURE;
    return !(kind & (ALL_RESIDUES | ALL_CODES)) ||
                   is_among(cell, " ctrl free high hplc nd neg nil pbs same skip spare std tba tbc "
                                  "test wt yes ")
               ? NOTE_MAYBE
               : NOTE_NONE;
}

enum note note_among_bases(struct span cell)
{
    char stripped[LONGEST_NOTE];
    if (cell.size == 3 && span_is(cell, "NTC")) /* the control without a template */
        return NOTE_MAYBE;
    if (cell.size > LONGEST_NOTE || residues_are_bases(cell))
        return NOTE_NONE;
    enum note stock = note_among_peptides(cell);
    size_t size = notation_strip(NULL, cell, stripped);
    size_t letters = 0;
    size_t bases = 0;
    size_t foreign = 0;
    for (size_t i = 0, run = 0; i < size; i++) {
        unsigned kind = residue_kind(stripped[i]);
        run = kind & ALL_BASES ? run + 1 : 0;
        if (run >= LEAST_RUN || (stripped[i] && strchr("/*[", stripped[i])))
            return NOTE_NONE;
        letters += (kind & ALL_UNGAPPED) != 0;
        bases += run > 0;
        /* Oligos have I for inosine, X for any base, and f as a prefix. */
        foreign += kind & ALL_UNGAPPED && !(kind & ALL_CODES) && !strchr("IXxf", stripped[i]);
    }
    bool is_protein = size > LONGEST_WORD / 2 && residues_kind(cell) & ALL_LETTERS &&
                      (size > LONGEST_WORD || residues_kind(cell) & ALL_CAPITALS);
    if (stock == NOTE_SURE || (foreign > 0 && !is_protein && 4 * bases < 3 * letters))
        return NOTE_SURE;
    return stock;
}
