#include "formats/sequences/table_words.h"

#include <ctype.h>

#include "formats/input/span.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/prose.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/table_notes.h"

#define MOST_JUDGED 1024
#define LONGEST_HEADING 100
#define SURE_BASES 10
#define SURE_LETTERS 20

static bool is_number(struct span cell)
{
    size_t digits = 0;
    for (size_t i = 0; i < cell.size; i++) {
        digits += isdigit((uint8_t)cell.text[i]) != 0;
        if (!strchr("0123456789.,:+-% ", cell.text[i]))
            return false;
    }
    return digits > 0;
}

static struct look look_in_own_alphabet(const jumble_alphabet *alphabet, struct span cell)
{
    for (size_t i = 0; i < cell.size; i++)
        if (alphabet->code[(uint8_t)cell.text[i]] == JUMBLE_CODE_FOREIGN)
            return (struct look){is_number(cell) ? GRADE_NUMBER : GRADE_TEXT, false, 0};
    return (struct look){GRADE_LIKELY, false, (uint32_t)cell.size};
}

/* Whether any blanks part a cell into blocks of one size, and not into words. */
static bool has_even_blocks(struct span cell)
{
    size_t first = word_size(cell.text, cell.size);
    for (size_t at = first, size = first; at < cell.size; at += size) {
        at += leading_blanks(cell.text + at, cell.size - at);
        bool was_whole = size == first;
        size = word_size(cell.text + at, cell.size - at);
        if (!was_whole || size > first || (first != 3 && first < 10))
            return false;
    }
    return true;
}

struct tally {
    size_t letters;
    size_t capitals;
    size_t bases;
    size_t codes;
    size_t gaps;
    bool has_syntax; /* of a name, a query or a row */
};

static struct tally tally_of(struct span text)
{
    struct tally tally = {0};
    for (size_t i = 0; i < text.size; i++) {
        char own = text.text[i];
        unsigned kind = residue_kind(own);
        if (kind & ALL_UNGAPPED) {
            tally.letters++;
            tally.capitals += (kind & ALL_CAPITALS) != 0;
            tally.bases += (kind & ALL_BASES) != 0;
            tally.codes += (kind & ALL_CODES) != 0;
        } else {
            tally.gaps += own == '-' || own == '.' || own == '*';
            tally.has_syntax |= strchr("_=,;|:\"", own) != NULL;
        }
    }
    return tally;
}

/* Of letters and gaps. The less usual their case is for a peptide, the more of them it takes. */
static bool is_peptide(struct span text, struct tally tally)
{
    if (tally.capitals == tally.letters)
        return tally.letters >= 5 && tally.gaps <= tally.letters / 8;
    if (tally.capitals == 0 && tally.gaps == 0 && residues_kind(text) & ALL_RESIDUES)
        return tally.letters >= 12;
    return tally.letters >= 2 * (size_t)SURE_LETTERS;
}

/* A long sequence keeps its grade with a stray character, so that the error can name that. */
struct look table_look(const jumble_alphabet *alphabet, struct span cell)
{
    char stripped[MOST_JUDGED];
    uint32_t whole = (uint32_t)JUMBLE_MIN(cell.size, UINT32_MAX);
    cell.size = JUMBLE_MIN(cell.size, MOST_JUDGED);
    if (cell.size == 0)
        return (struct look){0};
    if (!notation_applies(alphabet))
        return look_in_own_alphabet(alphabet, cell);
    if (cell.size >= SURE_BASES && residues_are_bases(cell))
        return (struct look){GRADE_SURE, true, whole};
    if (is_number(cell))
        return (struct look){GRADE_NUMBER, false, 0};
    struct span text = {stripped, notation_strip(alphabet, cell, stripped)};
    struct tally tally = tally_of(text);
    size_t size = text.size - tally.gaps;
    struct look look = {GRADE_TEXT, false, whole > cell.size ? whole : (uint32_t)tally.letters};
    if (tally.has_syntax || tally.letters == 0 || memchr(cell.text, '\t', cell.size))
        return look;
    bool has_notation = text.size < copy_words(cell.text, cell.size, stripped);
    bool is_one_word = has_notation || has_even_blocks(cell);
    bool is_long = tally.bases >= SURE_BASES && 10 * tally.codes >= 9 * size;
    look.is_nucleic = 3 * tally.bases >= 2 * size && (is_long || tally.codes == size) &&
                      (tally.bases == size || size >= 8);
    size_t of_one_case = JUMBLE_MAX(tally.capitals, tally.letters - tally.capitals);
    if (look.is_nucleic)
        look.grade = is_long ? GRADE_SURE : (size >= 4 ? GRADE_LIKELY : GRADE_LETTERS);
    else if (is_one_word && of_one_case >= SURE_LETTERS && 20 * of_one_case >= 19 * size &&
             (tally.capitals > 0 || tally.gaps == 0))
        look.grade = GRADE_SURE;
    else if (tally.letters == size)
        look.grade = is_one_word && is_peptide(text, tally) ? GRADE_LIKELY : GRADE_LETTERS;
    if (look.grade == GRADE_LIKELY &&
        (prose_is_placeholder(cell) || note_among_peptides(cell) == NOTE_SURE))
        look.grade = GRADE_LETTERS;
    return look;
}

