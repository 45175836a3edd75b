/* Every nucleotide code is also an amino acid, so the letters give only odds. A guess with clear
 * odds is quiet. Each record is then judged by its first letters, which for most takes one or two.
 */
#include "formats/sequences/guess.h"

#include <stdio.h>

#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"
#include "formats/sequences/strays.h"
#include "text/alphabet.h"

#define JUDGED 240      /* letters of a record */
#define OPENING 8       /* letters */
#define LONG_OLIGO 60   /* letters, which few degenerate primers have */
#define LEAST_JUDGED 30 /* for a record among nucleotides */

/* How often each letter is in a sample, in either case. */
struct census {
    uint64_t seen[256];
    uint64_t letters;
    int64_t odds;
};

static uint64_t how_many(const struct census *census, const char *characters)
{
    uint64_t total = 0;
    for (; *characters; characters++)
        total += census->seen[(uint8_t)*characters];
    return total;
}

static void take_census(struct census *census, const uint8_t *sample, size_t size,
                        const char *breaks)
{
    *census = (struct census){0};
    for (size_t i = 0; i < size; i++)
        census->seen[sample[i]]++;
    for (unsigned letter = 'a'; letter <= 'z'; letter++) {
        census->seen[jumble_upper((uint8_t)letter)] += census->seen[letter];
        census->seen[letter] = 0;
    }
    /* The user's breaks say nothing of the alphabet, unless there is nothing else. */
    for (size -= how_many(census, "-."); breaks && *breaks; breaks++) {
        uint64_t *seen = &census->seen[jumble_upper((uint8_t)*breaks)];
        if (*seen < size && *breaks != '-' && *breaks != '.') {
            size -= *seen;
            *seen = 0;
        }
    }
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        census->letters += census->seen[(uint8_t)letter];
        census->odds += (int64_t)census->seen[(uint8_t)letter] * residue_odds((char)letter);
    }
}

/* Whether nucleotide codes are used as a protein would use them, which has no B or U. Silk has next
 * to no C or T, and a library's NNK has codes that an N goes with. */
static bool has_codes_of_protein(const struct census *census)
{
    if (50 * how_many(census, "BU") >= census->letters)
        return false;
    uint64_t codes = how_many(census, "RYSWKMDHV");
    codes -= JUMBLE_MIN(codes, how_many(census, "N") / 2);
    return (20 * codes >= census->letters && 10 * how_many(census, "CTU") < census->letters) ||
           2 * codes >= census->letters ||
           (census->letters >= LONG_OLIGO && 5 * codes >= census->letters &&
            census->odds < 4 * (int64_t)census->letters);
}

static bool may_have_inosine(const struct census *census)
{
    return how_many(census, "I") > 0 && how_many(census, "EFJLOPQZ*") == 0 &&
           2 * how_many(census, "ACGTUN") >= census->letters;
}

static bool has_inosine(const struct census *census)
{
    return may_have_inosine(census) && census->letters >= 12 && census->odds >= CLEAR_ODDS &&
           10 * how_many(census, "CTU") >= census->letters && !has_codes_of_protein(census);
}

static bool is_named_as_protein(const char *file)
{
    for (const char *dot = file; (dot = strchr(dot, '.')); dot++) {
        struct span extension = {dot + 1, strcspn(dot + 1, ".")};
        if (span_is(extension, "faa") || span_is(extension, "pep"))
            return true;
    }
    return false;
}

/* Why a guess of dna may be wrong, or NULL. */
static const char *doubt_of_dna(const struct census *census, const char *file)
{
    if (has_codes_of_protein(census))
        return "many of its letters are not A, C, G or T, and all are amino acids too";
    if (census->odds < CLEAR_ODDS && how_many(census, "N") < LEAST_JUDGED)
        return "its few letters are amino acids too";
    return is_named_as_protein(file) ? "its name is that of a file of proteins" : NULL;
}

static void announce(struct guess *guess, const struct parser *parser, const struct census *census,
                     const char *file, const char *name)
{
    const jumble_read_options *options = parser->names.options;
    const char *doubt = strcmp(name, "dna") == 0 ? doubt_of_dna(census, file) : NULL;
    bool is_mostly_bases = 4 * how_many(census, "ACGTUN") >= 3 * census->letters &&
                           5 * how_many(census, "CTU") >= census->letters && census->odds > 0;
    /* Vendors' codes such as AmsCmsGfU bring in f and s. */
    is_mostly_bases |=
        how_many(census, "ELPQ") == 0 && 20 * how_many(census, "U") >= census->letters;
    if (doubt)
        options_warn(options,
                     "%s is read as dna, which is a guess: %s. For a protein give --alphabet "
                     "protein, or else --alphabet dna",
                     file, doubt);
    else if (strcmp(name, "protein") == 0 && may_have_inosine(census) && census->odds > 0)
        options_warn(options,
                     "%s is read as protein, which is a guess: it may be nucleotides with inosine. "
                     "For those give --alphabet dna --breaks I, or else --alphabet protein",
                     file);
    else if (strcmp(name, "protein") == 0 && is_mostly_bases && parser->names.records == 1)
        options_warn(options,
                     "%s is read as protein, which is a guess: many of its letters are bases. For "
                     "nucleotides give --alphabet dna, or else --alphabet protein",
                     file);
    else
        guess->watches = true;
}

