/* One pass over the archive. A part is known by its root element, since writers differ in their
 * paths and their order. Then each tab is joined to its cells, through its relationship. */
#include "formats/sheets/workbook.h"

#include <stdlib.h>

#include "base/number.h"
#include "formats/input/archive.h"
#include "formats/input/formats.h"
#include "formats/sheets/margins.h"
#include "formats/sheets/worksheet.h"

#define ZIP_HEADER 30
#define MAX_ENTRIES 4096 /* sheets, relationships or formats, each of which is searched for */

enum part {
    PART_WORKBOOK,
    PART_LINKS,
    PART_STYLES,
    PART_STRINGS,
    PART_SHEET,
    PARTS
};

/* A relationship with its target, a sheet's path with its cells, or a format with its code. */
struct entry {
    enum part part;
    char *key;
    char *value;
    size_t first;
    size_t end;
};

struct reader {
    struct workbook *book;
    struct xml xml;
    const char *path;
    enum part part;
    bool has_workbook;
    bool in_cell_styles;
    struct cell_reader cells;
    struct entry *entries;
    size_t entry_count;
    size_t entry_capacity;
};

static bool starts_with(struct span text, const char *start)
{
    return text.size >= strlen(start) && span_is((struct span){text.text, strlen(start)}, start);
}

bool workbook_starts(struct span start)
{
    static const char *const firsts[] = {
        "[Content_Types].xml", "_rels/",   "docProps/", "xl/", "customXml/",
        "docMetadata/",        "[trash]/", "word/",     "ppt/"};
    if (start.size <= ZIP_HEADER || memcmp(start.text, "PK\3\4", 4) != 0)
        return false;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(firsts); i++)
        if (starts_with((struct span){start.text + ZIP_HEADER, start.size - ZIP_HEADER}, firsts[i]))
            return true;
    return false;
}

static jumble_status refuse_size(const struct reader *reader)
{
    return BAD_FILE(reader->xml.error,
                    "%s has too many sheets or formats: copy the table to a new workbook",
                    reader->book->file);
}

static jumble_status add_entry(struct reader *reader, const char *key, const char *value)
{
    if (reader->entry_count == MAX_ENTRIES)
        return refuse_size(reader);
    if (!jumble_reserve(&reader->entries, &reader->entry_capacity, reader->entry_count + 1,
                        sizeof *reader->entries))
        return JUMBLE_NO_MEMORY(reader->xml.error);
    size_t cells = reader->book->cell_count;
    struct entry *entry = &reader->entries[reader->entry_count++];
    *entry = (struct entry){reader->part, strndup(key, 256), strndup(value, 256), cells, cells};
    return entry->key && entry->value ? JUMBLE_OK : JUMBLE_NO_MEMORY(reader->xml.error);
}

static const struct entry *find_entry(const struct reader *reader, enum part part, const char *key)
{
    for (size_t i = 0; i < reader->entry_count; i++)
        if (reader->entries[i].part == part && strcasecmp(reader->entries[i].key, key) == 0)
            return &reader->entries[i];
    return NULL;
}

/* A path within the folder xl, however it is written. */
static const char *within_folder(const char *path)
{
    path += strspn(path, "./");
    return strncasecmp(path, "xl/", 3) == 0 ? path + 3 : path;
}

static jumble_status open_in_workbook(struct reader *reader, const char *name,
                                      const char **attributes)
{
    struct workbook *book = reader->book;
    book->from_1904 |= strcmp(name, "workbookPr") == 0 && xml_flag(attributes, "date1904");
    book->is_uncalculated |= strcmp(name, "calcPr") == 0 && xml_flag(attributes, "fullCalcOnLoad");
    if (strcmp(name, "sheet") != 0)
        return JUMBLE_OK;
    if (book->sheet_count == MAX_ENTRIES)
        return refuse_size(reader);
    if (!jumble_reserve(&book->sheets, &book->sheet_capacity, book->sheet_count + 1,
                        sizeof *book->sheets))
        return JUMBLE_NO_MEMORY(reader->xml.error);
    struct worksheet *sheet = &book->sheets[book->sheet_count++];
    *sheet = (struct worksheet){
        .name = strndup(xml_attribute(attributes, "name"), 256),
        .link = strndup(xml_attribute(attributes, "id"), 256),
        .is_hidden = strcasestr(xml_attribute(attributes, "state"), "hidden") != NULL};
    return sheet->name && sheet->link ? JUMBLE_OK : JUMBLE_NO_MEMORY(reader->xml.error);
}

