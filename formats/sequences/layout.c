#include "formats/sequences/layout.h"

#include <string.h>

#include "formats/input/archive.h"
#include "formats/input/formats.h"
#include "formats/sequences/members.h"
#include "formats/sequences/table.h"

/* The first that fits is taken. Those that are no text come before archives, and the others before
 * FASTA, FASTQ and plain text. */
static const struct sequence_format *const formats[] = {
    &format_snapgene, &format_two_bit, &format_flat_file, &format_workbook, &format_table, NULL,
};

static const struct sequence_format *find_format(const struct parser *parser, bool is_text,
                                                 struct span start)
{
    for (const struct sequence_format *const *format = formats; *format; format++)
        if ((*format)->is_text == is_text && (*format)->starts(parser, start))
            return *format;
    return NULL;
}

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
        bool is_quoted = *text == '"' && text + 1 < end && !parser_is_claimed(parser, '"');
        if (text[is_quoted] == '>' && !parser_is_claimed(parser, '>'))
            return LAYOUT_FASTA;
        has_at |= *text == '@' && !parser_is_claimed(parser, '@');
        if (has_at && (!has_title || *text == '+'))
            return LAYOUT_FASTQ;
        has_title |= !parser_is_comment(parser, *text);
        text = memchr(text, '\n', (size_t)(end - text));
    }
    return LAYOUT_PLAIN;
}

static jumble_status detect_text(struct parser *parser, enum layout *layout,
                                 const struct sequence_format **format)
{
    size_t size;
    JUMBLE_TRY(line_input_open_on(parser->bytes, &parser->lines, parser->error));
    const char *text = line_input_peek(parser->lines, &size);
    if ((*format = find_format(parser, true, (struct span){text, size})))
        return JUMBLE_OK;
    const char *foreign = foreign_sequence_format(text, size);
    if (foreign && byte_input_is_member(parser->bytes) &&
        !member_is_damaged((struct span){text, size}))
        return parser_decline(parser, foreign);
    if (foreign && !starts_with_own_symbols(parser, text, size))
        return foreign_sequence_refuse(text, size, parser->file, parser->error);
    *layout = find_layout(parser, text, size);
    if (!byte_input_is_member(parser->bytes))
        return JUMBLE_OK;
    static const char marks[] = {[LAYOUT_PLAIN] = 0, [LAYOUT_FASTA] = '>', [LAYOUT_FASTQ] = '@'};
    JUMBLE_TRY(member_judge(parser, (struct span){text, size}, marks[*layout]));
    /* A member that has sequence is read as it would be alone, and so perhaps as a table. */
    parser->is_vouched = !parser->declined;
    if (parser->is_vouched && *layout == LAYOUT_PLAIN &&
        (*format = find_format(parser, true, (struct span){text, size})))
        *layout = LAYOUT_OTHER;
    return JUMBLE_OK;
}

/* The files of Word and its like are zip archives too, and their first member tells. */
static bool is_document(struct span start)
{
    static const char *const names[] = {"mimetype", "[Content_Types].xml", "_rels/.rels",
                                        "word/document.xml"};
    const size_t size_at = 26;
    const size_t name_at = 30;
    if (start.size <= name_at || memcmp(start.text, "PK\3\4", 4) != 0)
        return false;
    struct span name = {start.text + name_at,
                        JUMBLE_MIN((uint8_t)start.text[size_at], start.size - name_at)};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++)
        if (span_is(name, names[i]))
            return true;
    return false;
}

jumble_status layout_detect(struct parser *parser, enum layout *layout,
                            const struct sequence_format **format)
{
    struct span start;
    *layout = LAYOUT_OTHER;
    JUMBLE_TRY(byte_input_peek(parser->bytes, &start, parser->error));
    if ((*format = find_format(parser, false, start)))
        return JUMBLE_OK;
    if (!archive_input_starts(start) || is_document(start))
        return detect_text(parser, layout, format);
    *layout = LAYOUT_ARCHIVE;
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