/* A stray character may be the cause, so it is named. */
static jumble_status refuse_to_guess(const struct parser *parser, const struct census *census,
                                     const char *file)
{
    jumble_alphabet any;
    jumble_error stray = {0};
    JUMBLE_TRY(jumble_alphabet_init(&any, "protein", "01", parser->error));
    snprintf(any.name, sizeof any.name, "dna, protein or binary");
    for (const char *at = parser->breaks; at && *at; at++)
        any.code[(uint8_t)*at] = JUMBLE_CODE_BREAK;
    if (strays_check(&parser->batch, &any, &(bool){false}, &stray) != JUMBLE_OK)
        return BAD_FILE(parser->error,
                        "%s; cannot tell the alphabet of %s: give --alphabet with dna, gc, "
                        "protein, binary, letters, bytes, or classes such as AG,CT",
                        stray.message, file);
    return BAD_FILE(
        parser->error, "cannot tell the alphabet of %s: %s", file,
        census->letters > 0 && how_many(census, "01") == 0
            ? "its letters fit both nucleotides and amino acids, so give --alphabet "
              "protein or --alphabet dna"
            : "give --alphabet with dna, gc, protein, binary, letters, bytes, or classes such "
              "as AG,CT");
}

/* A few stray characters are left out, so that the message is about them and not the alphabet. */
static const char *name_of_alphabet(const struct census *census)
{
    uint64_t kept[256] = {0};
    uint64_t marks = 0;
    uint64_t digits = how_many(census, "01");
    for (unsigned character = '!'; character <= '~'; character++) {
        bool is_kept = digits > census->letters ? character == '0' || character == '1'
                                                : residue_kind((char)character) || character == '*';
        kept[character] = is_kept ? census->seen[character] : 0;
        marks += is_kept || strchr("?~>-.", (int)character) ? 0 : census->seen[character];
    }
    bool has_few = digits > census->letters ? 10 * marks <= digits : 2 * marks <= census->letters;
    if (!has_few)
        return NULL;
    const char *name = jumble_alphabet_guess_from(kept);
    kept['*'] = 0;
    return name ? name : jumble_alphabet_guess_from(kept);
}

jumble_status guess_alphabet(struct guess *guess, struct parser *parser, const char *file,
                             jumble_alphabet *alphabet)
{
    const struct sequence_batch *batch = &parser->batch;
    jumble_error *error = parser->error;
    if (batch->characters.size == 0)
        return BAD_FILE(error, "%s has headers, but its sequence is empty", file);
    struct census census;
    take_census(&census, batch->characters.data, batch->sample_size, parser->breaks);
    const char *stated = parser->stated_alphabet;
    if (stated && jumble_alphabet_init(alphabet, stated, parser->breaks, NULL) == JUMBLE_OK &&
        (strcmp(stated, "dna") != 0 || !has_inosine(&census))) {
        guess->watches = parser->names.records > 1 || batch->source;
        return JUMBLE_OK;
    }
    if (has_inosine(&census)) {
        char breaks[JUMBLE_ALPHABET_TEXT_SIZE + 1];
        snprintf(breaks, sizeof breaks, "%sI", parser->breaks ? parser->breaks : "");
        options_warn(parser->names.options,
                     "%s is read as dna, with I (inosine) as a break, which is a guess. For a "
                     "protein give --alphabet protein, or else --alphabet dna --breaks I",
                     file);
        guess->watches = true;
        return jumble_alphabet_init(alphabet, "dna", breaks, error);
    }
    const char *name = name_of_alphabet(&census);
    if (!name)
        return refuse_to_guess(parser, &census, file);
    JUMBLE_TRY(jumble_alphabet_init(alphabet, name, parser->breaks, error));
    JUMBLE_TRY(strays_check(batch, alphabet, &(bool){false}, error));
    announce(guess, parser, &census, file, name);
    return JUMBLE_OK;
}

enum verdict {
    FITS,
    UNDECIDED,
    IS_OTHER,
};

