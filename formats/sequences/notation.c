/* The marks at a text's ends come off first. What is left is tried as an oligo, as codes of three
 * letters, and as single letters. Each try is one pass, and most stop within a few characters. */
#include "formats/sequences/notation.h"

#include "formats/input/span.h"
#include "formats/sequences/labels.h"
#include "formats/sequences/peptide_forms.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/triplets.h"

#define LEAST_TRANSLATED 8 /* residues, which sets it apart from a title such as "Met RTK" */
#define LONGEST_MODIFICATION 40

/* What came off the ends. */
struct ends {
    bool has_prime;      /* 5' or 3' */
    bool has_label;      /* any */
    bool is_certain;     /* one that a row of an alignment is unlikely to spell */
    bool may_be_aligned; /* so a dash is likely a gap */
};

static bool starts_with(struct span text, const char *start)
{
    return text.size >= strlen(start) && memcmp(text.text, start, strlen(start)) == 0;
}

static bool ends_with(struct span text, const char *end)
{
    size_t size = strlen(end);
    return text.size >= size && memcmp(text.text + text.size - size, end, size) == 0;
}

static struct span without(struct span text, size_t size, bool at_end)
{
    return (struct span){text.text + (at_end ? 0 : size), text.size - size};
}

/* The size of the mark, out of a list, that is at one end of a text, or 0. */
static size_t mark_size(struct span text, const char *const *marks, bool at_end)
{
    for (; *marks; marks++)
        if (at_end ? ends_with(text, *marks) : starts_with(text, *marks))
            return strlen(*marks);
    return 0;
}

static struct span without_dashes(struct span text, bool at_end)
{
    text = span_trimmed(text);
    for (size_t size; (size = dash_size(text, at_end)) > 0;)
        text = span_trimmed(without(text, size, at_end));
    return text;
}

static struct span without_primes(struct span text, struct ends *ends)
{
    static const char *const primes[] = {"'",      "`",      "\u2019", "\u2018", "\u2032",
                                         "\u00b4", "\u02b9", "\x92",   NULL};
    size_t size;
    if (text.size > 4 && starts_with(text, "5-") && ends_with(text, "-3")) {
        ends->has_prime = true;
        return (struct span){text.text + 2, text.size - 4};
    }
    if (starts_with(text, "5") && (size = mark_size(without(text, 1, false), primes, false))) {
        text = without_dashes(without(text, 1 + size, false), false);
        text = without(text, starts_with(text, "p") ? 1 : 0, false); /* a phosphate */
        ends->has_prime = true;
    }
    if (text.size > 0 && !residue_kind(text.text[text.size - 1]) &&
        (size = mark_size(text, primes, true)) && ends_with(without(text, size, true), "3")) {
        text = without_dashes(without(text, 1 + size, true), true);
        ends->has_prime = true;
    }
    return text;
}

static struct span without_labels(struct span text, bool at_end, struct ends *ends)
{
    for (size_t size; (size = label_size(text, at_end)) > 0;) {
        struct span label = {at_end ? text.text + text.size - size : text.text, size};
        unsigned kind = residues_kind(label);
        ends->has_label = true;
        ends->is_certain |= !(kind & ALL_RESIDUES) || !(kind & (ALL_CAPITALS | ALL_SMALL)) ||
                            (size > 2 && !ends->may_be_aligned);
        text = without_dashes(without(text, size, at_end), at_end);
    }
    return text;
}

static bool has_flanks(struct span text)
{
    return text.size > 6 && text.text[1] == '.' && text.text[text.size - 2] == '.' &&
           residues_kind((struct span){text.text + 2, text.size - 4}) & ALL_UNGAPPED;
}

bool notation_has_label(struct span text)
{
    return label_size(text, false) > 0 || label_size(text, true) > 0 || has_flanks(text);
}

bool notation_starts_with_triplet(struct span text)
{
    return text.size >= 3 && triplet_letter(text.text);
}

static bool is_among(char character, const char *set)
{
    return character != '\0' && strchr(set, character);
}

/* The base that a modification stands for, as /iMe-dC/, /52FA/ and [+A] do, or 0. */
static char modified_base(struct span name, bool is_slashed)
{
    char last = name.text[name.size - 1];
    struct span stem = without(name, 1, true);
    if (!is_among(last, "ACGTUI") || stem.size == 0)
        return 0;
    char before = stem.text[stem.size - 1];
    bool is_base = is_among(before, "dr+") || (stem.size == 1 && is_among(before, "mf")) ||
                   ends_with(stem, "2F") || ends_with(stem, "deoxy") ||
                   (is_slashed && last == 'T' && is_among(before, "26"));
    return (char)(!is_base ? 0 : (last == 'I' ? 'N' : last));
}