static jumble_status open_in_styles(struct reader *reader, const char *name,
                                    const char **attributes)
{
    struct workbook *book = reader->book;
    const char *id = xml_attribute(attributes, "numFmtId");
    if (reader->xml.depth == 2)
        reader->in_cell_styles = strcmp(name, "cellXfs") == 0;
    if (reader->xml.depth == 3 && strcmp(name, "numFmt") == 0)
        return add_entry(reader, id, xml_attribute(attributes, "formatCode"));
    if (!reader->in_cell_styles || strcmp(name, "xf") != 0 || book->style_count == UINT16_MAX)
        return JUMBLE_OK;
    if (!jumble_reserve(&book->styles, &book->style_capacity, book->style_count + 1,
                        sizeof *book->styles))
        return JUMBLE_NO_MEMORY(reader->xml.error);
    const struct entry *own = find_entry(reader, PART_STYLES, id);
    uint64_t number = 0;
    jumble_parse_whole(id, strlen(id), &number);
    book->styles[book->style_count++] = own ? style_of_code(own->value) : style_built_in(number);
    return JUMBLE_OK;
}

static jumble_status open_root(struct reader *reader, const char *name)
{
    static const char *const roots[PARTS] = {"workbook", "Relationships", "styleSheet", "sst",
                                             "worksheet"};
    for (reader->part = 0; reader->part < PARTS; reader->part++)
        if (strcmp(name, roots[reader->part]) == 0)
            break;
    reader->xml.is_unwanted = reader->part == PARTS;
    reader->has_workbook |= reader->part == PART_WORKBOOK;
    reader->cells =
        (struct cell_reader){.book = reader->book, .is_shared = reader->part == PART_STRINGS};
    return reader->part == PART_SHEET ? add_entry(reader, within_folder(reader->path), "")
                                      : JUMBLE_OK;
}

static jumble_status open_element(struct xml *xml, const char *name, const char **attributes)
{
    struct reader *reader = xml->context;
    if (xml->depth == 1)
        return open_root(reader, name);
    switch (reader->part) {
    case PART_WORKBOOK:
        return open_in_workbook(reader, name, attributes);
    case PART_LINKS:
        return add_entry(reader, xml_attribute(attributes, "Id"),
                         within_folder(xml_attribute(attributes, "Target")));
    case PART_STYLES:
        return open_in_styles(reader, name, attributes);
    default:
        return cell_reader_open(&reader->cells, xml, name, attributes);
    }
}

static jumble_status close_element(struct xml *xml, const char *name)
{
    struct reader *reader = xml->context;
    if (reader->part == PART_SHEET && xml->depth == 1)
        reader->entries[reader->entry_count - 1].end = reader->book->cell_count;
    return reader->part >= PART_STRINGS ? cell_reader_close(&reader->cells, xml, name) : JUMBLE_OK;
}

static jumble_status read_parts(struct reader *reader, struct archive_input *archive)
{
    struct workbook *book = reader->book;
    for (struct byte_input *member;;) {
        JUMBLE_TRY(archive_input_next(archive, &member, reader->xml.error));
        if (!member)
            return JUMBLE_OK;
        reader->path = archive_input_path(archive);
        struct span path = {reader->path, strlen(reader->path)};
        const char *extension = strrchr(reader->path, '.');
        if (starts_with(path, "word/"))
            book->other = foreign_word.phrase;
        else if (starts_with(path, "ppt/"))
            book->other = "a PowerPoint file";
        else if (span_is(path, "xl/workbook.bin"))
            book->other = "a binary Excel workbook (.xlsb), which must be saved as .xlsx or CSV";
        else if (starts_with(path, "xl/_rels/workbook") ||
                 (starts_with(path, "xl/") && extension && strcasecmp(extension, ".xml") == 0))
            JUMBLE_TRY(xml_read(&reader->xml, member));
    }
}

