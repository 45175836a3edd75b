#include "formats/sequences/layout.h"

#include <string.h>

#include "formats/input/formats.h"

/* Whether the user's own alphabet can read the first line, which is then no sign of a format. */
static bool starts_with_own_symbols(const struct parser *parser, const char *text, size_t size)
{
    size_t at = leading_blanks(text, size);
    for (; at < size && text[at] != '\n'; at++)
        if (!parser_is_claimed(parser, text[at]) && blank_size(text + at, 1) == 0)
            return false;
    return true;
}

/* The first header decides. After a title, '@' needs a '+' line too, since prose may start so. */
static enum layout find_layout(const struct parser *parser, const char *text, size_t size)
{
    bool has_title = false;
    bool has_at = false;
    const char *end = text + size;
    while (text && (text += leading_blanks(text, (size_t)(end - text))) < end) {
        if (*text == '>' && !parser_is_claimed(parser, '>'))
            return LAYOUT_FASTA;
        has_at |= *text == '@' && !parser_is_claimed(parser, '@');
        if (has_at && (!has_title || *text == '+'))
            return LAYOUT_FASTQ;
        has_title |= !parser_is_comment(parser, *text);
        text = memchr(text, '\n', (size_t)(end - text));
    }
    return LAYOUT_PLAIN;
}

jumble_status layout_detect(const struct parser *parser, enum layout *layout)
{
    size_t size;
    const char *text = line_input_peek(parser->lines, &size);
    const char *format = foreign_sequence_format(text, size);
    if (format && !starts_with_own_symbols(parser, text, size))
        return BAD_FILE(parser->error,
                        "%s looks like %s: give FASTA, FASTQ or plain text, as it is or compressed "
                        "with gzip, xz or zstd",
                        parser->file, format);
    *layout = find_layout(parser, text, size);
    return JUMBLE_OK;
}

jumble_status layout_check_prose(const struct parser *parser, const char *text, size_t size)
{
    if (size >= 2 && (memcmp(text, "\xff\xfe", 2) == 0 || memcmp(text, "\xfe\xff", 2) == 0))
        return BAD_FILE(parser->error,
                        "%s is in UTF-16 or UTF-32, but alphabet letters reads bytes: save it as "
                        "UTF-8",
                        parser->file);
    const char *format = foreign_sequence_format(text, size);
    if (format && memchr(text, '\0', size))
        return BAD_FILE(parser->error,
                        "%s looks like %s: give plain text, as it is or compressed with gzip, xz "
                        "or zstd",
                        parser->file, format);
    if (format || *text == '>')
        options_warn(parser->names.options,
                     "%s looks like %s, but alphabet letters reads all of it as one text",
                     parser->file, format ? format : "FASTA");
    return JUMBLE_OK;
}