/* Among many peptides some spell bases by chance, so each doubling asks for twice the odds. */
static enum verdict judge_among_proteins(const jumble_sequence_piece *piece, uint64_t records)
{
    int odds = 0;
    size_t bases = 0;
    size_t others = 0;
    bool has_pyrimidine = false;
    for (size_t i = 0; i < piece->size && bases < JUDGED; i++) {
        char letter = (char)(piece->characters[i] | 0x20);
        unsigned kind = residue_kind(letter);
        if (letter == 'n' || letter == 'x' || !(kind & ALL_UNGAPPED))
            continue;
        if ((!(kind & ALL_CODES) && letter != 'i') ||
            (!(kind & ALL_BASES) && ++others > 2 + bases / 8))
            return FITS;
        bases += (kind & ALL_BASES) != 0;
        has_pyrimidine |= letter == 'c' || letter == 't' || letter == 'u';
        odds += residue_odds(letter);
    }
    if (bases == 0)
        return UNDECIDED;
    int needed = CLEAR_ODDS + 30 + 7 * (64 - __builtin_clzll(records | 1));
    return has_pyrimidine && odds >= needed && 5 * others <= bases ? IS_OTHER : FITS;
}

static enum verdict judge_among_nucleotides(const jumble_sequence_piece *piece)
{
    struct span start = {(const char *)piece->characters, JUMBLE_MIN(piece->size, JUDGED)};
    size_t codes = 0;
    if (start.size < LEAST_JUDGED || residues_are_bases(start))
        return start.size == 0 ? UNDECIDED : FITS;
    for (size_t i = 0; i < start.size; i++)
        codes += (residue_kind(start.text[i]) & (ALL_UNGAPPED | ALL_BASES)) == ALL_UNGAPPED;
    if (20 * codes < start.size)
        return FITS;
    struct census census;
    take_census(&census, piece->characters, start.size, NULL);
    return census.letters >= LEAST_JUDGED && has_codes_of_protein(&census) ? IS_OTHER : FITS;
}

/* Most proteins have a letter that is no nucleotide code among their first few. A header's origin
 * is followed by that of its first line. */
static bool opens_as_protein(const struct sequence_batch *batch, size_t origin)
{
    const struct origin *first = &batch->origins[origin];
    if (origin + 2 >= batch->origin_count || first[1].name != NO_NAME ||
        first[2].offset - first->offset < OPENING)
        return false;
    return !(residues_kind(
                 (struct span){(const char *)batch->characters.data + first->offset, OPENING}) &
             ALL_CODES);
}

static void warn_of_record(struct parser *parser, const char *file, uint64_t line, const char *name,
                           const jumble_alphabet *alphabet)
{
    bool is_protein = strcmp(alphabet->name, "protein") == 0;
    if (parser_may_remark(parser, REMARK_KIND))
        options_warn(parser->names.options,
                     "%s%s: record '%.200s' looks like %s, but is read as %s with "
                     "the others. Read it apart, with --alphabet %s, or else give --alphabet %s",
                     file, line_label(line).text, name, is_protein ? "nucleotides" : "a protein",
                     alphabet->name, is_protein ? "dna" : "protein", alphabet->name);
}

jumble_status guess_check(struct guess *guess, struct parser *parser,
                          const jumble_alphabet *alphabet)
{
    const struct sequence_batch *batch = &parser->batch;
    bool is_all_bases;
    bool is_protein = strcmp(alphabet->name, "protein") == 0;
    JUMBLE_TRY(strays_check(batch, alphabet, &is_all_bases, parser->error));
    if (!guess->watches || is_all_bases || !notation_applies(alphabet))
        return JUMBLE_OK;
    for (size_t next = 0; next < batch->origin_count;) {
        const struct origin *origin = &batch->origins[next];
        guess->records += origin->name != NO_NAME;
        if (!guess->is_waiting &&
            (origin->name == NO_NAME || (is_protein && opens_as_protein(batch, next)))) {
            next += origin->name == NO_NAME ? 1 : 2;
            continue;
        }
        jumble_sequence_piece piece = batch_piece(batch, &next);
        enum verdict verdict = is_protein ? judge_among_proteins(&piece, guess->records)
                                          : judge_among_nucleotides(&piece);
        if (verdict == IS_OTHER)
            warn_of_record(parser, origin->file, piece.record ? origin->line : guess->line,
                           piece.record ? piece.record : guess->name, alphabet);
        guess->is_waiting = verdict == UNDECIDED && next == batch->origin_count;
        if (guess->is_waiting && piece.record) {
            guess->line = origin->line;
            snprintf(guess->name, sizeof guess->name, "%.200s", piece.record);
        }
    }
    return JUMBLE_OK;
}
