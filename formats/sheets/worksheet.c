/* A cell's text is that of its <v>, or of all its <t>: a string in several fonts has one for each
 * run. ECMA-376, part 1, sections 18.3 and 18.4. */
#include "formats/sheets/worksheet.h"

#include <inttypes.h>

#include "base/number.h"

#define MAX_COLUMNS 16384
#define MAX_ROWS (1 << 24) /* LibreOffice's most; Excel has a sixteenth */
#define ESCAPE_SIZE 7

static bool is(const char *name, const char *word)
{
    return *name == *word && strcmp(name, word) == 0;
}

/* The character that an escape such as _x000D_ names, or -1. */
static int escaped_character(const char *at, size_t size)
{
    if (size < ESCAPE_SIZE || at[0] != '_' || at[1] != 'x' || at[6] != '_')
        return -1;
    int high = jumble_parse_percent((char[]){'%', at[2], at[3]}, 3);
    int low = jumble_parse_percent((char[]){'%', at[4], at[5]}, 3);
    return high < 0 || low < 0 ? -1 : high << 8 | low;
}

/* Undoes the escapes of the text from `start` on. */
static void unescape(jumble_buffer *text, size_t start)
{
    if (text->size == start || !memchr(text->data + start, '_', text->size - start))
        return;
    uint8_t *out = text->data + start;
    for (size_t at = start; at < text->size;) {
        int code = escaped_character((const char *)text->data + at, text->size - at);
        if (code < 0) {
            *out++ = text->data[at++];
            continue;
        }
        at += ESCAPE_SIZE;
        if (code >= 0x800)
            *out++ = (uint8_t)(0xe0 | code >> 12);
        if (code >= 0x80)
            *out++ = (uint8_t)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
        *out++ = (uint8_t)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
    }
    text->size = (size_t)(out - text->data);
}

static jumble_status refuse_place(const struct cell_reader *reader, struct xml *xml)
{
    return BAD_FILE(xml->error,
                    "%s is damaged: a cell near row %" PRIu32 " is out of order or off its sheet",
                    reader->book->file, reader->cell.row);
}

static jumble_status open_row(struct cell_reader *reader, struct xml *xml, const char **attributes)
{
    const char *given = xml_attribute(attributes, "r");
    uint64_t row = reader->cell.row + 1;
    if ((*given && !jumble_parse_whole(given, strlen(given), &row)) || row <= reader->cell.row ||
        row > MAX_ROWS)
        return refuse_place(reader, xml);
    reader->cell.row = (uint32_t)row;
    reader->cell.is_hidden = xml_flag(attributes, "hidden");
    reader->next_column = 0;
    return JUMBLE_OK;
}

static jumble_status open_cell(struct cell_reader *reader, struct xml *xml, const char **attributes)
{
    struct stored_cell *cell = &reader->cell;
    uint32_t column = 0;
    for (const char *at = xml_attribute(attributes, "r");
         *at >= 'A' && *at <= 'Z' && column <= MAX_COLUMNS; at++)
        column = 26 * column + (uint32_t)(*at - 'A' + 1);
    column = column ? column - 1 : reader->next_column;
    if (column < reader->next_column || column >= MAX_COLUMNS || cell->row == 0)
        return refuse_place(reader, xml);
    reader->next_column = column + 1;
    const char *type = xml_attribute(attributes, "t");
    const char *style = xml_attribute(attributes, "s");
    uint64_t number = 0;
    jumble_parse_whole(style, strlen(style), &number);
    cell->style = (uint16_t)JUMBLE_MIN(number, UINT16_MAX);
    cell->column = (uint16_t)column;
    cell->start = reader->book->text.size;
    cell->kind = is(type, "s")             ? STORED_SHARED
                 : is(type, "b")           ? STORED_TRUTH
                 : !*type || is(type, "n") ? STORED_NUMBER
                                           : STORED_TEXT;
    reader->in_cell = true;
    reader->has_formula = reader->has_value = false;
    return JUMBLE_OK;
}

static jumble_status close_cell(struct cell_reader *reader, struct xml *xml)
{
    struct workbook *book = reader->book;
    struct stored_cell *cell = &reader->cell;
    reader->in_cell = false;
    unescape(&book->text, cell->start);
    cell->size = book->text.size - cell->start;
    if (reader->has_formula && cell->size == 0 && !(cell->kind == STORED_TEXT && reader->has_value))
        cell->kind = STORED_FORMULA;
    else if (cell->size == 0)
        return JUMBLE_OK;
    else if (reader->has_formula && cell->kind == STORED_NUMBER)
        cell->kind = STORED_RESULT;
    if (!jumble_reserve(&book->cells, &book->cell_capacity, book->cell_count + 1, sizeof *cell))
        return JUMBLE_NO_MEMORY(xml->error);
    book->cells[book->cell_count++] = *cell;
    return JUMBLE_OK;
}

static jumble_status close_shared(struct workbook *book, struct xml *xml)
{
    unescape(&book->shared, book->shared_count ? book->shared_ends[book->shared_count - 1] : 0);
    if (!jumble_reserve(&book->shared_ends, &book->shared_capacity, book->shared_count + 1,
                        sizeof *book->shared_ends))
        return JUMBLE_NO_MEMORY(xml->error);
    book->shared_ends[book->shared_count++] = book->shared.size;
    return JUMBLE_OK;
}

jumble_status cell_reader_open(struct cell_reader *reader, struct xml *xml, const char *name,
                               const char **attributes)
{
    if (!reader->is_shared && !reader->in_cell) {
        if (xml->depth == 4 && is(name, "c"))
            return open_cell(reader, xml, attributes);
        return xml->depth == 3 && is(name, "row") ? open_row(reader, xml, attributes) : JUMBLE_OK;
    }
    if ((is(name, "v") || is(name, "t")) && !reader->in_reading_aid) {
        xml->text = reader->is_shared ? &reader->book->shared : &reader->book->text;
        reader->has_value = true;
    }
    reader->has_formula |= is(name, "f");
    reader->in_reading_aid |= is(name, "rPh");
    return JUMBLE_OK;
}

jumble_status cell_reader_close(struct cell_reader *reader, struct xml *xml, const char *name)
{
    xml->text = NULL;
    reader->in_reading_aid &= !is(name, "rPh");
    if (reader->is_shared)
        return is(name, "si") ? close_shared(reader->book, xml) : JUMBLE_OK;
    return reader->in_cell && xml->depth == 4 ? close_cell(reader, xml) : JUMBLE_OK;
}
