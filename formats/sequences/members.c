/* The lines of a member's start are sorted by what they look like, and the greater number decides,
 * so that one bad line does not hide a file of sequences: the parser gets to name it. */
#include "formats/sequences/members.h"

#include <ctype.h>

#include "formats/input/span.h"
#include "formats/sequences/molecule.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/prose.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/table_words.h"

#define MOST_LINES 200  /* that are judged, besides headers */
#define SAMPLE 4096     /* bytes of a line, and letters of all */
#define MOST_TITLES 3   /* lines */
#define LEAST_PEPTIDE 8 /* letters, which README and LICENSE fall short of */
#define GROUP 10        /* letters, as databases print them */

struct tally {
    size_t titles; /* lines above the first header, comments too */
    size_t headers;
    size_t quotes; /* headers with a blank after the mark, as Markdown's quotations have */
    size_t sure;   /* lines that can only be sequence */
    size_t maybe;  /* lines that may be a peptide or an oligo, or a word */
    size_t prose;
    size_t likely;    /* lines that are sure, or that few documents have */
    size_t above;     /* the other lines before the first of those */
    size_t below;     /* the lines of prose after it */
    size_t sure_size; /* bytes */
    size_t prose_size;
    const jumble_alphabet *alphabet; /* that the user gave, or NULL */
    bool has_qualities;
    size_t sample_size;
    char sample[SAMPLE];
};

/* Whether the letters that start at text[at] are no word in any language. */
static bool is_sequence_run(const char *text, size_t size, unsigned kind, size_t *groups)
{
    *groups += size == GROUP && kind & (ALL_CAPITALS | ALL_SMALL) && kind & ALL_RESIDUES;
    return size > 2 * LONGEST_WORD ||
           (size > LONGEST_WORD && kind & (ALL_CAPITALS | ALL_CODES | ALL_RESIDUES)) ||
           (size >= GROUP && kind & ALL_BASES) || residues_read_as_bases((struct span){text, size});
}

/* The line's share of sequence must be high, since a checksum or an address has long runs too. */
static bool is_surely_sequence(struct span line)
{
    size_t others = 0;
    size_t in_sequence = 0;
    size_t groups = 0;
    for (size_t at = 0; at < line.size;) {
        size_t start = at;
        unsigned kind = ~0U;
        for (; at < line.size && residue_kind(line.text[at]) & ALL_UNGAPPED; at++)
            kind &= residue_kind(line.text[at]);
        size_t size = at - start;
        if (size == 0)
            others += !strchr(" \t-.*0123456789", line.text[at++]);
        else
            *(is_sequence_run(line.text + start, size, kind, &groups) ? &in_sequence : &others) +=
                size;
    }
    return in_sequence > 2 * others || (groups >= 2 && others < GROUP * (groups + 1));
}

static bool is_likely_sequence(const jumble_alphabet *alphabet, struct span line)
{
    char letters[SAMPLE];
    size_t unstripped = copy_words(line.text, line.size, letters);
    struct span text = {letters, notation_strip(alphabet, line, letters)};
    struct look look = table_look(alphabet, line);
    unsigned kind = residues_kind(text);
    if (text.size < unstripped)
        return look.grade >= GRADE_LETTERS && (look.is_nucleic || kind & ALL_CAPITALS);
    if (text.size > LONGEST_WORD && kind & ALL_CAPITALS && kind & ALL_RESIDUES &&
        kind & ALL_UNGAPPED)
        return true;
    return look.grade >= GRADE_LIKELY && !prose_is_known(line) &&
           (look.is_nucleic ||
            (look.letters >= LEAST_PEPTIDE && (kind & ALL_RESIDUES || !(kind & ALL_LETTERS))));
}

