/* A line that is not bare sequence is tried as a ruler, a placeholder, a notation and words, in
 * that order, once its position numbers are off. Whatever is left out is reported, but for numbers
 * that agree with the sequence. A character that fits none of these is kept, for the batch to
 * refuse. */
#include "formats/sequences/content.h"

#include "formats/input/span.h"
#include "formats/sequences/labels.h"
#include "formats/sequences/prose.h"

#define LEAST_NUMBERED 10
#define RECENT 4096  /* characters, in which an alignment has some gap */
#define NEIGHBOUR 60 /* characters that show what kind of sequence came before */

/* A line, as it is being taken. */
struct taking {
    struct content *content;
    struct parser *parser;
    const jumble_alphabet *alphabet; /* NULL while it is unknown */
    struct span whole;
    uint64_t number;
    struct span after;
};

static struct span unpadded(struct span text)
{
    size_t blanks = leading_blanks(text.text, text.size);
    text = (struct span){text.text + blanks, text.size - blanks};
    return (struct span){text.text, text.size - trailing_blanks(text.text, text.size)};
}

static struct span next_line(struct span *rest)
{
    const char *end = memchr(rest->text, '\n', rest->size);
    struct span line = {rest->text, end ? (size_t)(end - rest->text) : rest->size};
    size_t taken = line.size + (end != NULL);
    *rest = (struct span){rest->text + taken, rest->size - taken};
    return unpadded(line);
}

/* The next line of the record that has letters, if it is among the next few. */
static struct span letters_after(struct span rest)
{
    for (int lines = 0; rest.size > 0 && lines < 6; lines++) {
        struct span line = next_line(&rest);
        if (line.size == 0 || *line.text == '#' || *line.text == ';')
            continue;
        if (*line.text == '>')
            break;
        for (size_t i = 0; i < line.size; i++)
            if (residue_kind(line.text[i]) & ALL_UNGAPPED)
                return line;
    }
    return (struct span){"", 0};
}

/* The last characters that were taken, of this record if `own`. A new batch has none. */
static struct span taken_before(const struct taking *taking, bool own)
{
    const jumble_buffer *characters = &taking->parser->batch.characters;
    size_t size = JUMBLE_MIN(characters->size, NEIGHBOUR);
    size = own ? JUMBLE_MIN(size, taking->content->length) : size;
    return (struct span){size ? (const char *)characters->data + characters->size - size : "",
                         size};
}

jumble_status content_take_words(struct content *content, struct parser *parser, struct span text,
                                 uint64_t number)
{
    char *out = (char *)jumble_buffer_room(&parser->batch.characters, text.size);
    if (!out)
        return JUMBLE_NO_MEMORY(parser->error);
    return content_add(content, parser, number, copy_words(text.text, text.size, out));
}

/* Whether the user has made a symbol or a break of a character in the text that is no letter. */
static bool has_claimed_mark(const struct taking *taking, struct span text)
{
    const struct parser *parser = taking->parser;
    if (!parser->breaks && notation_applies(taking->alphabet))
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (!(residue_kind(text.text[i]) & ALL_UNGAPPED) && text.text[i] &&
            (parser_is_claimed(parser, text.text[i]) ||
             (parser->breaks && strchr(parser->breaks, text.text[i]))))
            return true;
    return false;
}

static bool reads_digits(const struct taking *taking)
{
    const char *breaks = taking->parser->breaks;
    for (int digit = '0'; taking->alphabet && digit <= '9'; digit++)
        if (taking->alphabet->code[digit] <= JUMBLE_CODE_BREAK)
            return true;
    return breaks && strpbrk(breaks, "0123456789");
}

static bool has_letters_beside(const struct taking *taking)
{
    struct span before = taken_before(taking, true);
    if (before.size > 0)
        return before.text[before.size - 1] < '0' || before.text[before.size - 1] > '9';
    return taking->content->length > 0 || letters_after(taking->after).size > 0;
}

static bool skips_ruler(const struct taking *taking)
{
    struct content *content = taking->content;
    if (residue_kind(taking->whole.text[taking->whole.size - 1]) & ALL_UNGAPPED)
        return false;
    bool is_near;
    enum ruler ruler =
        ruler_of(taking->whole, content->length + content->positions.shift, &is_near);
    bool underlines = content->skipped_lines > 0 && content->length == 0 &&
                      !(~residues_kind(taking->whole) & (ALL_CAPITALS | ALL_SMALL));
    if ((ruler == RULER_NONE && !underlines) || reads_digits(taking) ||
        has_claimed_mark(taking, taking->whole) || !has_letters_beside(taking))
        return false;
    if (ruler == RULER_MARKS)
        PARSER_REMARK(taking->parser, REMARK_RULER, taking->number,
                      "'%.*s' is a ruler, so it is skipped, like any other",
                      SPAN_SHOWN(taking->whole));
    content->positions.disagree |= ruler == RULER_NUMBERS && !is_near;
    content->positions.numbered |= !underlines;
    return true;
}

