#include "formats/sequences/fasta.h"

#include <string.h>

#include "formats/sheets/margins.h"

#define LEAST_WIDTH 40 /* at which programs wrap a sequence */
#define MOST_WIDTH 120
#define MOST_TITLES 3  /* lines */
#define LONGEST_NAME 9 /* that is spelt as sequence; ten letters are a block */

static char last_of(struct span line)
{
    return (char)(line.size > 0 ? line.text[line.size - 1] : 0);
}

void fasta_begin(struct fasta *fasta, const struct parser *parser, bool has_headers)
{
    struct span rest = {"", 0};
    *fasta = (struct fasta){.has_headers = has_headers};
    if (has_headers && notation_applies(parser->alphabet))
        rest.text = line_input_peek(parser->lines, &rest.size);
    const char *quote = memchr(rest.text, '"', rest.size);
    fasta->is_from_sheet = quote && quote + 1 < rest.text + rest.size && quote[1] == '>' &&
                           (quote == rest.text || quote[-1] == '\n');
    struct span header = text_next_line(&rest);
    while (rest.size > 0 && !memchr(header.text, '>', header.size))
        header = text_next_line(&rest);
    char last = last_of(header);
    if ((last == ',' || last == ';') && last_of(text_next_line(&rest)) == last &&
        !(parser->breaks && strchr(parser->breaks, last))) {
        fasta->is_from_sheet = true;
        fasta->padding = last;
    }
}

void fasta_unpad(const struct fasta *fasta, struct line *line)
{
    while (fasta->padding && line->size > 0 && line->text[line->size - 1] == fasta->padding)
        line->size--;
    if (line->size >= 2 && *line->text == '"' && line->text[line->size - 1] == '"') {
        line_skip(line, 1);
        line->size--;
    }
}

static bool line_is(const struct line *line, const char *word)
{
    size_t size = strlen(word);
    return line->size >= size && memcmp(line->text, word, size) == 0 &&
           leading_blanks(line->text + size, line->size - size) == line->size - size;
}

/* No more than is always there, so that the result does not depend on where a buffer ends. */
static struct span text_after(const struct parser *parser)
{
    struct span after;
    after.text = line_input_peek(parser->lines, &after.size);
    after.size = JUMBLE_MIN(after.size, LINE_LOOKAHEAD);
    return after;
}

/* GenBank puts its numbered lines between "ORIGIN" and "//", which are often pasted with them. */
static bool is_genbank_frame(const struct fasta *fasta, const struct parser *parser,
                             const struct line *line)
{
    if (fasta->content.positions.numbered)
        return line_is(line, "//") && !parser_is_claimed(parser, '/');
    if (fasta->content.length > 0 || !line_is(line, "ORIGIN"))
        return false;
    struct span next = text_after(parser);
    size_t blanks = leading_blanks(next.text, next.size);
    return position_before((struct span){next.text + blanks, next.size - blanks}, &(uint64_t){0});
}

static void note_width(struct fasta *fasta)
{
    struct widths *widths = &fasta->widths;
    uint64_t width = fasta->content.length - fasta->before;
    if (width == 0)
        return;
    if (widths->lines++ == 0) {
        widths->first = width;
        widths->first_line = fasta->last_line;
    } else if (!widths->uneven_line && (width > widths->first || widths->latest < widths->first)) {
        widths->uneven_line = fasta->last_line;
    }
    widths->latest = width;
}

static bool looks_wrapped(const struct widths *widths)
{
    uint64_t width = widths->first;
    if (widths->lines < 2 || widths->uneven_line)
        return widths->lines < 2;
    if (widths->latest == width) /* as reads, primers and epitopes are */
        return width == 50 || width == 60 || width == 70 || width == 80;
    return (width >= LEAST_WIDTH && width <= MOST_WIDTH) || (width % 10 == 0 && widths->lines > 2);
}

