#include "formats/sequences/parser.h"

#include <stdio.h>
#include <string.h>

#define MAX_REMARKS 10

bool parser_may_remark(struct parser *parser, enum remark kind)
{
    uint64_t count = ++parser->remarks[kind];
    if (kind > REMARK_KIND)
        return count == 1;
    if (count == MAX_REMARKS + 1)
        options_warn(parser->names.options, "further warnings about %s are not shown",
                     kind == REMARK_KIND     ? "records of the other alphabet"
                     : kind == REMARK_RECORD ? "the lengths and ends of records"
                                             : "text that may not be sequence");
    return count <= MAX_REMARKS;
}

bool parser_is_claimed(const struct parser *parser, char character)
{
    return parser->alphabet && strchr(parser->alphabet->name, ',') &&
           parser->alphabet->code[(uint8_t)character] <= JUMBLE_CODE_BREAK;
}

static jumble_status add_origin(struct parser *parser, uint64_t line, size_t name)
{
    struct sequence_batch *batch = &parser->batch;
    if (batch->origin_count == batch->origin_capacity &&
        !jumble_reserve(&batch->origins, &batch->origin_capacity, batch->origin_count + 1,
                        sizeof *batch->origins))
        return JUMBLE_NO_MEMORY(parser->error);
    batch->origins[batch->origin_count++] =
        (struct origin){batch->characters.size, parser->file, line, name};
    return JUMBLE_OK;
}

/* Starts a record with the latest name. */
static jumble_status add_named(struct parser *parser, uint64_t line)
{
    jumble_buffer *names = &parser->batch.names;
    parser->has_record = true;
    JUMBLE_TRY(add_origin(parser, line, names->size));
    if (!jumble_buffer_append(names, parser->names.name, parser->names.size + 1))
        return JUMBLE_NO_MEMORY(parser->error);
    return JUMBLE_OK;
}

jumble_status parser_add_record(struct parser *parser, const struct line *header)
{
    parser->header_line = header->number;
    JUMBLE_TRY(record_names_from_header(&parser->names, header->text + 1, header->size - 1,
                                        parser->file, header->number, parser->error));
    return add_named(parser, header->number);
}

static jumble_status add_undescribed(struct parser *parser, uint64_t line)
{
    JUMBLE_TRY(add_named(parser, line));
    if (parser->describes && !jumble_buffer_append(&parser->batch.names, "", 1))
        return JUMBLE_NO_MEMORY(parser->error);
    return JUMBLE_OK;
}

jumble_status parser_add_numbered_record(struct parser *parser, uint64_t line)
{
    record_names_from_number(&parser->names);
    return add_undescribed(parser, line);
}

jumble_status parser_begin_slowly(struct parser *parser, uint64_t line)
{
    if (parser->has_record)
        return add_origin(parser, line, NO_NAME);
    JUMBLE_TRY(record_names_from_file(&parser->names, parser->file, parser->error));
    return add_undescribed(parser, line);
}

/* A description is a C string, so a NUL is written as names write it. */
static bool append_text(jumble_buffer *names, const char *text, size_t size)
{
    for (const char *nul; size > 0 && (nul = memchr(text, '\0', size));) {
        if (!jumble_buffer_append(names, text, (size_t)(nul - text)) ||
            !jumble_buffer_append(names, "\\x00", 4))
            return false;
        size -= (size_t)(nul + 1 - text);
        text = nul + 1;
    }
    return jumble_buffer_append(names, text, size);
}

jumble_status parser_describe(struct parser *parser, struct line line)
{
    struct sequence_batch *batch = &parser->batch;
    jumble_buffer *blanks = &parser->blanks;
    if (!line.continues) {
        line_skip(&line, leading_blanks(line.text, line.size) + 1);
        line_skip(&line, leading_blanks(line.text, line.size));
        line_skip(&line, word_size(line.text, line.size));
        parser->has_description = false;
        blanks->size = 0;
    } else if (batch->origin_count == 0) {
        JUMBLE_TRY(parser_begin_characters(parser, line.number));
        batch->continues_description = true;
    } else {
        batch->names.size--; /* the NUL after the last fragment */
    }
    if (!parser->has_description)
        line_skip(&line, leading_blanks(line.text, line.size));
    size_t size = line.size - trailing_blanks(line.text, line.size);
    bool fits = true;
    if (size > 0) {
        fits = jumble_buffer_append(&batch->names, blanks->data, blanks->size) &&
               append_text(&batch->names, line.text, size);
        parser->has_description = true;
        blanks->size = 0;
    }
    fits = fits && jumble_buffer_append(&batch->names, "", 1) &&
           jumble_buffer_append(blanks, line.text + size, line.size - size);
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(parser->error);
}

void parser_warn(const struct parser *parser, uint64_t line, const char *message)
{
    options_warn(parser->names.options, "%s, line %" PRIu64 ": %s", parser->file, line, message);
}

jumble_status parser_decline(struct parser *parser, const char *what)
{
    if (!byte_input_is_member(parser->bytes))
        return BAD_FILE(parser->error, "%s is %s", parser->file, what);
    parser->declined = what;
    return JUMBLE_OK;
}

void parser_skip_title(struct parser *parser, uint64_t line, char mark)
{
    if (parser->has_title)
        return;
    char message[64];
    snprintf(message, sizeof message, "the text before the first '%c' is skipped", mark);
    parser_warn(parser, line, message);
    parser->has_title = true;
}