static jumble_status join_sheets(const struct reader *reader, jumble_error *error)
{
    struct workbook *book = reader->book;
    for (size_t i = 0; i < book->sheet_count; i++) {
        struct worksheet *sheet = &book->sheets[i];
        const struct entry *link = find_entry(reader, PART_LINKS, sheet->link);
        const struct entry *part = link ? find_entry(reader, PART_SHEET, link->value) : NULL;
        /* A tab may be a chart, a dialog or macros, which have no such part. */
        if (!part && (!link || strncasecmp(link->value, "worksheets/", 11) == 0))
            return BAD_FILE(error, "%s is damaged: its sheet '%s' is missing", book->file,
                            sheet->name);
        sheet->first = part ? part->first : 0;
        sheet->end = part ? part->end : 0;
    }
    return JUMBLE_OK;
}

/* Points each cell that names a shared string at its text. */
static jumble_status join_strings(struct workbook *book, jumble_error *error)
{
    for (size_t i = 0; i < book->cell_count; i++) {
        struct stored_cell *cell = &book->cells[i];
        uint64_t number;
        if (cell->kind != STORED_SHARED)
            continue;
        if (!jumble_parse_whole((const char *)book->text.data + cell->start, cell->size, &number) ||
            number >= book->shared_count)
            return BAD_FILE(error, "%s is damaged: the text of a cell in row %u is missing",
                            book->file, cell->row);
        cell->start = number > 0 ? book->shared_ends[number - 1] : 0;
        cell->size = book->shared_ends[number] - cell->start;
    }
    return JUMBLE_OK;
}

jumble_status workbook_read(struct workbook *book, struct byte_input *bytes, uint64_t limit,
                            jumble_error *error)
{
    struct reader reader = {.book = book};
    reader.xml = (struct xml){.open = open_element,
                              .close = close_element,
                              .context = &reader,
                              .error = error,
                              .limit = limit};
    book->file = byte_input_name(bytes);
    struct archive_input *archive;
    jumble_status status = archive_input_open(bytes, &archive, error);
    if (status == JUMBLE_OK)
        status = read_parts(&reader, archive);
    if (!reader.has_workbook && !book->other)
        book->other = "a damaged Excel workbook, or another file of Microsoft Office";
    if (status == JUMBLE_OK && !book->other)
        status = join_sheets(&reader, error);
    if (status == JUMBLE_OK && !book->other)
        status = join_strings(book, error);
    archive_input_close(archive);
    for (size_t i = 0; i < reader.entry_count; i++) {
        free(reader.entries[i].key);
        free(reader.entries[i].value);
    }
    free(reader.entries);
    return status;
}

struct span workbook_cell(const struct workbook *book, const struct stored_cell *cell,
                          char scratch[STYLED_SIZE])
{
    static const struct span uncalculated = {UNCALCULATED, sizeof UNCALCULATED - 1};
    if (cell->size == 0)
        return cell->kind == STORED_FORMULA ? uncalculated : (struct span){"", 0};
    const jumble_buffer *text = cell->kind == STORED_SHARED ? &book->shared : &book->text;
    struct span value = {(const char *)text->data + cell->start, cell->size};
    if (cell->kind == STORED_TEXT || cell->kind == STORED_SHARED)
        return value;
    if (cell->kind == STORED_TRUTH)
        return span_is(value, "0") ? (struct span){"FALSE", 5} : (struct span){"TRUE", 4};
    /* XlsxWriter gives 0 as the value of every formula. */
    if (cell->kind == STORED_RESULT && book->is_uncalculated && span_is(value, "0"))
        return uncalculated;
    return style_apply(cell->style < book->style_count ? book->styles[cell->style]
                                                       : (struct style){0},
                       book->from_1904, value, scratch);
}

void workbook_free(struct workbook *book)
{
    for (size_t i = 0; i < book->sheet_count; i++) {
        free(book->sheets[i].name);
        free(book->sheets[i].link);
    }
    free(book->sheets);
    free(book->cells);
    free(book->shared_ends);
    free(book->styles);
    jumble_buffer_free(&book->text);
    jumble_buffer_free(&book->shared);
}