enum word {
    WORD_SEQUENCE = 1,
    WORD_NAME = 2,
    WORD_ID = 4,
    WORD_MOLECULE = 8,
    WORD_ITEM = 16,
    WORD_OTHER = 32,
    WORD_FILLER = 64,
    WORD_UNKNOWN = 128,
};

static unsigned meaning_of(struct span word)
{
    static const struct {
        enum word meaning;
        const char *words;
    } lists[] = {
        {WORD_SEQUENCE, " sequence sequences seq seqs sequenz séquence secuencia sequenza "
                        "sequência sekvens sequentie 序列 配列 "},
        {WORD_NAME, " name names label nom nombre nome naam bezeichnung 名称 名前 "},
        {WORD_ID, " id ids identifier accession seqid "},
        {WORD_MOLECULE, " oligo oligos oligonucleotide primer primers peptide peptides dna rna "
                        "insert probe forward reverse fwd rev sense antisense guide spacer sgrna "
                        "grna barcode epitope cds orf nucleotide nt aa amino protein bases "},
        {WORD_ITEM, " gene sample construct design variant clone entry target plasmid fragment "
                    "item title header "},
        {WORD_OTHER, " scale purification purity length len well plate position note notes comment "
                     "comments description type count number no tm gc mw weight mass yield "
                     "modification modifications quantity amount vector order date "},
        {WORD_FILLER, " to the of full acid acids required "},
    };
    char sought[LONGEST_HEADING + 3] = " ";
    for (size_t i = 0; i < word.size; i++)
        sought[i + 1] =
            (char)(word.text[i] >= 'A' && word.text[i] <= 'Z' ? word.text[i] | 0x20 : word.text[i]);
    sought[word.size + 1] = ' ';
    for (size_t i = 0; i < JUMBLE_COUNT_OF(lists); i++)
        if (strstr(lists[i].words, sought))
            return lists[i].meaning;
    return WORD_UNKNOWN;
}

/* The bytes of the letter at `at`, or 0. Of the characters beyond ASCII, those that start with 0xc2
 * or 0xe2 are signs, such as primes and arrows. */
static size_t letter_size(struct span text, size_t at)
{
    uint8_t first = (uint8_t)text.text[at];
    if (first < 0xc3 || first == 0xe2)
        return (residue_kind((char)first) & ALL_UNGAPPED) != 0;
    return JUMBLE_MIN(first < 0xe0 ? 2 : 3, text.size - at);
}

/* A word also ends where a capital follows a small letter, as in OligoName. */
static unsigned meanings_of(struct span heading, size_t *unknown)
{
    unsigned meanings = 0;
    for (size_t start = 0, end; start < heading.size; start = JUMBLE_MAX(end, start + 1)) {
        end = start;
        for (size_t size; end < heading.size && (size = letter_size(heading, end)) > 0; end += size)
            if (end > start + 2 && residue_kind(heading.text[end]) & ALL_CAPITALS &&
                residue_kind(heading.text[end - 1]) & ALL_SMALL)
                break;
        unsigned own =
            end > start ? meaning_of((struct span){heading.text + start, end - start}) : 0;
        meanings |= own;
        *unknown += own == WORD_UNKNOWN;
    }
    return meanings & ~(unsigned)WORD_FILLER;
}

enum role table_role(struct span heading)
{
    size_t unknown = 0;
    unsigned words = heading.size <= LONGEST_HEADING ? meanings_of(heading, &unknown) : 0;
    /* Records are called seq1 or "Sequence 2", while a heading's digits are those of 5' and 3'. */
    bool is_numbered =
        heading.size > 0 && isdigit((uint8_t)heading.text[heading.size - 1]) &&
        !(memchr(heading.text, '5', heading.size) && memchr(heading.text, '3', heading.size));
    bool is_plain = unknown == 0 && !is_numbered;
    if (words & WORD_OTHER)
        return ROLE_OTHER;
    if (words & (WORD_NAME | WORD_ID))
        return !is_plain ? ROLE_ANY_NAME : (words & WORD_ID ? ROLE_ID : ROLE_NAME);
    if (words & WORD_SEQUENCE)
        return is_plain ? ROLE_SEQUENCE : ROLE_ANY_SEQUENCE;
    if (unknown > 2) /* it is a sentence */
        return ROLE_NONE;
    if (words & WORD_MOLECULE)
        return ROLE_MOLECULE;
    return words & WORD_ITEM ? ROLE_ITEM : ROLE_NONE;
}

bool table_runs_backwards(struct span heading)
{
    const char *three = memchr(heading.text, '3', heading.size);
    const char *five = memchr(heading.text, '5', heading.size);
    return three && five && three < five && five - three > 1;
}
