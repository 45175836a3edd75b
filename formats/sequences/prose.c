/* A word gives itself away by the letters that proteins lack (B, J, O, U, Z), which are an eighth
 * of English; by a case that the sequence beside it does not have; or by being one that titles are
 * made of. A line that could be a protein, and has no sequence beside it, is never taken for words.
 */
#include "formats/sequences/prose.h"

#include "formats/input/span.h"
#include "formats/sequences/residues.h"

#define BLOCK 10       /* letters, as databases print them */
#define LEAST_RUN 12   /* of capitals that are sequence on their own */
#define LONGEST_NAME 4 /* of the capitals in a name with digits, such as NM_000546 or BRCA1 */
#define CASES (ALL_CAPITALS | ALL_SMALL)

/* What a line's words, which blanks part, look like. */
struct survey {
    size_t words;
    size_t letters;
    size_t bases;        /* in words of nothing else */
    size_t rare;         /* letters that proteins lack, in words that are not nucleotides */
    size_t longest_run;  /* of capitals, or of bases */
    unsigned kind;       /* of all the characters but blanks */
    unsigned short_kind; /* of those in words that are too short to be sequence on their own */
    unsigned long_kind;  /* of those in the others */
    bool has_sequence;
    bool has_bases;  /* a word that reads as nothing else */
    bool has_titled; /* a word like Lysozyme */
    bool has_known;
    bool has_small_word; /* two small letters in a row, not both bases, in a short word */
    bool is_in_blocks;
    bool has_name_start; /* a digit, as a date has, or a letter of another script */
};

static bool is_listed(struct span text, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (*words[i] == (*text.text | 0x20) && span_is(text, words[i]))
            return true;
    return false;
}

bool prose_is_known(struct span word)
{
    static const char *const words[] = {
        "antigen",   "bp",      "chain",   "fragment", "fwd",     "gene",    "heavy",    "insert",
        "kinase",    "length",  "light",   "linker",   "name",    "peptide", "peptides", "plasmid",
        "primer",    "primers", "rev",     "reverse",  "sample",  "sense",   "seq",      "signal",
        "strand",    "target",  "title",   "type",     "variant", "wild",    "protein",  "sequence",
        "sequences", "forward", "vector",  "human",    "mutant",  "clone",   "query",    "probe",
        "oligo",     "mrna",    "cdna",    "rrna",     "trna",    "ncrna",   "genome",   "partial",
        "complete",  "thanks",  "regards", "cheers"};
    while (word.size > 0 && !(residue_kind(word.text[word.size - 1]) & ALL_UNGAPPED))
        word.size--;
    return word.size >= 2 && is_listed(word, words, JUMBLE_COUNT_OF(words));
}

static void survey_word(struct span word, struct survey *survey)
{
    unsigned kind = ~0U;
    unsigned tail = ~0U; /* of the letters after the first */
    size_t letters = 0;
    size_t rare = 0;
    size_t run = 0;
    size_t longest = 0;
    bool has_small = false;
    for (size_t i = 0; i < word.size; i++) {
        unsigned own = residue_kind(word.text[i]);
        unsigned pair = i > 0 ? own & residue_kind(word.text[i - 1]) : 0;
        survey->kind &= own;
        run = own & ALL_UNGAPPED && own & (ALL_CAPITALS | ALL_BASES) ? run + 1 : 0;
        longest = JUMBLE_MAX(longest, run);
        if (!(own & ALL_UNGAPPED))
            continue;
        has_small |= pair & ALL_UNGAPPED && pair & ALL_SMALL && !(pair & ALL_BASES);
        tail &= letters++ > 0 ? own : ~0U;
        kind &= own;
        rare += !(own & ALL_RESIDUES);
    }
    bool is_known_word = prose_is_known(word);
    bool reads_as_bases = word.size >= 8 && residues_read_as_bases(word);
    bool is_long =
        (letters > LONGEST_WORD && (kind & CASES || longest >= LEAST_RUN || rare < 2)) ||
        reads_as_bases || (longest >= BLOCK && kind & ALL_BASES) ||
        (rare == 0 && (longest >= LEAST_RUN || (longest == BLOCK && word.size == BLOCK)));
    survey->words++;
    survey->letters += letters;
    survey->bases += kind & ALL_BASES && letters >= 3 ? letters : 0;
    survey->longest_run = JUMBLE_MAX(survey->longest_run, longest);
    survey->has_sequence |= is_long;
    survey->has_bases |= reads_as_bases;
    *(is_long ? &survey->long_kind : &survey->short_kind) &= kind;
    if (is_long || kind & ALL_BASES)
        return;
    survey->has_known |= is_known_word;
    survey->has_small_word |= has_small;
    survey->has_titled |= letters >= 3 && tail & ALL_SMALL && !(kind & ALL_SMALL);
    survey->rare += kind & ALL_CODES ? 0 : rare;
}

