/* The quick test of a line that is not all bases: a protein, a row of an alignment, or binary text.
 * It passes only what content_take would leave as it is, and may fail some of that too. */
#include "formats/sequences/content.h"
#include "formats/sequences/labels.h"
#include "formats/sequences/peptide_forms.h"
#include "formats/sequences/triplets.h"

/* Binary text, and the symbols of a user's own alphabet, need nothing but to be free of blanks. */
static bool is_bare_code(const struct parser *parser, struct span line)
{
    const jumble_alphabet *alphabet = parser_alphabet(parser);
    const uint64_t ones = 0x0101010101010101;
    uint64_t start;
    if (line.size < sizeof start)
        return false;
    memcpy(&start, line.text, sizeof start);
    return ((start | ones) == '1' * ones || (alphabet && !notation_applies(alphabet))) &&
           leading_visible(line.text, line.size) == line.size;
}

/* In both cases, as with masks or insertions. No oligo has an E, L, P or Q, and codes of three
 * letters show within the first few. */
static bool is_bare_in_both_cases(struct span line)
{
    size_t at = 0;
    if (line.size <= LONGEST_WORD)
        return false;
    while (at < line.size && (residue_kind(line.text[at]) & ALL_CODES || line.text[at] == 'f' ||
                              line.text[at] == 'I'))
        at++;
    for (size_t start = 0; start <= 4; start++)
        if (residue_kind(line.text[start + 1]) & ALL_SMALL && triplet_letter(line.text + start))
            return false;
    return at < line.size && !peptide_may_be_translated(line);
}

/* A gap that is far from both ends shows a row of an alignment. */
static bool may_have_label(struct span line, unsigned kind, bool is_inside)
{
    const size_t end = is_inside ? LONGEST_WORD / 2 : LONGEST_WORD;
    if (line.size > 2 * end && memchr(line.text + end, '-', line.size - 2 * end))
        return false;
    if (is_inside && kind & (ALL_CAPITALS | ALL_SMALL))
        return notation_has_label(line);
    return label_suspect(line).word.size > 0 || notation_has_label(line);
}

/* Whether a short line is like the sequence before it, which is not bases and has its case. */
static bool goes_on(const struct parser *parser, unsigned kind)
{
    const jumble_buffer *taken = &parser->batch.characters;
    const size_t size = sizeof(residue_vector);
    if (taken->size < size)
        return false;
    struct span before = {(const char *)taken->data + taken->size - size, size};
    return kind & residue_kind(before.text[size - 1]) & (ALL_CAPITALS | ALL_SMALL) &&
           !residues_are_bases(before);
}

static bool opens_as_rna(struct span line)
{
    return (*line.text | 0x20) == 'r' && line.text[2] == *line.text && line.text[4] == *line.text;
}

bool content_is_bare_otherwise(const struct content *content, const struct parser *parser,
                               struct span line)
{
    if (line.size == 0 || !residue_kind(*line.text))
        return is_bare_code(parser, line);
    line.size -= line.text[line.size - 1] == '*';
    unsigned kind = line.size <= LONGEST_WORD ? residues_kind(line) : residues_kind_quickly(line);
    bool is_inside = content->has_header && content->length > 0;
    if (!(kind & ALL_LETTERS) || (!(kind & ALL_UNGAPPED) && may_have_label(line, kind, is_inside)))
        return false;
    if (!(kind & (ALL_CAPITALS | ALL_SMALL)))
        return is_bare_in_both_cases(line);
    if (is_inside)
        return line.size > LONGEST_WORD || line.size <= 3 || goes_on(parser, kind);
    if (line.size <= 3 || (line.size >= 6 && (triplet_letter(line.text) || opens_as_rna(line))))
        return false;
    /* A short line that opens plain text may be a title, whatever it spells. */
    return line.size > LONGEST_WORD || (kind & ALL_CAPITALS && kind & ALL_RESIDUES &&
                                        (content->has_header || parser->has_record));
}