/* Counts a line of plain text that is a short word and a longer one. */
static void note_pair(struct fasta *fasta, struct span line)
{
    struct span name = {line.text, word_size(line.text, JUMBLE_MIN(line.size, LONGEST_NAME + 1))};
    size_t at = name.size + leading_blanks(line.text + name.size, line.size - name.size);
    size_t size = line.size - trailing_blanks(line.text, line.size);
    if (name.size > LONGEST_NAME || size <= at + name.size ||
        !(residues_kind(name) & ALL_UNGAPPED) || word_size(line.text + at, size - at) < size - at)
        return;
    fasta->pairs++;
    fasta->has_odd_pair |= name.size > 1 && !residues_are_bases(name);
}

/* Names such as KRAS and CAT spell sequence too. */
static bool doubts_pairs(const struct fasta *fasta, struct parser *parser)
{
    if (fasta->pairs < fasta->lines || (fasta->pairs < 2 && !fasta->has_odd_pair) ||
        !notation_applies(parser_alphabet(parser)))
        return false;
    PARSER_REMARK(parser, REMARK_WORDS, fasta->last_line, "%s",
                  "the first word of each line is read as sequence: if it is a name, give "
                  "--sequence-column 2");
    return true;
}

static void doubt_joining(struct fasta *fasta, struct parser *parser)
{
    const struct widths *widths = &fasta->widths;
    const jumble_buffer *characters = &parser->batch.characters;
    const jumble_alphabet *alphabet = parser_alphabet(parser);
    note_width(fasta);
    bool is_binary = !alphabet && characters->size > 0 &&
                     !residue_kind((char)characters->data[characters->size - 1]) &&
                     characters->data[characters->size - 1] != '*';
    if (looks_wrapped(widths) || fasta->content.positions.numbered || is_binary ||
        !notation_applies(alphabet))
        return;
    PARSER_REMARK(parser, REMARK_WORDS,
                  widths->uneven_line ? widths->uneven_line : widths->first_line,
                  "the %" PRIu64 " lines are joined into one sequence, though they do not look "
                  "like one that was wrapped. If each is a sequence, give --one-per-line; if line "
                  "%" PRIu64 " is a title, put '>' before it",
                  widths->lines, widths->first_line);
}

static bool is_record_over(const struct parser *parser)
{
    struct span after = text_after(parser);
    return after.size == 0 || *after.text == '>';
}

/* A header without sequence may have swallowed it, where a line end was lost. */
static void doubt_header(struct parser *parser, const struct line *line)
{
    size_t end = line->size - trailing_blanks(line->text, line->size);
    size_t start = end;
    while (start > 0 && residue_kind(line->text[start - 1]) & ALL_UNGAPPED)
        start--;
    struct span tail = {line->text + start, end - start};
    if (line->size < INPUT_BLOCK / 2 &&
        (residues_read_as_bases(tail) ||
         (tail.size > LONGEST_WORD / 2 && residues_kind(tail) & ALL_CAPITALS)))
        PARSER_REMARK(parser, REMARK_WORDS, line->number,
                      "the record is empty, but its header ends in '%.*s': if that is its "
                      "sequence, put it on the next line",
                      SPAN_SHOWN(tail));
}

static jumble_status take_header(struct fasta *fasta, struct parser *parser, struct line *line)
{
    if (fasta->content.notation.kind != NOTATION_NONE)
        JUMBLE_TRY(content_finish(&fasta->content, parser, fasta->last_line));
    fasta->has_headers = true;
    uint64_t first = fasta->content.first_length;
    fasta->content =
        (struct content){.has_header = true, .first_length = first ? first : fasta->content.length};
    if (line->size > 10 && is_record_over(parser))
        doubt_header(parser, line);
    return parser_add_record(parser, line);
}

