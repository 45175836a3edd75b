#include "output/fasta.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "output/cells.h"

#define LINE 60
#define HIT_COLUMNS 5 /* record, start, end, label and strand */

static bool append_text(jumble_buffer *out, const char *before, const char *text, size_t size)
{
    char *room = (char *)jumble_buffer_room(out, strlen(before) + CELL_TEXT_ROOM(size));
    if (room)
        out->size += (size_t)(cell_text(stpcpy(room, before), text, size, CELL_PLAIN) - room);
    return room != NULL;
}

static bool append_cell(jumble_buffer *out, const char *before, const jumble_column *column,
                        size_t row)
{
    char number[CELL_NUMBER_ROOM];
    size_t size;
    if (column->type == JUMBLE_COLUMN_TEXT) {
        const char *text = jumble_column_text(column, row, &size);
        return append_text(out, before, text, size);
    }
    char *end =
        column->type == JUMBLE_COLUMN_NUMBER
            ? cell_number(number, column->numbers[row], CELL_PLAIN)
            : cell_whole(number, column->wholes[row] + (column->type == JUMBLE_COLUMN_START));
    return append_text(out, before, number, (size_t)(end - number));
}

static bool append_letters(jumble_buffer *out, const jumble_column *column, size_t row,
                           size_t *line)
{
    size_t size;
    const char *letters = jumble_column_text(column, row, &size);
    uint8_t *room = jumble_buffer_room(out, size + size / LINE + 1);
    if (!room)
        return false;
    for (size_t part; size > 0; size -= part, letters += part) {
        part = JUMBLE_MIN(size, LINE - *line);
        room = mempcpy(room, letters, part);
        *line = (*line + part) % LINE;
        if (*line == 0)
            *room++ = '\n';
    }
    out->size = (size_t)(room - out->data);
    return true;
}

/* A byte that FASTA would lose or misread is written as in queries, such as %0A. */
static bool append_bytes(jumble_buffer *out, const jumble_column *column, size_t row, size_t *line)
{
    size_t size;
    const uint8_t *bytes = (const uint8_t *)jumble_column_text(column, row, &size);
    char *room = (char *)jumble_buffer_room(out, 4 * size + 1);
    if (!room)
        return false;
    for (size_t i = 0; i < size; i++) {
        size_t width = bytes[i] > ' ' && bytes[i] < 0x7f && !strchr("%>;", bytes[i]) ? 1 : 3;
        if (*line + width > LINE)
            *room++ = '\n';
        *line = *line + width > LINE ? width : *line + width;
        if (width == 1)
            *room++ = (char)bytes[i];
        else
            room += sprintf(room, "%%%02X", bytes[i]);
    }
    out->size = (size_t)((uint8_t *)room - out->data);
    return true;
}

/* It is given back as it was added, in any encoding. Only what would end the line or steer a
 * terminal is escaped. */
static bool append_description(jumble_buffer *out, const char *text, size_t size)
{
    bool fits = size == 0 || jumble_buffer_append(out, " ", 1);
    for (size_t at = 0, end; fits && at < size; at = end + 1) {
        for (end = at; end < size && (text[end] == '\t' || (uint8_t)text[end] >= ' ');)
            end++;
        fits = jumble_buffer_append(out, text + at, end - at) &&
               append_text(out, "", text + end, end < size);
    }
    return fits;
}

static bool end_line(jumble_buffer *out, size_t *line)
{
    bool is_open = *line > 0;
    *line = 0;
    return !is_open || jumble_buffer_append(out, "\n", 1);
}

static const jumble_column *column_of(const jumble_rows *rows, const char *name,
                                      jumble_column_type type)
{
    const jumble_column *column = jumble_rows_column(rows, name);
    return column && column->type == type ? column : NULL;
}

static bool is_reverse(const jumble_column *strands, size_t row)
{
    size_t size = 0;
    const char *strand =
        strands->type == JUMBLE_COLUMN_TEXT ? jumble_column_text(strands, row, &size) : "";
    return size == 1 && *strand == '-';
}

jumble_status fasta_write_hits(const jumble_rows *rows, jumble_buffer *out, jumble_error *error)
{
    const jumble_column *columns = rows->columns;
    const jumble_column *letters = column_of(rows, "seq", JUMBLE_COLUMN_TEXT);
    if (!letters || rows->column_count <= HIT_COLUMNS)
        return JUMBLE_INVALID(error, "these rows have no sequences");
    bool fits = true;
    for (size_t row = 0, line = 0; fits && row < rows->count; row++) {
        fits =
            append_cell(out, ">", &columns[0], row) && append_cell(out, ":", &columns[1], row) &&
            append_cell(out, "-", &columns[2], row) &&
            (!is_reverse(&columns[HIT_COLUMNS - 1], row) || append_text(out, " strand=-", "", 0));
        for (size_t i = HIT_COLUMNS; fits && i < rows->column_count; i++)
            fits = &columns[i] == letters ||
                   (append_text(out, " ", columns[i].name, strlen(columns[i].name)) &&
                    append_cell(out, "=", &columns[i], row));
        fits = fits && jumble_buffer_append(out, "\n", 1) &&
               append_letters(out, letters, row, &line) && end_line(out, &line);
    }
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status fasta_write_pieces(const jumble_rows *rows, size_t *line, jumble_buffer *out,
                                 jumble_error *error)
{
    const jumble_column *name = column_of(rows, "name", JUMBLE_COLUMN_TEXT);
    const jumble_column *description = column_of(rows, "description", JUMBLE_COLUMN_TEXT);
    const jumble_column *offset = column_of(rows, "offset", JUMBLE_COLUMN_WHOLE);
    const jumble_column *letters = column_of(rows, "seq", JUMBLE_COLUMN_TEXT);
    const jumble_column *bytes = column_of(rows, "bytes", JUMBLE_COLUMN_TEXT);
    if (!name || !description || !offset || (!letters && !bytes))
        return JUMBLE_INVALID(error, "these rows are not those of get");
    bool fits = true;
    for (size_t row = 0; fits && row < rows->count; row++) {
        size_t size;
        const char *about = jumble_column_text(description, row, &size);
        if (offset->wholes[row] == 0)
            fits = end_line(out, line) && append_cell(out, ">", name, row) &&
                   append_description(out, about, size) && jumble_buffer_append(out, "\n", 1);
        fits = fits && (letters ? append_letters(out, letters, row, line)
                                : append_bytes(out, bytes, row, line));
    }
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}