static jumble_status skip_words(const struct taking *taking, bool is_placeholder)
{
    struct content *content = taking->content;
    bool is_all = content->length == 0 && letters_after(taking->after).size == 0;
    const char *advice = "";
    if (is_all && (content->has_header || (content->stands_alone && is_placeholder)))
        advice = ", and the record is empty";
    else if (content->length > 0 && letters_after(taking->after).size > 0)
        advice = ", and the lines around it are joined: to start a record there, put '>' before it";
    PARSER_REMARK(taking->parser, REMARK_WORDS, taking->number,
                  "'%.*s' is not sequence, so it is skipped%s", SPAN_SHOWN(taking->whole), advice);
    content->skipped_lines++;
    content->skipped_size += taking->whole.size;
    return content->stands_alone && is_placeholder
               ? content_add(content, taking->parser, taking->number, 0)
               : JUMBLE_OK;
}

static void remark_on_notation(const struct taking *taking, enum notation_kind kind)
{
    static const struct {
        enum remark remark;
        const char *text;
    } remarks[] = {
        [NOTATION_OLIGO] = {REMARK_OLIGO,
                            "is written as oligos are ordered: only its bases are read, here and "
                            "below, without prefixes, stars, labels and modifications"},
        [NOTATION_PEPTIDE] = {REMARK_PEPTIDE, "has a group at an end: only its residues are read, "
                                              "here and below"},
        [NOTATION_TRIPLETS] = {REMARK_TRIPLETS, "is in three-letter codes: each is read as one "
                                                "residue, here and below"},
        [NOTATION_IDENTIFIED] = {REMARK_IDENTIFIED,
                                 "is a peptide as a search engine writes it: only its residues are "
                                 "read, here and below, without flanks and modifications"},
        [NOTATION_TRANSLATED] =
            {REMARK_TRANSLATED,
             "has Met or Stop among single letters: they are read as M and *, here and below"},
        [NOTATION_MAYBE_OLIGO] = {REMARK_WORDS,
                                  "has a small r, m, d or f before a base, which is read as a "
                                  "letter of its own: delete it if it is a prefix, or else write a "
                                  "capital"},
        [NOTATION_MAYBE_FLANKS] =
            {REMARK_WORDS,
             "is read whole: if the letters outside its dots only flank the peptide, delete them"},
        [NOTATION_MAYBE_TRIPLETS] = {REMARK_WORDS,
                                     "is read a letter at a time: if it is in three-letter codes, "
                                     "write them like MetLys, or with blanks between them"},
    };
    kind = kind == NOTATION_LONE_PREFIX ? NOTATION_MAYBE_OLIGO : kind;
    if (kind != NOTATION_NONE)
        PARSER_REMARK(taking->parser, remarks[kind].remark, taking->number, "'%.*s' %s",
                      SPAN_SHOWN(taking->whole), remarks[kind].text);
}

/* Among proteins, a line of capitals is no oligo, whatever stars it has. */
static const jumble_alphabet *alphabet_for_notation(const struct taking *taking, struct span text)
{
    static const jumble_alphabet protein = {.name = "protein"};
    if (taking->alphabet &&
        (taking->parser->alphabet || strcmp(taking->alphabet->name, "protein") != 0))
        return taking->alphabet;
    struct span before = taken_before(taking, false);
    size_t others = 0;
    for (size_t i = 0; i < before.size; i++)
        others += !(residue_kind(before.text[i]) & ALL_CODES) && (before.text[i] | 0x20) != 'i';
    for (size_t i = 0; i < text.size; i++)
        if (!(residue_kind(text.text[i]) & ALL_CAPITALS) && text.text[i] != '*')
            return NULL;
    return taking->alphabet || others >= 3 ? &protein : NULL;
}

/* Whether a hyphen in a line is more likely a gap than the bond of a label. */
static bool may_be_aligned(const struct taking *taking, struct span text)
{
    const jumble_buffer *taken = &taking->parser->batch.characters;
    size_t size = JUMBLE_MIN(taken->size, RECENT);
    return memchr(text.text, '-', text.size) &&
           ((size > 0 && memrchr(taken->data + taken->size - size, '-', size)) ||
            (taking->content->length > 0 && letters_after(taking->after).size > 0));
}

