/* No workbook has a document type, deep nesting or a huge tag. Each would let a small part cost
 * expat much time or memory, so each is refused. */
#include "formats/sheets/xml.h"

#include <expat.h>

#include "base/size.h"

#define CHUNK 65536
#define MAX_DEPTH 64
#define MAX_TAG (1 << 20)

struct reading {
    struct xml *xml;
    XML_Parser parser;
    const char *name;
    jumble_status status;
    bool has_stopped; /* expat may still call a handler */
};

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(local_name(*attributes), name) == 0 && strncmp(*attributes, "xmlns", 5) != 0)
            return attributes[1];
    return "";
}

bool xml_flag(const char **attributes, const char *name)
{
    const char *value = xml_attribute(attributes, name);
    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

static void settle(struct reading *reading, jumble_status status)
{
    if (status == JUMBLE_OK && !reading->xml->is_unwanted)
        return;
    reading->status = status;
    reading->has_stopped = true;
    XML_StopParser(reading->parser, XML_FALSE);
}

static jumble_status refuse(const struct reading *reading, const char *cause)
{
    return BAD_FILE(reading->xml->error, "%s is damaged: its XML is not that of a workbook (%s)",
                    reading->name, cause);
}

static void on_open(void *context, const char *name, const char **attributes)
{
    struct reading *reading = context;
    struct xml *xml = reading->xml;
    if (!reading->has_stopped)
        settle(reading, ++xml->depth > MAX_DEPTH ? refuse(reading, "it is nested too deeply")
                                                 : xml->open(xml, local_name(name), attributes));
}

static void on_close(void *context, const char *name)
{
    struct reading *reading = context;
    if (!reading->has_stopped)
        settle(reading, reading->xml->close(reading->xml, local_name(name)));
    reading->xml->depth--;
}

static void on_text(void *context, const char *text, int size)
{
    struct reading *reading = context;
    struct xml *xml = reading->xml;
    if (!reading->has_stopped && xml->text && !jumble_buffer_append(xml->text, text, (size_t)size))
        settle(reading, JUMBLE_NO_MEMORY(xml->error));
}

static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    settle(context, refuse(context, "it has a document type"));
}

static jumble_status read_chunks(struct reading *reading, struct byte_input *part)
{
    struct xml *xml = reading->xml;
    int64_t fed = 0;
    int64_t parsed = 0;
    for (size_t size = CHUNK; size == CHUNK;) {
        uint8_t *chunk = XML_GetBuffer(reading->parser, CHUNK);
        if (!chunk)
            return JUMBLE_NO_MEMORY(xml->error);
        JUMBLE_TRY(byte_input_read(part, chunk, CHUNK, &size, xml->error));
        if ((xml->size += size) > xml->limit)
            return JUMBLE_FAIL(xml->error, JUMBLE_RESOURCE_EXHAUSTED,
                               "with %s, the workbook unpacks to more than the limit of %s: to "
                               "read it, raise --max-input",
                               reading->name, jumble_name_size((double)xml->limit).text);
        bool is_valid = XML_ParseBuffer(reading->parser, (int)size, size < CHUNK) == XML_STATUS_OK;
        enum XML_Error code = XML_GetErrorCode(reading->parser);
        if (reading->has_stopped)
            return reading->status;
        if (!is_valid)
            return code == XML_ERROR_NO_MEMORY ? JUMBLE_NO_MEMORY(xml->error)
                                               : refuse(reading, XML_ErrorString(code));
        fed += (int64_t)size;
        parsed = JUMBLE_MAX(parsed, XML_GetCurrentByteIndex(reading->parser));
        if (fed - parsed > MAX_TAG)
            return refuse(reading, "a tag is too long");
    }
    return JUMBLE_OK;
}

jumble_status xml_read(struct xml *xml, struct byte_input *part)
{
    struct reading reading = {
        .xml = xml, .parser = XML_ParserCreate(NULL), .name = byte_input_name(part)};
    if (!reading.parser)
        return JUMBLE_NO_MEMORY(xml->error);
    xml->depth = 0;
    xml->text = NULL;
    xml->is_unwanted = false;
    XML_SetUserData(reading.parser, &reading);
    XML_SetElementHandler(reading.parser, on_open, on_close);
    XML_SetCharacterDataHandler(reading.parser, on_text);
    XML_SetStartDoctypeDeclHandler(reading.parser, on_doctype);
    jumble_status status = read_chunks(&reading, part);
    XML_ParserFree(reading.parser);
    return status;
}
