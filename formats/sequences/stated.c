#include "formats/sequences/stated.h"

#include "base/size.h"

static struct span without_ending(struct span name, const char *const *endings)
{
    for (; *endings; endings++) {
        size_t size = strlen(*endings);
        if (name.size > size &&
            span_is((struct span){name.text + name.size - size, size}, *endings))
            return (struct span){name.text, name.size - size};
    }
    return name;
}

/* The name under which an editor of plasmids shows the file. */
static struct span name_of_file(const char *file)
{
    static const char *const packed[] = {".gz", ".bz2", ".xz", ".zst", NULL};
    static const char *const kinds[] = {".dna", ".rna",     ".prot", ".gb",
                                        ".gbk", ".genbank", ".ape",  NULL};
    const char *base = strrchr(file, '/') ? strrchr(file, '/') + 1 : file;
    return without_ending(without_ending((struct span){base, strlen(base)}, packed), kinds);
}

/* The start of a header as FASTA would have it, and a NUL. */
static bool write_header(jumble_buffer *header, struct span name)
{
    header->size = 0;
    char *out = (char *)jumble_buffer_room(header, name.size + 2);
    if (!out)
        return false;
    *out++ = '>';
    for (size_t at = 0; at < name.size;) {
        size_t blanks = leading_blanks(name.text + at, name.size - at);
        *out++ = (char)(blanks ? '_' : name.text[at]);
        at += blanks ? blanks : 1;
    }
    *out++ = '\0';
    header->size = (size_t)(out - (char *)header->data);
    return true;
}

jumble_status stated_record_begin(struct parser *parser, const struct stated_record *record)
{
    jumble_buffer *header = &parser->stated_header;
    struct span name = record->name.size > 0 ? record->name : name_of_file(parser->file);
    if (!write_header(header, name))
        return JUMBLE_NO_MEMORY(parser->error);
    JUMBLE_TRY(molecule_state(parser, record->molecule, (const char *)header->data + 1));
    if (parser->declined)
        return JUMBLE_OK;
    header->data[header->size - 1] = ' ';
    if (!jumble_buffer_append(header, record->description.text, record->description.size))
        return JUMBLE_NO_MEMORY(parser->error);
    struct line line = {(const char *)header->data, header->size, record->line, false};
    JUMBLE_TRY(parser_add_record(parser, &line));
    if (!batch_set_topology(&parser->batch, record->topology))
        return JUMBLE_NO_MEMORY(parser->error);
    return parser->describes ? parser_describe(parser, line) : JUMBLE_OK;
}

jumble_status stated_read(struct parser *parser, const char *format, void *out, uint64_t size)
{
    uint8_t unwanted[4096];
    for (size_t got; size > 0; size -= got) {
        size_t wanted = out ? size : JUMBLE_MIN(size, sizeof unwanted);
        JUMBLE_TRY(
            byte_input_read(parser->bytes, out ? out : unwanted, wanted, &got, parser->error));
        if (got < wanted)
            return BAD_FILE(parser->error,
                            "%s is truncated: its %s data is cut short, so fetch it again",
                            parser->file, format);
    }
    return JUMBLE_OK;
}

jumble_status stated_check_held(const struct parser *parser, const char *format, uint64_t size)
{
    uint64_t limit = parser->names.options->max_decoder;
    if (size <= limit)
        return JUMBLE_OK;
    return JUMBLE_FAIL(parser->error, JUMBLE_RESOURCE_EXHAUSTED,
                       "the %s data of %s needs more memory than the limit of %s: to read it, "
                       "raise --max-decoder",
                       format, parser->file, jumble_name_size((double)limit).text);
}

/* The size may be false, so the buffer grows only as the bytes come. */
jumble_status stated_hold(struct parser *parser, const char *format, jumble_buffer *held,
                          uint64_t size)
{
    for (size_t step; size > 0; size -= step) {
        step = JUMBLE_MIN(size, SEQUENCE_BATCH);
        JUMBLE_TRY(stated_check_held(parser, format, held->size + step));
        uint8_t *room = jumble_buffer_room(held, step);
        if (!room)
            return JUMBLE_NO_MEMORY(parser->error);
        JUMBLE_TRY(stated_read(parser, format, room, step));
        held->size += step;
    }
    return JUMBLE_OK;
}