/* Sets `*size` if the line is in a notation, and else leaves it alone. */
static jumble_status read_notation(const struct taking *taking, struct span text, char *out,
                                   size_t *size)
{
    struct notation *notation = &taking->content->notation;
    size_t read;
    notation->may_be_aligned = may_be_aligned(taking, text);
    enum notation_kind kind =
        notation_read(notation, alphabet_for_notation(taking, text), text, out, &read);
    if (kind == NOTATION_BAD_TRIPLET)
        return BAD_LINE(taking->parser, taking->number,
                        "the line is in three-letter codes, but '%s' is none that is known: write "
                        "Xaa for any other residue",
                        notation->triplet);
    if (kind == NOTATION_ODD_TRIPLETS)
        return BAD_LINE(taking->parser, taking->number,
                        "'%.*s' has three-letter codes among other text: leave only the codes",
                        SPAN_SHOWN(taking->whole));
    if (kind == NOTATION_MAYBE_TRIPLETS && taking->content->length > 0 &&
        taking->content->has_header)
        return JUMBLE_OK;
    remark_on_notation(taking, kind);
    if (notation_changes(kind))
        *size = read;
    return JUMBLE_OK;
}

/* Whether a header follows sequence on its line. The batch refuses that, and says why. */
static bool has_glued_header(const struct taking *taking, struct span text)
{
    size_t at = 0;
    while (at < text.size && (residue_kind(text.text[at]) || text.text[at] == '*'))
        at++;
    return at < text.size && (text.text[at] == '>' || text.text[at] == '@') &&
           (at >= 8 || taking->content->has_header || taking->content->length > 0);
}

/* Whether all of a record may be a placeholder: NA, or a few small letters after a record of
 * capitals. */
static bool is_odd_record(const struct taking *taking, struct span text)
{
    struct span before = taken_before(taking, false);
    unsigned kind = residues_kind((struct span){text.text, word_size(text.text, text.size)});
    return span_is(text, "NA") || span_is(text, "NAN") ||
           (text.size <= LONGEST_WORD && kind & ALL_SMALL && !(kind & ALL_CODES) &&
            before.size > 0 && residues_kind(before) & ALL_CAPITALS);
}

/* Whether a record of one line is as long as the others. The small letters of A3M do not count. */
static bool is_aligned(const struct taking *taking, struct span text, bool stands_out)
{
    uint64_t length = taking->content->first_length;
    size_t columns = text.size;
    for (size_t i = 0; stands_out && i < text.size; i++)
        columns -= !(residue_kind(text.text[i]) & ALL_CAPITALS);
    if (length > 0 || stands_out)
        return columns == length;
    struct span rest = taking->after;
    while (rest.size > 0 && *rest.text != '>')
        next_line(&rest);
    next_line(&rest);
    return next_line(&rest).size == columns;
}

/* Warns of a word that may be a label which we do not know. */
static bool doubts_label(const struct taking *taking, struct span text)
{
    const struct content *content = taking->content;
    struct joined_word joined = label_suspect(text);
    if (joined.word.size == 0 || has_claimed_mark(taking, text))
        return false;
    bool is_first = content->length == 0;
    bool is_last = content->stands_alone || letters_after(taking->after).size == 0;
    bool is_at_end = joined.word.text < text.text + text.size / 2 ? is_first : is_last;
    if (is_first && is_last ? is_aligned(taking, text, joined.stands_out)
                            : !is_at_end || !joined.stands_out)
        return false;
    PARSER_REMARK(taking->parser, REMARK_WORDS, taking->number,
                  "'%.*s' is read as sequence, and the hyphen beside it as a gap: if it is a "
                  "label, delete it",
                  SPAN_SHOWN(joined.word));
    return true;
}

/* Sets `*skipped` if the line is words. */
static jumble_status judge_words(const struct taking *taking, struct span text, bool *skipped)
{
    const struct content *content = taking->content;
    struct prose_setting setting = {taken_before(taking, !content->stands_alone),
                                    letters_after(taking->after), content->has_header};
    if (content->length > 0 && setting.before.size == 0)
        setting.before = (struct span){"-", 1};
    bool is_all = content->length == 0 && (content->stands_alone || setting.after.size == 0);
    bool is_placeholder = (is_all || !content->has_header) && prose_is_placeholder(text);
    enum prose_verdict verdict = is_placeholder ? PROSE_WORDS : prose_judge(text, &setting);
    if (verdict == PROSE_MIXED)
        return BAD_LINE(taking->parser, taking->number,
                        "'%.*s' holds both words and sequence: put the words on a line of their "
                        "own, after a '>'%s",
                        SPAN_SHOWN(taking->whole),
                        content->has_header || content->skipped_lines == 0
                            ? ""
                            : ". To search a document, give --alphabet letters or bytes");
    *skipped = verdict == PROSE_WORDS;
    if (*skipped)
        return skip_words(taking, is_placeholder);
    if (content->notation.kind == NOTATION_TRIPLETS)
        return BAD_LINE(taking->parser, taking->number,
                        "'%.*s' is not in three-letter codes, as the lines above it are",
                        SPAN_SHOWN(taking->whole));
    if (!doubts_label(taking, text) &&
        (verdict == PROSE_DOUBTFUL || (is_all && is_odd_record(taking, text))))
        PARSER_REMARK(taking->parser, REMARK_WORDS, taking->number,
                      "'%.*s' is read as sequence: if it is a title, a name or a placeholder, "
                      "delete it or put '>' before it",
                      SPAN_SHOWN(taking->whole));
    return JUMBLE_OK;
}

