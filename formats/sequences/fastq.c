/* A quality line may start with '@' or '+', so only counting tells where a record ends: it has as
 * many qualities as its sequence has characters. */
#include "formats/sequences/fastq.h"

#include <string.h>

#include "base/printable.h"
#include "formats/sequences/residues.h"

/* Leaves the first word after the line's '@' or '+'. */
static void keep_name(struct line *line)
{
    line_skip(line, 1 + leading_blanks(line->text + 1, line->size - 1));
    line->size = word_size(line->text, line->size);
}

static jumble_status take_header(struct fastq *fastq, struct parser *parser, struct line *line)
{
    char first = *line->text;
    fastq->skipping = true;
    if (parser_is_comment(parser, first))
        return JUMBLE_OK;
    if (first != '@' && first != '+' && !parser->has_record) {
        parser_skip_title(parser, line->number, '@');
        return JUMBLE_OK;
    }
    if (first != '@')
        return BAD_LINE(parser, line->number, "a FASTQ record must start with '@', not %s%s",
                        jumble_name_character((uint8_t)first).text,
                        first == '>' ? ": give FASTA and FASTQ as separate files" : "");
    JUMBLE_TRY(parser_add_record(parser, line));
    keep_name(line);
    fastq->name_size = JUMBLE_MIN(line->size, sizeof fastq->name);
    memcpy(fastq->name, line->text, fastq->name_size);
    fastq->part = FASTQ_SEQUENCE;
    fastq->header_line = line->number;
    fastq->length = fastq->qualities = 0;
    return JUMBLE_OK;
}

static jumble_status take_separator(struct fastq *fastq, const struct parser *parser,
                                    struct line *line)
{
    keep_name(line);
    if (line->size > 0 &&
        (line->size != fastq->name_size || memcmp(line->text, fastq->name, line->size) != 0))
        return BAD_LINE(parser, line->number,
                        "the '+' line names '%.*s', but the record is '%.200s'",
                        (int)JUMBLE_MIN(line->size, 200), line->text, parser->names.name);
    fastq->part = FASTQ_QUALITY;
    fastq->quality_line = line->number;
    fastq->skipping = true;
    return JUMBLE_OK;
}

/* Blanks are refused inside a line, where they would make the count of qualities ambiguous. */
static jumble_status check_visible(const struct fastq *fastq, const struct parser *parser,
                                   const struct line *line, const char *part)
{
    size_t good = leading_visible(line->text, line->size);
    if (good == line->size && !fastq->after_blank)
        return JUMBLE_OK;
    uint8_t character = fastq->after_blank ? ' ' : (uint8_t)line->text[good];
    return BAD_LINE(parser, line->number, "%s cannot be in a FASTQ %s",
                    jumble_name_character(character).text, part);
}

static jumble_status take_sequence(struct fastq *fastq, struct parser *parser,
                                   const struct line *line)
{
    JUMBLE_TRY(check_visible(fastq, parser, line, "sequence"));
    JUMBLE_TRY(parser_begin_characters(parser, line->number));
    if (!jumble_buffer_append(&parser->batch.characters, line->text, line->size))
        return JUMBLE_NO_MEMORY(parser->error);
    fastq->length += line->size;
    return JUMBLE_OK;
}

static jumble_status wrong_count(const struct fastq *fastq, const struct parser *parser)
{
    return BAD_LINE(parser, fastq->quality_line,
                    "record '%.200s' has a sequence of length %" PRIu64
                    ", but a quality of length %" PRIu64,
                    parser->names.name, fastq->length, fastq->qualities);
}

/* Whether the next line is sequence, which shows that a header came before it. */
static bool starts_record(const struct parser *parser)
{
    size_t size;
    const char *next = line_input_peek(parser->lines, &size);
    return size > 0 && residue_kind(*next) & ALL_UNGAPPED;
}

static jumble_status take_quality(struct fastq *fastq, const struct parser *parser,
                                  const struct line *line)
{
    /* Such a line is the next header, so the fault is in the lines before it. */
    bool follows = fastq->qualities > 0 || line->number > fastq->quality_line + 1;
    if (follows && !line->continues && *line->text == '@' &&
        (line->size > fastq->length - fastq->qualities || memchr(line->text, ' ', line->size)))
        return wrong_count(fastq, parser);
    uint64_t missing = fastq->length - fastq->qualities;
    if (fastq->qualities < fastq->length && line->size > missing + 1 &&
        (line->text[missing] == '@' || line->text[missing] == '>') && starts_record(parser))
        return BAD_LINE(parser, line->number,
                        "a newline is missing before the '%c' that follows the qualities, as when "
                        "cat joins a file that does not end in one",
                        line->text[missing]);
    JUMBLE_TRY(check_visible(fastq, parser, line, "quality"));
    fastq->quality_line = line->number;
    fastq->qualities += line->size;
    return JUMBLE_OK;
}

/* Takes a line, or a fragment, that is not empty. */
static jumble_status take_text(struct fastq *fastq, struct parser *parser, struct line *line)
{
    if (fastq->part == FASTQ_BETWEEN)
        return take_header(fastq, parser, line);
    if (fastq->part == FASTQ_QUALITY)
        return take_quality(fastq, parser, line);
    if (line->continues)
        return take_sequence(fastq, parser, line);
    if (*line->text == '+')
        return take_separator(fastq, parser, line);
    if (*line->text == '@')
        return BAD_LINE(parser, line->number,
                        "a header comes before the '+' line of record '%.200s'",
                        parser->names.name);
    return take_sequence(fastq, parser, line);
}

jumble_status fastq_take_line(struct fastq *fastq, struct parser *parser, struct line *line)
{
    if (!line->continues) {
        if (fastq->part == FASTQ_QUALITY && fastq->qualities > fastq->length)
            return wrong_count(fastq, parser);
        if (fastq->part == FASTQ_QUALITY && fastq->qualities == fastq->length)
            fastq->part = FASTQ_BETWEEN;
        fastq->skipping = fastq->after_blank = false;
        fastq->last_line = line->number;
        line_skip(line, leading_blanks(line->text, line->size));
    }
    size_t blanks = trailing_blanks(line->text, line->size);
    line->size -= blanks;
    if (line->size > 0 && !fastq->skipping)
        JUMBLE_TRY(take_text(fastq, parser, line));
    fastq->after_blank = blanks > 0;
    return JUMBLE_OK;
}

jumble_status fastq_finish(const struct fastq *fastq, const struct parser *parser)
{
    if (fastq->part == FASTQ_BETWEEN ||
        (fastq->part == FASTQ_QUALITY && fastq->qualities == fastq->length))
        return JUMBLE_OK;
    if (fastq->qualities > fastq->length)
        return wrong_count(fastq, parser);
    return BAD_LINE(parser, fastq->last_line,
                    "the file is truncated: the FASTQ record '%.200s' of line %" PRIu64 " has %s",
                    parser->names.name, fastq->header_line,
                    fastq->part == FASTQ_SEQUENCE ? "no '+' line" : "too few qualities");
}