static void tally_line(struct tally *tally, struct span line)
{
    const struct prose_setting setting = {.has_header = true};
    line.size = JUMBLE_MIN(line.size, SAMPLE);
    bool is_sure = is_surely_sequence(line);
    bool is_likely = is_sure || is_likely_sequence(tally->alphabet, line);
    tally->likely += is_likely;
    tally->above += tally->likely == 0;
    if (is_sure) {
        tally->sure++;
        tally->sure_size += line.size;
    } else if (is_likely || word_size(line.text, line.size) == line.size ||
               (tally->headers > 0 && prose_judge(line, &setting) == PROSE_SEQUENCE)) {
        tally->maybe++;
        /* Notation, such as rGrC or MetLys, would pass for the wrong molecule. */
        if (!(residues_kind(line) & (ALL_CAPITALS | ALL_SMALL)))
            return;
    } else {
        bool is_prose = !prose_is_placeholder(line);
        tally->prose += is_prose;
        tally->below += is_prose && tally->likely > 0;
        tally->prose_size += line.size;
        return;
    }
    size_t size = JUMBLE_MIN(line.size, SAMPLE - tally->sample_size);
    memcpy(tally->sample + tally->sample_size, line.text, size);
    tally->sample_size += size;
}

static void tally_text(struct tally *tally, struct span rest, char mark)
{
    for (size_t lines = 0; rest.size > 0 && lines < MOST_LINES;) {
        const char *end = memchr(rest.text, '\n', rest.size);
        size_t size = end ? (size_t)(end + 1 - rest.text) : rest.size;
        struct span line = span_trimmed((struct span){rest.text, size});
        rest = (struct span){rest.text + size, rest.size - size};
        if (line.size == 0)
            continue;
        if (mark && line.text[line.size > 1 && *line.text == '"'] == mark) {
            tally->headers++;
            tally->quotes += line.size == 1 || is_blank(line.text[1]);
        } else if (mark == '@' && *line.text == '+' && tally->headers > 0) {
            tally->has_qualities = true;
            return;
        } else if (*line.text == '#' || *line.text == ';') {
            tally->titles += tally->headers == 0 && *line.text == '#';
        } else if (mark && tally->headers == 0) {
            tally->titles++;
            tally->prose += lines++ > 0;
            tally->above++;
            tally->prose_size += line.size;
        } else {
            tally_line(tally, line);
            lines++;
        }
    }
}

static bool is_sequence(const struct parser *parser, const struct tally *tally, char mark)
{
    const jumble_alphabet *alphabet = parser->alphabet;
    struct span sample = {tally->sample, tally->sample_size};
    bool is_tidy = mark && tally->titles == 0;
    if (mark == '@' && !tally->has_qualities)
        return tally->sure > tally->prose + tally->maybe;
    if (is_tidy && tally->quotes < tally->headers)
        return tally->sure + tally->maybe >= tally->prose;
    if (tally->sure > tally->prose && (mark || 4 * tally->sure >= tally->maybe))
        return true;
    /* What is left once its title is off, or most of its bytes, may be sequence. */
    bool has_only_title =
        tally->above <= MOST_TITLES && tally->below == 0 &&
        2 * tally->likely >= tally->sure + tally->maybe - JUMBLE_MIN(tally->above, tally->maybe);
    if (tally->likely > 0 && (tally->sure > 0 || tally->quotes == 0) &&
        (has_only_title ||
         (tally->sure_size > tally->prose_size && 4 * tally->sure >= tally->maybe)))
        return true;
    if (tally->prose > 0 || tally->maybe == 0)
        return false;
    /* Single words are left. They need a header, or the user's word that they are a list. */
    bool is_spelt = residues_kind(sample) & ALL_CAPITALS && sample.size > 0 &&
                    (residues_kind(sample) & (ALL_RESIDUES | ALL_CODES) || alphabet);
    return is_spelt && (mark ? is_tidy || tally->quotes == 0 : parser->one_per_line);
}

jumble_status member_judge(struct parser *parser, struct span start, char mark)
{
    struct tally tally = {.alphabet = parser->alphabet};
    tally_text(&tally, start, mark);
    if (start.size == 0)
        return parser_decline(parser, "empty");
    if (!is_sequence(parser, &tally, mark))
        return parser_decline(parser, "no sequence file");
    enum molecule molecule = molecule_of_letters((struct span){tally.sample, tally.sample_size});
    return molecule_clashes(parser, molecule) ? molecule_decline(parser, molecule) : JUMBLE_OK;
}

bool member_is_damaged(struct span start)
{
    struct tally tally = {0};
    size_t size = 0;
    while (size < start.size && ((uint8_t)start.text[size] >= ' ' || is_blank(start.text[size])))
        size++;
    if (size < start.size && *start.text == '>')
        tally_text(&tally, (struct span){start.text, size}, '>');
    return tally.sure > tally.prose;
}