/* Whether a line is blocks of bases, or of one case, which is quicker to see than to judge it. */
static bool is_in_blocks(struct span text, struct span joined)
{
    return residues_are_bases(joined)
               ? joined.size > 3
               : text.size > LONGEST_WORD && text.text[10] == ' ' && text.text[21] == ' ' &&
                     text.size - joined.size == (joined.size - 1) / 10 &&
                     residues_kind_quickly(joined) & (ALL_CAPITALS | ALL_SMALL);
}

static jumble_status take_numbered(const struct taking *taking)
{
    struct content *content = taking->content;
    struct positions positions = content->positions;
    struct span text = taking->whole;
    uint64_t first;
    uint64_t last;
    bool has_numbers = !reads_digits(taking);
    size_t before = has_numbers ? position_before(text, &first) : 0;
    text = (struct span){text.text + before, text.size - before};
    size_t after = has_numbers ? position_after(text, &last) : 0;
    /* After a few letters, a number that is not their count is the second column of some table. */
    if (after > 0 && before == 0 && !positions.has_shift && text.size - after < LEAST_NUMBERED &&
        last != content->length + text.size - after)
        after = 0;
    text.size -= after;
    if (before > 0)
        positions_note(&positions, first, content->length);

    char *out = (char *)jumble_buffer_room(&taking->parser->batch.characters, text.size);
    if (!out)
        return JUMBLE_NO_MEMORY(taking->parser->error);
    size_t size = has_numbers ? positions_copy_around(&positions, text, content->length, out)
                              : copy_words(text.text, text.size, out);
    if ((content->notation.kind != NOTATION_NONE ||
         !is_in_blocks(text, (struct span){out, size})) &&
        notation_applies(taking->alphabet)) {
        bool skipped = false;
        size = SIZE_MAX;
        if (text.size < INPUT_BLOCK / 2 && !has_claimed_mark(taking, text))
            JUMBLE_TRY(read_notation(taking, text, out, &size));
        if (size == SIZE_MAX && !has_glued_header(taking, text))
            JUMBLE_TRY(judge_words(taking, text, &skipped));
        if (skipped)
            return JUMBLE_OK;
        if (size == SIZE_MAX) /* the tries have overwritten the copy */
            size = has_numbers ? positions_copy_around(&positions, text, content->length, out)
                               : copy_words(text.text, text.size, out);
    }
    if (after > 0 && before == 0) {
        /* A first number that is not the length may be a count or a score, and not a position. */
        positions.disagree |= !positions.has_shift && last != content->length + size;
        positions_note(&positions, last, content->length + size);
    }
    content->positions = positions;
    return content_add(content, taking->parser, taking->number, size);
}

jumble_status content_take(struct content *content, struct parser *parser, struct span line,
                           uint64_t number, struct span after)
{
    struct taking taking = {content,        parser, parser_alphabet(parser),
                            unpadded(line), number, after};
    if (taking.whole.size == 0)
        return JUMBLE_OK;
    if (!skips_ruler(&taking))
        JUMBLE_TRY(take_numbered(&taking));
    if (content->positions.disagree && !content->stands_alone)
        PARSER_REMARK(parser, REMARK_POSITIONS, number,
                      "the position number does not follow from the lines above, so some may be "
                      "missing; they are joined as they are%s",
                      content->has_header ? "" : ". If each is a sequence, give --one-per-line");
    content->positions.disagree = false;
    return JUMBLE_OK;
}

jumble_status content_finish(const struct content *content, const struct parser *parser,
                             uint64_t number)
{
    if (*content->notation.triplet)
        return BAD_LINE(parser, number, "the sequence ends in '%s', which is no three-letter code",
                        content->notation.triplet);
    return JUMBLE_OK;
}

jumble_status content_take_cell(struct parser *parser, struct span cell, uint64_t line)
{
    struct content content = {.has_header = true};
    if (content_is_bare(&content, parser, cell))
        return content_take_bare(&content, parser, cell, line);
    while (cell.size > 0) {
        struct span text = next_line(&cell);
        JUMBLE_TRY(content_take(&content, parser, text, line, cell));
    }
    return content_finish(&content, parser, line);
}