static struct survey survey_line(struct span line)
{
    struct survey survey = {.kind = ~0U, .short_kind = ~0U, .long_kind = ~0U};
    size_t first = 0;
    bool is_even = true;
    for (size_t at = 0; at < line.size;) {
        struct span word = {line.text + at, word_size(line.text + at, line.size - at)};
        survey_word(word, &survey);
        at += word.size;
        at += leading_blanks(line.text + at, line.size - at);
        first = first ? first : word.size;
        is_even &= word.size == first || (at == line.size && word.size < first);
    }
    survey.has_name_start =
        line.size > 0 && ((*line.text >= '0' && *line.text <= '9') || (uint8_t)*line.text >= 0x80);
    survey.is_in_blocks = is_even && (survey.words > 3 || (survey.words > 1 && first == BLOCK)) &&
                          8 * survey.rare < survey.letters;
    survey.has_sequence |= survey.bases >= LEAST_RUN;
    survey.has_bases |= survey.bases >= LEAST_RUN;
    return survey;
}

/* The kinds that the letters of a neighbour share, or 0 if it has none. */
static unsigned kind_of_letters(struct span text)
{
    unsigned kind = ~0U;
    for (size_t i = 0; i < text.size; i++)
        kind &= residue_kind(text.text[i]) & ALL_UNGAPPED ? residue_kind(text.text[i]) : ~0U;
    return kind == ~0U ? 0 : kind;
}

/* A line with sequence in it is never skipped. */
static enum prose_verdict judge_beside_sequence(const struct survey *survey)
{
    bool is_short_named = survey->short_kind != ~0U && !(survey->short_kind & ALL_BASES);
    if (!is_short_named)
        return PROSE_SEQUENCE;
    bool differs_in_case = !(survey->short_kind & survey->long_kind & CASES);
    if ((survey->has_bases && !(survey->short_kind & ALL_CODES)) ||
        (differs_in_case && (survey->has_known || survey->rare > 0)))
        return PROSE_MIXED;
    return survey->has_known || survey->rare > 1 || (differs_in_case && survey->has_small_word)
               ? PROSE_DOUBTFUL
               : PROSE_SEQUENCE;
}

/* A line with digits or punctuation is words, or else sequence with a bad character. */
static enum prose_verdict judge_punctuated(const struct survey *survey,
                                           const struct prose_setting *setting)
{
    bool is_above = setting->before.size == 0 && setting->after.size >= BLOCK;
    bool is_name = is_above && !setting->has_header &&
                   (survey->letters > 0 || survey->has_name_start) &&
                   survey->longest_run <= LONGEST_NAME + (survey->words > 1 ? 4U : 1U) &&
                   (!(survey->short_kind & ALL_BASES) || survey->letters <= 2) &&
                   (survey->letters <= 8 || survey->words > 1 || survey->rare > 0);
    bool has_words = survey->has_known || survey->has_titled || survey->rare > 1;
    return is_name || (has_words && (survey->words > 1 || is_above)) ? PROSE_WORDS : PROSE_SEQUENCE;
}

/* Whether a neighbour is surely nucleotides, and not a run of a few amino acids. */
static bool is_nucleic(struct span text)
{
    uint32_t seen = 0;
    for (size_t i = 0; i < text.size; i++)
        seen |= residue_kind(text.text[i]) & ALL_UNGAPPED ? 1U << (text.text[i] & 0x1f) : 0;
    return text.size >= LEAST_RUN && kind_of_letters(text) & ALL_BASES &&
           __builtin_popcount(seen) >= 3;
}

/* Whether a line has too few bases to be more of the nucleotides beside it. */
static bool is_foreign(struct span line, struct span beside)
{
    size_t letters = 0;
    size_t bases = 0;
    for (size_t i = 0; i < line.size; i++) {
        letters += (residue_kind(line.text[i]) & ALL_UNGAPPED) && (line.text[i] | 0x20) != 'x';
        bases += (residue_kind(line.text[i]) & ALL_BASES) != 0;
    }
    return letters >= 4 && 2 * bases <= letters && is_nucleic(beside);
}

/* A letter under or over each codon. */
static bool is_translation(struct span line, const struct survey *survey,
                           const struct prose_setting *setting)
{
    size_t marks = 0;
    if (survey->words < 2 || survey->letters > survey->words || survey->kind & ALL_BASES)
        return false;
    for (size_t i = 0; i < line.size; i++)
        marks += line.text[i] == '*' || line.text[i] == '-';
    bool is_spaced = survey->words == survey->letters + marks;
    return is_spaced && survey->letters > 0 &&
           (is_nucleic(setting->before) || is_nucleic(setting->after)) &&
           (line.size + 2 >= 3 * survey->words || is_foreign(line, setting->before) ||
            is_foreign(line, setting->after));
}

/* A masked stretch of a protein is in small letters too, but repeats them. */
static bool is_varied(struct span word)
{
    uint32_t seen = 0;
    for (size_t i = 0; i < word.size; i++)
        seen |= 1U << (word.text[i] & 0x1f);
    return word.size >= 4 && 4 * (size_t)__builtin_popcount(seen) >= 3 * word.size;
}

