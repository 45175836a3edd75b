/* The flat files of GenBank, EMBL and Swiss-Prot. A record is a heading, numbered lines of
 * sequence, and "//". Features are passed over at the speed of finding line ends. The letters
 * become capitals, since their case is the format's habit and no mask. */
#include <ctype.h>

#include "formats/input/span.h"
#include "formats/sequences/flat_heading.h"
#include "formats/sequences/format.h"
#include "formats/sequences/residues.h"

#define GROUP 10           /* letters between two blanks */
#define GROUPS 6           /* in a full line */
#define NUMBER 9           /* columns before them, in GenBank */
#define MOST_TITLES 20     /* lines above the first record, as GenBank's releases have */
#define LINES_PER_STEP 256 /* which spares a call for each */

enum part {
    PART_BETWEEN,
    PART_HEADING,
    PART_SEQUENCE,
};

struct flat_file {
    enum part part;
    struct flat_heading heading;
    size_t indent;   /* of the record's first line, and so of all its lines */
    uint64_t length; /* of the record so far */
    uint64_t last_line;
    bool has_sequence;      /* some record has */
    bool is_in_other_field; /* after the sequence's keyword, as CONTIG may be */
};

static struct span next_line(struct span *rest)
{
    const char *end = memchr(rest->text, '\n', rest->size);
    struct span line = {rest->text, end ? (size_t)(end - rest->text) : rest->size};
    *rest = (struct span){line.text + line.size + !!end, rest->size - line.size - !!end};
    return span_trimmed(line);
}

/* A table may be headed LOCUS or ID too, so a first line without a length needs more fields. */
static bool has_fields(struct span first, struct span rest)
{
    static const char *const genbank[] = {"DEFINITION", "ACCESSION", "FEATURES", "ORIGIN"};
    struct span unused;
    if (*first.text == 'I')
        return rest.size > 5 && isupper((uint8_t)rest.text[0]) && isupper((uint8_t)rest.text[1]) &&
               is_blank(rest.text[2]) && memmem(rest.text, rest.size, "\nSQ   ", 6) &&
               memmem(rest.text, rest.size, "\n//", 3);
    struct span second = next_line(&rest);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(genbank); i++)
        if (flat_has_keyword(second, genbank[i], &unused))
            return true;
    return false;
}

static bool flat_starts(const struct parser *parser, struct span start)
{
    (void)parser;
    for (size_t titles = 0; start.size > 0 && titles < MOST_TITLES;) {
        struct span line = next_line(&start);
        bool is_sure;
        if (line.size == 0)
            continue;
        if (flat_starts_record(line, &is_sure))
            return is_sure || (titles == 0 && has_fields(line, start));
        if (*line.text == '>' || *line.text == '@')
            return false;
        titles++;
    }
    return false;
}

/* Whether ten bytes are among the 64 codes that hold the letters. If so they are copied as
 * capitals. */
static bool copy_group(const char *text, uint8_t *out)
{
    const uint64_t ones = 0x0101010101010101;
    uint64_t front;
    uint64_t back;
    memcpy(&front, text, sizeof front);
    memcpy(&back, text + GROUP - sizeof back, sizeof back);
    if ((front & back & 0x40 * ones) != 0x40 * ones || (front | back) & 0x80 * ones)
        return false;
    front &= ~(0x20 * ones);
    back &= ~(0x20 * ones);
    memcpy(out, &front, sizeof front);
    memcpy(out + GROUP - sizeof back, &back, sizeof back);
    return true;
}

/* Whether a line is a full one of GenBank's sequence, as nearly all are. If so it is copied. */
static bool copy_full_line(const struct line *line, uint8_t *out)
{
    static const residue_vector in_number = {-1, -1, -1, -1, -1, -1, -1, -1, -1};
    residue_vector start = residues_load(line->text);
    bool fits = residues_all_hold((start == ' ') | ((start >= '0') & (start <= '9')) | ~in_number);
    const char *at = line->text + NUMBER;
#pragma GCC unroll 6
    for (size_t i = 0; i < GROUPS; i++, at += GROUP + 1)
        fits = fits && *at == ' ' && copy_group(at + 1, out + i * GROUP);
    return fits;
}

