/* SnapGene's .dna, .rna and .prot: packets of a type, a big-endian size and data. One holds the
 * sequence, and a later one the notes with its description, so the sequence is held until the end.
 * The file has no name for its record, which SnapGene too calls after the file. */
#include <expat.h>

#include "formats/sequences/format.h"
#include "formats/sequences/stated.h"

#define FORMAT "SnapGene"
#define COOKIE "\x09\0\0\0\x0eSnapGene"
#define PACKET_HEAD 5
#define IS_CIRCULAR 1 /* of the flags that start a sequence */

enum packet {
    PACKET_DNA = 0,
    PACKET_NOTES = 6,
    PACKET_PROTEIN = 21,
    PACKET_RNA = 32,
};

struct snapgene {
    enum molecule molecule; /* unknown until the sequence is met */
    jumble_buffer sequence; /* after its flags */
    size_t done;            /* of that; 0 until the record has begun */
    jumble_buffer notes;

    jumble_buffer description;
    unsigned depth;
    bool is_in_description;
    bool lacks_memory;
};

static bool snapgene_starts(const struct parser *parser, struct span start)
{
    (void)parser;
    return start.size >= sizeof COOKIE - 1 && memcmp(start.text, COOKIE, sizeof COOKIE - 1) == 0;
}

static void on_start(void *state, const XML_Char *name, const XML_Char **attributes)
{
    (void)attributes;
    struct snapgene *file = state;
    if (++file->depth == 2)
        file->is_in_description = strcmp(name, "Description") == 0;
}

static void on_end(void *state, const XML_Char *name)
{
    (void)name;
    struct snapgene *file = state;
    file->is_in_description &= --file->depth >= 2;
}

static void on_text(void *state, const XML_Char *text, int size)
{
    struct snapgene *file = state;
    if (file->is_in_description)
        file->lacks_memory |= !jumble_buffer_append(&file->description, text, (size_t)size);
}

/* Reads the character or entity at the start of `text`, and returns its size. */
static size_t read_character(const char *text, size_t size, char *character)
{
    static const char *const entities[] = {"&&amp;", "<&lt;", ">&gt;", "\"&quot;", " &nbsp;"};
    *character = (char)(is_blank(*text) ? ' ' : *text);
    for (size_t i = 0; *text == '&' && i < JUMBLE_COUNT_OF(entities); i++) {
        size_t length = strlen(entities[i] + 1);
        if (size >= length && memcmp(text, entities[i] + 1, length) == 0) {
            *character = *entities[i];
            return length;
        }
    }
    return 1;
}

/* A description is HTML or plain text, and becomes one line of the latter. */
static void drop_markup(jumble_buffer *description)
{
    char *text = (char *)description->data;
    size_t size = description->size;
    bool is_html = size >= 6 && memcmp(text, "<html>", 6) == 0;
    size_t kept = 0;
    for (size_t at = 0; at < size;) {
        char character = ' ';
        if (is_html && text[at] == '<') {
            const char *end = memchr(text + at, '>', size - at);
            bool breaks = end && (strncmp(text + at, "<br", 3) == 0 || text[at + 1] == 'p');
            at = end ? (size_t)(end + 1 - text) : size;
            if (!breaks)
                continue;
        } else {
            at += read_character(text + at, is_html ? size - at : 1, &character);
        }
        if (character != ' ' || (kept > 0 && text[kept - 1] != ' '))
            text[kept++] = character;
    }
    description->size = kept;
}

static jumble_status read_notes(struct snapgene *file, struct parser *parser, uint64_t size)
{
    file->notes.size = file->description.size = file->depth = 0;
    JUMBLE_TRY(stated_hold(parser, FORMAT, &file->notes, size));
    XML_Parser xml = XML_ParserCreate("UTF-8");
    if (!xml)
        return JUMBLE_NO_MEMORY(parser->error);
    XML_SetUserData(xml, file);
    XML_SetElementHandler(xml, on_start, on_end);
    XML_SetCharacterDataHandler(xml, on_text);
    /* Notes declare no entities, and those could stand for far more text. */
    bool is_valid = !memmem(file->notes.data, size, "<!ENTITY", 8) &&
                    XML_Parse(xml, (const char *)file->notes.data, (int)size, 1) == XML_STATUS_OK;
    file->lacks_memory |= XML_GetErrorCode(xml) == XML_ERROR_NO_MEMORY;
    XML_ParserFree(xml);
    if (file->lacks_memory)
        return JUMBLE_NO_MEMORY(parser->error);
    if (!is_valid)
        return BAD_FILE(parser->error, "%s is a damaged SnapGene file: its notes are not valid XML",
                        parser->file);
    drop_markup(&file->description);
    return JUMBLE_OK;
}

static jumble_status begin_record(struct snapgene *file, struct parser *parser)
{
    if (file->sequence.size == 0)
        return BAD_FILE(parser->error, "%s is a SnapGene file without a sequence", parser->file);
    file->done = 1;
    return stated_record_begin(
        parser, &(struct stated_record){
                    .description = {(const char *)file->description.data, file->description.size},
                    .molecule = file->molecule,
                    .topology = *file->sequence.data & IS_CIRCULAR ? JUMBLE_TOPOLOGY_CIRCULAR
                                                                   : JUMBLE_TOPOLOGY_LINEAR,
                    .line = NO_LINE});
}

static jumble_status read_packet(struct snapgene *file, struct parser *parser)
{
    uint8_t head[PACKET_HEAD];
    size_t got;
    JUMBLE_TRY(byte_input_read(parser->bytes, head, 1, &got, parser->error));
    if (got == 0)
        return begin_record(file, parser);
    JUMBLE_TRY(stated_read(parser, FORMAT, head + 1, PACKET_HEAD - 1));
    uint64_t size = 0;
    for (size_t i = 1; i < PACKET_HEAD; i++)
        size = size << 8 | head[i];
    if (*head == PACKET_NOTES && size > 0 && !file->notes.data &&
        size <= JUMBLE_MIN(parser->names.options->max_header, INT32_MAX))
        return read_notes(file, parser, size);
    if (*head != PACKET_DNA && *head != PACKET_RNA && *head != PACKET_PROTEIN)
        return stated_read(parser, FORMAT, NULL, size);
    if (file->molecule != MOLECULE_UNKNOWN)
        return BAD_FILE(parser->error,
                        "%s is a damaged SnapGene file, or several joined: it has two sequences",
                        parser->file);
    file->molecule = *head == PACKET_PROTEIN ? MOLECULE_PROTEIN : MOLECULE_NUCLEOTIDES;
    return stated_hold(parser, FORMAT, &file->sequence, size);
}

static jumble_status snapgene_step(void *state, struct parser *parser, bool *ended)
{
    struct snapgene *file = state;
    if (file->done == 0)
        return read_packet(file, parser);
    size_t size = JUMBLE_MIN(file->sequence.size - file->done, SEQUENCE_BATCH);
    JUMBLE_TRY(parser_begin_characters(parser, NO_LINE));
    if (!jumble_buffer_append(&parser->batch.characters, file->sequence.data + file->done, size))
        return JUMBLE_NO_MEMORY(parser->error);
    file->done += size;
    *ended = file->done == file->sequence.size;
    return JUMBLE_OK;
}

static void snapgene_release(void *state)
{
    struct snapgene *file = state;
    jumble_buffer_free(&file->sequence);
    jumble_buffer_free(&file->notes);
    jumble_buffer_free(&file->description);
}

const struct sequence_format format_snapgene = {false, snapgene_starts, sizeof(struct snapgene),
                                                snapgene_step, snapgene_release};