/* What one pass over an oligo has seen. */
struct oligo {
    size_t size;
    size_t bases;
    size_t prefixes;
    size_t dashes;
    bool has_pair;     /* prefixes on two bases in a row, or one that is only ever a prefix */
    bool has_small;    /* a small letter that is no prefix, and no plain base */
    bool has_star;     /* or a plus, which are too slight to count in a short text */
    bool has_modifier; /* between slashes or brackets */
    bool ends_in_prefix;
};

/* Reads the modification that starts `rest`, and returns its size, or 0. */
static size_t read_modification(struct span rest, struct oligo *oligo, char *out)
{
    bool is_slashed = *rest.text == '/';
    const char *close = memchr(rest.text + 1, is_slashed ? '/' : (*rest.text == '[' ? ']' : ')'),
                               JUMBLE_MIN(rest.size - 1, LONGEST_MODIFICATION));
    if (!close || close - rest.text < 3)
        return 0;
    struct span name = {rest.text + 1, (size_t)(close - rest.text) - 1};
    bool is_outer = name.size + 2 == rest.size || (oligo->size == 0 && !is_blank(close[1]));
    char base = modified_base(name, is_slashed);
    bool is_probe_part = span_is(name, "ZEN") || span_is(name, "TAO");
    /* Brackets also hold alleles and repeats, as in [A/G] and (CA)12, which are not ours to drop.
     */
    if (!base && !is_probe_part &&
        (is_slashed
             ? !is_among(*name.text, "53i")
             : !is_outer || memchr(name.text, '/', name.size) ||
                   memchr(name.text, ':', name.size) ||
                   (residues_kind(name) & ALL_CODES && !span_is(name, "Btn") &&
                    !span_is(name, "TAM") && !span_is(name, "TAMRA") && !span_is(name, "MGB"))))
        return 0;
    /* A spacer, or a base that we do not know, becomes a break, which keeps its two sides apart. */
    if (!base && is_slashed && *name.text == 'i')
        base = 'N';
    if (base) {
        out[oligo->size++] = base;
        oligo->bases++;
    }
    oligo->has_modifier = true;
    return name.size + 2;
}

/* Returns whether all of the text fits. Without `strips`, r, m and d are IUPAC codes. */
static bool read_oligo(struct span text, bool strips, struct oligo *oligo, char *out)
{
    size_t last_prefixed = SIZE_MAX;
    *oligo = (struct oligo){0};
    for (size_t step; text.size > 0; text = without(text, step, false)) {
        char letter = *text.text;
        char next = (char)(text.size > 1 ? text.text[1] : 0);
        unsigned kind = residue_kind(letter);
        step = 1;
        if (strips && is_among(letter, "rmdf") && (!next || is_among(next, "ACGTUIN"))) {
            oligo->has_pair |= (next && last_prefixed + 1 == oligo->size && oligo->prefixes > 0) ||
                               (next == 'U' && letter != 'f');
            oligo->prefixes++;
            oligo->ends_in_prefix = !next;
            last_prefixed = oligo->size;
        } else if (kind & ALL_UNGAPPED) {
            if (!(kind & ALL_CODES) && letter != 'I')
                return false;
            oligo->has_small |= kind & ALL_SMALL && !(kind & ALL_BASES);
            oligo->bases += (kind & ALL_BASES) != 0;
            out[oligo->size++] = letter;
        } else if (letter == '*' || (letter == '+' && is_among(next, "ACGTUacgtu"))) {
            oligo->has_star |= next != 0; /* a last star is a stop */
        } else if (is_among(letter, "/[(")) {
            if ((step = read_modification(text, oligo, out)) == 0)
                return false;
        } else if ((step = dash_size(text, false)) > 0) {
            if (next == '-')
                return false; /* a run of gaps */
            oligo->dashes++;
        } else if ((step = blank_size(text.text, text.size)) == 0) {
            return false;
        }
    }
    return true;
}

/* rGrCrU once a program has changed its case. Only a peptide such as RGRGRA looks the same. */
static bool read_ribonucleotides(struct span text, char *out, size_t *size)
{
    bool has_pyrimidine = false;
    for (*size = 0; 2 * *size + 1 < text.size; ++*size) {
        char base = out[*size] = text.text[2 * *size + 1];
        if ((text.text[2 * *size] | 0x20) != 'r' || !is_among(base, "ACGUacgu"))
            return false;
        has_pyrimidine |= is_among(base, "CUcu");
    }
    return has_pyrimidine && *size >= 6 && text.size % 2 == 0;
}