static jumble_status begin_plain_line(struct fasta *fasta, struct parser *parser)
{
    fasta->has_words |= fasta->content.skipped_lines > 0;
    if (parser->one_per_line) {
        JUMBLE_TRY(content_finish(&fasta->content, parser, fasta->last_line));
        fasta->content = (struct content){.stands_alone = true};
    } else {
        note_width(fasta);
    }
    fasta->before = fasta->content.length;
    fasta->lines++;
    return JUMBLE_OK;
}

static jumble_status take_unusual(struct fasta *fasta, struct parser *parser,
                                  const struct line *line)
{
    if (is_genbank_frame(fasta, parser, line))
        return JUMBLE_OK;
    fasta->skipping = false;
    struct span text = {line->text, line->size};
    uint64_t skipped = fasta->content.skipped_lines;
    JUMBLE_TRY(content_take(&fasta->content, parser, text, line->number, text_after(parser)));
    if (fasta->content.skipped_lines > skipped)
        fasta->lines -= !fasta->has_headers;
    else if (!fasta->has_headers && fasta->pairs + 1 == fasta->lines)
        note_pair(fasta, text);
    return JUMBLE_OK;
}

/* A short line between a header and more letters may be the end of that header. */
static bool may_end_header(const struct fasta *fasta, const struct parser *parser, struct span line)
{
    if (line.size > LONGEST_WORD || fasta->content.length > 0 || !fasta->has_headers)
        return false;
    struct span after = text_after(parser);
    return after.size > 0 && residue_kind(*after.text) && notation_applies(parser_alphabet(parser));
}

static jumble_status take_sequence(struct fasta *fasta, struct parser *parser, struct line *line)
{
    struct content *content = &fasta->content;
    struct span text = {line->text, line->size};
    if (!fasta->has_headers)
        JUMBLE_TRY(begin_plain_line(fasta, parser));
    fasta->last_line = line->number;
    if (content_is_bare(content, parser, text) && !may_end_header(fasta, parser, text)) {
        fasta->skipping = false;
        return content_take_bare(content, parser, text, line->number);
    }
    return take_unusual(fasta, parser, line);
}

jumble_status fasta_take_line(struct fasta *fasta, struct parser *parser, struct line *line)
{
    if (line->continues)
        return fasta->skipping
                   ? JUMBLE_OK
                   : content_take_words(&fasta->content, parser,
                                        (struct span){line->text, line->size}, line->number);
    line_skip(line, leading_blanks(line->text, line->size));
    fasta->skipping = line->size > 0;
    if (line->size == 0 || parser_is_comment(parser, *line->text))
        return JUMBLE_OK;
    /* Comments can push the first header beyond the text that told the format. */
    if (*line->text == '>' &&
        (fasta->has_headers || (!parser->has_record && !parser_is_claimed(parser, '>'))))
        return take_header(fasta, parser, line);
    if (fasta->has_headers && !parser->has_record) {
        parser_skip_title(parser, line->number, '>');
        return JUMBLE_OK;
    }
    return take_sequence(fasta, parser, line);
}

jumble_status fasta_finish(struct fasta *fasta, struct parser *parser)
{
    JUMBLE_TRY(content_finish(&fasta->content, parser, fasta->last_line));
    parser->remarks[REMARK_POSITIONS] = 0; /* each file may have its warning */
    const struct content *content = &fasta->content;
    /* A document has a few lines that happen to pass for sequence. */
    bool is_prose = !fasta->has_headers && content->skipped_lines > MOST_TITLES &&
                    content->skipped_size > content->length;
    if (is_prose || (!parser->has_record && (fasta->has_words || content->skipped_lines > 0)))
        return BAD_FILE(parser->error,
                        "%s is words, and not a sequence: to search it as text, give --alphabet "
                        "letters or bytes",
                        parser->file);
    if (!fasta->has_headers && !doubts_pairs(fasta, parser) && !parser->one_per_line)
        doubt_joining(fasta, parser);
    return JUMBLE_OK;
}
