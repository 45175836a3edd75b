#include "formats/sequences/fasta.h"

#include <string.h>

#define MAX_POSITION_DIGITS 18

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool alphabet_has_digits(const jumble_alphabet *alphabet)
{
    for (int digit = '0'; alphabet && digit <= '9'; digit++)
        if (alphabet->code[digit] <= JUMBLE_CODE_BREAK)
            return true;
    return false;
}

/* The size of the position number that starts a line, with its blanks, or 0. What follows it is
 * no digit, so binary text in groups is safe even while the alphabet is unknown. */
static size_t position_size(const struct fasta *fasta, const struct parser *parser,
                            const char *text, size_t size, uint64_t *position)
{
    size_t digits = 0;
    *position = 0;
    while (digits < JUMBLE_MIN(size, MAX_POSITION_DIGITS) && is_digit(text[digits]))
        *position = *position * 10 + (uint64_t)(text[digits++] - '0');
    if (digits == 0 || alphabet_has_digits(parser->alphabet))
        return 0;
    size_t end = digits + leading_blanks(text + digits, size - digits);
    bool is_position = end == size ? fasta->numbered : end > digits && !is_digit(text[end]);
    return is_position ? end : 0;
}

static void skip_position(struct fasta *fasta, const struct parser *parser, struct line *line)
{
    uint64_t position;
    size_t size = position_size(fasta, parser, line->text, line->size, &position);
    if (size == 0)
        return;
    line_skip(line, size);
    uint64_t shift = position - fasta->length;
    if (fasta->numbered && shift != fasta->shift && !fasta->doubted) {
        parser_warn(parser, line->number,
                    "the position number does not follow from the lines above, so some may be "
                    "missing; they are joined as they are");
        fasta->doubted = true;
    }
    fasta->numbered = true;
    fasta->shift = shift;
}

static bool line_is(const struct line *line, const char *word)
{
    size_t size = strlen(word);
    return line->size >= size && memcmp(line->text, word, size) == 0 &&
           leading_blanks(line->text + size, line->size - size) == line->size - size;
}

/* GenBank puts its numbered lines between "ORIGIN" and "//", which are often pasted with them. */
static bool is_genbank_frame(const struct fasta *fasta, const struct parser *parser,
                             const struct line *line)
{
    if (fasta->numbered)
        return line_is(line, "//") && !parser_is_claimed(parser, '/');
    if (fasta->length > 0 || !line_is(line, "ORIGIN"))
        return false;
    size_t size;
    uint64_t position;
    const char *next = line_input_peek(parser->lines, &size);
    size_t blanks = leading_blanks(next, size);
    return position_size(fasta, parser, next + blanks, size - blanks, &position) > 0;
}

static jumble_status take_characters(struct fasta *fasta, struct parser *parser, struct line *line)
{
    jumble_buffer *characters = &parser->batch.characters;
    JUMBLE_TRY(parser_begin_characters(parser, line->number));
    uint8_t *out = jumble_buffer_room(characters, line->size);
    if (!out)
        return JUMBLE_NO_MEMORY(parser->error);
    size_t kept = 0;
    while (line->size > 0) {
        size_t size = word_size(line->text, line->size);
        memcpy(out + kept, line->text, size);
        kept += size;
        line_skip(line, size + leading_blanks(line->text + size, line->size - size));
    }
    characters->size += kept;
    fasta->length += kept;
    return JUMBLE_OK;
}

jumble_status fasta_take_line(struct fasta *fasta, struct parser *parser, struct line *line)
{
    if (line->continues)
        return fasta->skipping ? JUMBLE_OK : take_characters(fasta, parser, line);
    line_skip(line, leading_blanks(line->text, line->size));
    fasta->skipping = line->size > 0;
    if (line->size == 0 || parser_is_comment(parser, *line->text))
        return JUMBLE_OK;
    /* Comments can push the first header beyond the text that told the format. */
    if (*line->text == '>' &&
        (fasta->has_headers || (!parser->has_record && !parser_is_claimed(parser, '>')))) {
        *fasta = (struct fasta){.has_headers = true, .skipping = true, .doubted = fasta->doubted};
        return parser_add_record(parser, line);
    }
    if (fasta->has_headers && !parser->has_record) {
        parser_skip_title(parser, line->number, '>');
        return JUMBLE_OK;
    }
    if (is_genbank_frame(fasta, parser, line))
        return JUMBLE_OK;
    if (is_digit(*line->text))
        skip_position(fasta, parser, line);
    fasta->skipping = false;
    return take_characters(fasta, parser, line);
}