/* GenBank numbers a line at its start, and EMBL at its end. */
static struct span without_numbers(struct span text, bool continues)
{
    const char *from = text.text;
    const char *to = from + text.size;
    while (from < to && *from == ' ')
        from++;
    from += leading_blanks(from, (size_t)(to - from));
    while (!continues && from < to && *from >= '0' && *from <= '9')
        from++;
    if (from == to || (to[-1] >= 'A' && to[-1] <= 'z'))
        return (struct span){from, (size_t)(to - from)};
    to -= trailing_blanks(from, (size_t)(to - from));
    const char *number = to;
    while (number > from && number[-1] >= '0' && number[-1] <= '9')
        number--;
    if (number < to && trailing_blanks(from, (size_t)(number - from)) > 0)
        to = number;
    return (struct span){from, (size_t)(to - from)};
}

static jumble_status take_sequence(struct flat_file *file, struct parser *parser,
                                   const struct line *line)
{
    struct span text = without_numbers((struct span){line->text, line->size}, line->continues);
    jumble_buffer *characters = &parser->batch.characters;
    if (text.size == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(parser_begin_characters(parser, line->number));
    uint8_t *start = jumble_buffer_room(characters, text.size);
    if (!start)
        return JUMBLE_NO_MEMORY(parser->error);
    uint8_t *out = start;
    const char *at = text.text;
    const char *end = at + text.size;
    for (; end - at > GROUP && *at == ' ' && copy_group(at + 1, out); at += GROUP + 1)
        out += GROUP;
    while (at < end) {
        size_t blank;
        if (*at == ' ') {
            at++;
        } else if (end - at >= GROUP && copy_group(at, out)) {
            at += GROUP;
            out += GROUP;
        } else if ((blank = blank_size(at, (size_t)(end - at))) > 0) {
            at += blank;
        } else {
            *out++ = (uint8_t)(*at >= 'a' && *at <= 'z' ? *at - ('a' - 'A') : *at);
            at++;
        }
    }
    characters->size += (size_t)(out - start);
    file->length += (size_t)(out - start);
    return JUMBLE_OK;
}

/* Whether the file has ended without any sequence. Among an archive's members that is no error. */
static bool is_to_be_refused(const struct flat_file *file, const struct parser *parser)
{
    size_t left;
    const char *rest = line_input_peek(parser->lines, &left);
    return !file->has_sequence && !byte_input_is_member(parser->bytes) && left < GROUP &&
           leading_blanks(rest, left) == left;
}

/* A record that lacks its end is taken for whole only if nothing else says that it is not. */
static jumble_status end_record(struct flat_file *file, struct parser *parser, bool has_end)
{
    struct flat_heading *heading = &file->heading;
    bool has_begun = file->part == PART_SEQUENCE;
    file->part = PART_BETWEEN;
    if (!has_begun)
        JUMBLE_TRY(flat_heading_finish(heading, parser));
    if (parser->declined)
        return JUMBLE_OK;
    const char *name = parser->names.name;
    bool has_length = heading->length != NO_LENGTH;
    if (!has_end && (has_length ? file->length < heading->length : file->length == 0))
        return BAD_LINE(parser, file->last_line,
                        "record '%.200s' is cut short: it has no '//', and %s. The file is "
                        "truncated, so fetch it again",
                        name, file->length ? "less sequence than it states" : "no sequence");
    if (!has_end)
        PARSER_REMARK(parser, REMARK_RECORD, file->last_line,
                      "record '%.200s' does not end in '//', so the file may be cut short", name);
    file->has_sequence |= file->length > 0;
    if (file->length == 0 && !is_to_be_refused(file, parser))
        PARSER_REMARK(parser, REMARK_RECORD, heading->line, "record '%.200s' has no sequence%s%s",
                      name, heading->instead ? ", only " : "",
                      heading->instead ? heading->instead : "");
    else if (has_length && file->length > 0 && file->length != heading->length)
        PARSER_REMARK(parser, REMARK_RECORD, heading->line,
                      "record '%.200s' states a length of %" PRIu64 ", but has %" PRIu64
                      ", and is read as it is",
                      name, heading->length, file->length);
    return JUMBLE_OK;
}

static void begin_record(struct flat_file *file, const struct line *line)
{
    file->indent = leading_blanks(line->text, line->size);
    file->part = PART_HEADING;
    file->length = 0;
    file->is_in_other_field = false;
    flat_heading_begin(&file->heading, span_trimmed((struct span){line->text, line->size}),
                       line->number);
}

static jumble_status take_between(struct flat_file *file, struct parser *parser,
                                  const struct line *line)
{
    struct span text = span_trimmed((struct span){line->text, line->size});
    bool is_sure;
    if (text.size == 0 || line->continues || span_is(text, "//"))
        return JUMBLE_OK;
    if (flat_starts_record(text, &is_sure)) {
        begin_record(file, line);
    } else if (*text.text == '>') {
        return BAD_LINE(parser, line->number, "%s",
                        "FASTA follows the annotated records: give it as a file of its own");
    } else if (!parser->has_title && *text.text != '#' && *text.text != ';') {
        PARSER_REMARK(parser, REMARK_WORDS, line->number, "%s",
                      "the text outside the records is skipped");
        parser->has_title = true;
    }
    return JUMBLE_OK;
}

/* For a line of a record that starts at its margin. `*is_taken` if it ends the record. */
static jumble_status take_boundary(struct flat_file *file, struct parser *parser, struct line line,
                                   bool *is_taken)
{
    struct span rest;
    bool has_end = line.size >= 2 && memcmp(line.text, "//", 2) == 0;
    *is_taken = has_end || flat_has_keyword((struct span){line.text, line.size},
                                            file->heading.is_genbank ? "LOCUS" : "ID", &rest);
    if (!*is_taken)
        return JUMBLE_OK;
    JUMBLE_TRY(end_record(file, parser, has_end));
    /* A file that was joined to one without a last line end starts right after "//". */
    line_skip(&line, has_end ? 2 : 0);
    return parser->declined ? JUMBLE_OK : take_between(file, parser, &line);
}

static bool is_other_field(const struct line *line)
{
    static const char *const keywords[] = {"CONTIG", "BASE COUNT", "SQ", "CO", "XX"};
    struct span rest;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(keywords); i++)
        if (flat_has_keyword((struct span){line->text, line->size}, keywords[i], &rest))
            return true;
    return false;
}