static enum notation_kind try_oligo(struct span text, struct ends ends, bool expected, char *out,
                                    size_t *size)
{
    struct oligo oligo;
    if (read_ribonucleotides(text, out, size))
        return NOTATION_OLIGO;
    if (!read_oligo(text, true, &oligo, out) || (oligo.size == 0 && !expected))
        return NOTATION_NONE;
    bool is_ordered = expected || oligo.has_pair || oligo.has_star || oligo.has_modifier;
    bool has_lone_prefix = oligo.prefixes > 0 && !oligo.has_small && !oligo.ends_in_prefix;
    bool strips = is_ordered && !oligo.has_small;
    if (oligo.prefixes > 0 && !strips && !read_oligo(text, false, &oligo, out))
        return NOTATION_NONE;
    *size = oligo.size;
    bool is_clear = oligo.size >= 8 && 4 * oligo.bases >= 3 * oligo.size;
    bool is_marked = ends.has_prime || oligo.has_modifier || expected;
    bool is_prefixed = strips && oligo.has_pair && 2 * oligo.bases > oligo.size;
    /* Unless something else shows an oligo, a dash is the gap of an alignment. */
    if (!is_marked && oligo.dashes > 0 && !(is_prefixed && oligo.prefixes == oligo.size))
        return NOTATION_NONE;
    if (has_lone_prefix && !strips && (is_clear || is_marked))
        return is_marked || ends.has_label ? NOTATION_LONE_PREFIX : NOTATION_MAYBE_OLIGO;
    return is_marked || is_prefixed || (is_clear && (oligo.has_star || ends.has_label))
               ? NOTATION_OLIGO
               : NOTATION_NONE;
}

/* The letters between a peptide's terminal groups: in a row, or each between dashes. */
static bool read_peptide(struct span text, char *out, size_t *size)
{
    size_t all = copy_words(text.text, text.size, out);
    bool is_dashed = all > 1 && out[1] == '-';
    *size = 0;
    for (size_t i = 0; i < all; i++) {
        if (is_dashed && i % 2 ? out[i] != '-' : !(residue_kind(out[i]) & ALL_UNGAPPED))
            return false;
        if (out[i] != '-')
            out[(*size)++] = out[i];
    }
    /* Capitals leave out such titles as "Biotin-binding protein". */
    return all > 0 && residues_kind((struct span){out, *size}) & ALL_CAPITALS;
}

static bool is_named(const jumble_alphabet *alphabet, const char *name)
{
    return strcmp(alphabet->name, name) == 0;
}

bool notation_applies(const jumble_alphabet *alphabet)
{
    return !alphabet || is_named(alphabet, "dna") || is_named(alphabet, "protein") ||
           is_named(alphabet, "gc");
}

static enum notation_kind read_any(struct notation *notation, const jumble_alphabet *alphabet,
                                   struct span text, char *out, size_t *size)
{
    struct ends ends = {.may_be_aligned = notation->may_be_aligned};
    bool is_protein = alphabet && is_named(alphabet, "protein");
    if (!alphabet || is_protein) {
        if ((*size = peptide_read_identified(text, out)) > 0)
            return NOTATION_IDENTIFIED;
        *size = peptide_read_translated(text, out);
        if (*size >= (notation->kind == NOTATION_TRANSLATED ? 1 : LEAST_TRANSLATED) &&
            notation->kind != NOTATION_TRIPLETS && !triplets_prevail(text))
            return NOTATION_TRANSLATED;
    }
    text = without_labels(without_labels(without_primes(text, &ends), false, &ends), true, &ends);
    bool has_triplets = notation->kind == NOTATION_TRIPLETS;
    if (!is_protein && !has_triplets) {
        enum notation_kind kind =
            try_oligo(text, ends, notation->kind == NOTATION_OLIGO, out, size);
        if (kind != NOTATION_NONE)
            return kind;
    }
    if ((alphabet && !is_protein) || ends.has_prime)
        return NOTATION_NONE;
    switch (triplets_read(text, has_triplets, notation->triplet, out, size)) {
    case TRIPLETS_READ:
        return NOTATION_TRIPLETS;
    case TRIPLETS_UNKNOWN:
        return NOTATION_BAD_TRIPLET;
    case TRIPLETS_POSSIBLE:
        return ends.is_certain && read_peptide(text, out, size) ? NOTATION_PEPTIDE
                                                                : NOTATION_MAYBE_TRIPLETS;
    default:
        if (has_flanks(text))
            return NOTATION_MAYBE_FLANKS;
        if (triplets_prevail(text))
            return NOTATION_ODD_TRIPLETS;
        return ends.is_certain && read_peptide(text, out, size) ? NOTATION_PEPTIDE : NOTATION_NONE;
    }
}

enum notation_kind notation_read(struct notation *notation, const jumble_alphabet *alphabet,
                                 struct span text, char *out, size_t *size)
{
    enum notation_kind kind = read_any(notation, alphabet, text, out, size);
    if (notation_changes(kind))
        notation->kind = kind == NOTATION_LONE_PREFIX ? NOTATION_OLIGO : kind;
    return kind;
}

size_t notation_strip(const jumble_alphabet *alphabet, struct span cell, char *out)
{
    struct notation notation = {0};
    size_t size;
    if (notation_applies(alphabet) &&
        notation_changes(notation_read(&notation, alphabet, span_trimmed(cell), out, &size)) &&
        !*notation.triplet)
        return size;
    return copy_words(cell.text, cell.size, out);
}
