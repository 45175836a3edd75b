#include "formats/sequences/parser.h"

#include <stdio.h>
#include <string.h>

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

jumble_status parser_begin_characters(struct parser *parser, uint64_t line)
{
    if (parser->has_record)
        return add_origin(parser, line, NO_NAME);
    JUMBLE_TRY(record_names_from_file(&parser->names, parser->file, parser->error));
    return add_named(parser, line);
}

void parser_warn(const struct parser *parser, uint64_t line, const char *message)
{
    options_warn(parser->names.options, "%s, line %" PRIu64 ": %s", parser->file, line, message);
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