static jumble_status take_line(struct flat_file *file, struct parser *parser, struct line line)
{
    if (file->part == PART_SEQUENCE && line.size == NUMBER + GROUPS * (GROUP + 1) &&
        !file->is_in_other_field && !line.continues) {
        const size_t size = (size_t)GROUPS * GROUP;
        uint8_t *out = jumble_buffer_room(&parser->batch.characters, size);
        if (out && copy_full_line(&line, out)) {
            JUMBLE_TRY(parser_begin_characters(parser, line.number));
            parser->batch.characters.size += size;
            file->length += size;
            return JUMBLE_OK;
        }
    }
    if (file->part == PART_BETWEEN)
        return take_between(file, parser, &line);
    if (file->indent > 0 && !line.continues)
        line_skip(&line, leading_blanks(line.text, JUMBLE_MIN(line.size, file->indent)));
    if (line.size > 0 && *line.text != ' ' && !line.continues) {
        bool is_taken;
        JUMBLE_TRY(take_boundary(file, parser, line, &is_taken));
        if (is_taken)
            return JUMBLE_OK;
        file->is_in_other_field = file->part == PART_SEQUENCE && is_other_field(&line);
    }
    bool ends;
    if (file->part == PART_HEADING || file->is_in_other_field) {
        JUMBLE_TRY(flat_heading_take(&file->heading, parser, &line, &ends));
        file->is_in_other_field &= file->heading.is_genbank && *line.text != 'B';
        if (!ends || file->part == PART_SEQUENCE)
            return JUMBLE_OK;
        file->part = PART_SEQUENCE;
        return flat_heading_finish(&file->heading, parser);
    }
    return take_sequence(file, parser, &line);
}

static jumble_status end_file(struct flat_file *file, struct parser *parser)
{
    if (file->part != PART_BETWEEN)
        JUMBLE_TRY(end_record(file, parser, false));
    if (!parser->has_record || !is_to_be_refused(file, parser))
        return JUMBLE_OK;
    const char *instead = file->heading.instead;
    return BAD_FILE(parser->error, "%s is %s file without sequence%s%s", parser->file,
                    file->heading.is_genbank ? "a GenBank" : "an EMBL or Swiss-Prot",
                    instead ? ": it has only " : "", instead ? instead : "");
}

static jumble_status flat_step(void *state, struct parser *parser, bool *ended)
{
    struct flat_file *file = state;
    for (size_t i = 0; i < LINES_PER_STEP && !parser->declined; i++) {
        struct line line;
        JUMBLE_TRY(line_input_next(parser->lines, &line, parser->error));
        *ended = !line.text;
        if (*ended)
            return end_file(file, parser);
        JUMBLE_TRY(take_line(file, parser, line));
        file->last_line = line.number;
        if (batch_is_full(&parser->batch))
            break;
    }
    return JUMBLE_OK;
}

static void flat_release(void *state)
{
    struct flat_file *file = state;
    jumble_buffer_free(&file->heading.description);
}

const struct sequence_format format_flat_file = {true, flat_starts, sizeof(struct flat_file),
                                                 flat_step, flat_release};