/* One word below the first line of a record that has a header. */
static enum prose_verdict judge_inner_word(struct span line, const struct survey *survey,
                                           struct span before, bool stands_out)
{
    bool is_odd = is_foreign(line, before);
    if ((stands_out && survey->has_known) || (is_odd && (stands_out || survey->has_titled)))
        return PROSE_WORDS;
    return is_odd || (survey->has_titled && (survey->rare > 1 || (stands_out && is_varied(line))))
               ? PROSE_DOUBTFUL
               : PROSE_SEQUENCE;
}

static enum prose_verdict judge_letters(struct span line, const struct survey *survey,
                                        const struct prose_setting *setting)
{
    bool is_first = setting->before.size == 0;
    unsigned beside = kind_of_letters(is_first ? setting->after : setting->before);
    /* The first line of a wrapped sequence is not shorter than the second. */
    bool is_short = is_first && line.size < setting->after.size;
    bool stands_out = beside & ALL_CAPITALS ? survey->has_small_word
                                            : beside & ALL_SMALL && !(survey->kind & ALL_SMALL);
    bool is_above_bases = is_short && beside & ALL_BASES && setting->after.size >= LEAST_RUN &&
                          (!(survey->kind & ALL_CODES) || survey->has_known);
    if (survey->words > 1) {
        if (survey->rare > 1 ||
            (survey->rare > 0 && (survey->has_small_word || survey->has_known)) || is_above_bases ||
            (beside && survey->has_titled && (stands_out || is_short)) ||
            (survey->has_known && (stands_out || is_short)))
            return PROSE_WORDS;
        return survey->has_titled || survey->has_known || survey->rare > 0 ||
                       (stands_out && is_short)
                   ? PROSE_DOUBTFUL
                   : PROSE_SEQUENCE;
    }
    if (beside && setting->has_header && !is_first)
        return judge_inner_word(line, survey, setting->before, stands_out);
    if (!beside)
        return survey->rare > 1 && survey->has_titled ? PROSE_DOUBTFUL : PROSE_SEQUENCE;
    if (is_above_bases || (survey->has_titled && (beside & ALL_CAPITALS || survey->rare > 0)) ||
        (stands_out && (survey->has_known || survey->rare > 0)) ||
        (is_short && survey->rare > (survey->has_known ? 0U : 1U)))
        return PROSE_WORDS;
    return (is_short && (stands_out || survey->rare > 0 || (survey->has_known && line.size > 4))) ||
                   is_foreign(line, is_first ? setting->after : setting->before)
               ? PROSE_DOUBTFUL
               : PROSE_SEQUENCE;
}

enum prose_verdict prose_judge(struct span line, const struct prose_setting *setting)
{
    /* Such a word is a line of sequence, and may be a megabyte long. */
    if (line.size > 2 * LONGEST_WORD && word_size(line.text, line.size) == line.size)
        return PROSE_SEQUENCE;
    struct survey survey = survey_line(line);
    if (is_translation(line, &survey, setting))
        return PROSE_WORDS;
    if (survey.kind & ALL_BASES || (survey.is_in_blocks && survey.kind & ALL_LETTERS))
        return PROSE_SEQUENCE;
    if (survey.has_sequence || survey.has_bases)
        return survey.words > 1 ? judge_beside_sequence(&survey) : PROSE_SEQUENCE;
    return survey.kind & ALL_LETTERS ? judge_letters(line, &survey, setting)
                                     : judge_punctuated(&survey, setting);
}

bool prose_is_placeholder(struct span text)
{
    /* No protein is spelt like these, for they have a B, an O, a U or a mark. */
    static const char *const certain[] = {
        "n/a",   "n.a.",     "n.d.",         "none",      "null",       "unknown",
        "tbd",   "todo",     "unavailable",  "undefined", "nosequence", "sequenceunavailable",
        "error", "notfound", "notavailable", "obsolete"};
    /* These are placeholders only as programs and people write them. */
    static const char *const spelt[] = {"NaN",     "nan",   "missing", "empty",  "deleted",
                                        "Missing", "Empty", "Deleted", "Failed", "Pending"};
    static const char *const phrases[] = {"no sequence", "not available", "unavailable",
                                          "not found", "is annotated"};
    text = span_trimmed(text);
    if (text.size >= 2 && strchr("<[(#", *text.text)) {
        text.size -= strchr(">])", text.text[text.size - 1]) ? 2 : 1;
        text.text++;
    }
    if (text.size < 3 || text.size > 4 * LONGEST_WORD)
        return false;
    if (is_listed(text, certain, JUMBLE_COUNT_OF(certain)))
        return true;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(spelt); i++)
        if (text.size == strlen(spelt[i]) && memcmp(text.text, spelt[i], text.size) == 0)
            return true;
    if (!memchr(text.text, ' ', text.size) || survey_line(text).has_sequence)
        return false;
    char copy[4 * LONGEST_WORD + 1] = "";
    memcpy(copy, text.text, text.size);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(phrases); i++)
        if (strcasestr(copy, phrases[i]))
            return true;
    return false;
}
