#include "formats/sheets/sheet.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/size.h"

/* Finding a header takes few rows, and every sheet of a workbook is looked at. */
#define START_ROWS 256
/* Those looks count towards the limit only in a workbook that takes many. */
#define FREE_TURNS 32

/* The default for sequences is that of files that stream through. */
static uint64_t held_limit(const struct byte_input *bytes)
{
    uint64_t limit = byte_input_options(bytes)->max_input;
    return limit == MAX_STREAMED_INPUT ? MAX_HELD_INPUT : limit;
}

void sheet_on_text(struct sheet *sheet, struct byte_input *bytes, struct line_input *lines)
{
    sheet->name = byte_input_name(bytes);
    sheet->bytes = bytes;
    sheet->lines = lines;
    sheet->start.text = line_input_peek(lines, &sheet->start.size);
}

jumble_status sheet_on_workbook(struct sheet *sheet, struct byte_input *bytes, jumble_error *error)
{
    sheet->name = byte_input_name(bytes);
    sheet->bytes = bytes;
    sheet->is_workbook = true;
    JUMBLE_TRY(workbook_read(&sheet->book, bytes, held_limit(bytes), error));
    sheet->is_chosen = jumble_allocate(sheet->book.sheet_count, sizeof *sheet->is_chosen);
    return sheet->is_chosen ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status sheet_open(struct sheet *sheet, const char *path, const jumble_read_options *options,
                         jumble_error *error)
{
    struct span start;
    sheet->owns_input = true;
    JUMBLE_TRY(byte_input_open(path, false, options, &sheet->bytes, error));
    JUMBLE_TRY(byte_input_peek(sheet->bytes, &start, error));
    if (workbook_starts(start))
        return sheet_on_workbook(sheet, sheet->bytes, error);
    JUMBLE_TRY(line_input_open_on(sheet->bytes, &sheet->lines, error));
    sheet_on_text(sheet, sheet->bytes, sheet->lines);
    return JUMBLE_OK;
}

void sheet_close(struct sheet *sheet)
{
    if (sheet->owns_input) {
        line_input_close(sheet->lines);
        byte_input_close(sheet->bytes);
    }
    workbook_free(&sheet->book);
    free(sheet->is_chosen);
    jumble_buffer_free(&sheet->line);
    jumble_buffer_free(&sheet->rendered);
}

static bool needs_quotes(struct span text)
{
    return text.size > 0 &&
           (is_blank(*text.text) || is_blank(text.text[text.size - 1]) || *text.text == '"' ||
            memchr(text.text, '\t', text.size) || memchr(text.text, '\n', text.size) ||
            memchr(text.text, '\r', text.size));
}

/* `out` has room for twice the text, and two quotes. Returns the end. */
static char *write_cell(char *out, struct span text, char line_break)
{
    if (!needs_quotes(text))
        return mempcpy(out, text.text, text.size);
    *out++ = '"';
    for (size_t i = 0; i < text.size; i++) {
        char own = text.text[i];
        if (own == '"')
            *out++ = '"';
        if (own != '\r' || i + 1 == text.size || text.text[i + 1] != '\n')
            *out++ = (char)(own == '\n' || own == '\r' ? line_break : own);
    }
    *out++ = '"';
    return out;
}

jumble_status sheet_check_held(const struct sheet *sheet, uint64_t size, uint64_t line,
                               jumble_error *error)
{
    uint64_t limit = held_limit(sheet->bytes);
    if (size <= limit)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                       "%s, line %" PRIu64 ": the cells hold more than the limit of %s: to read "
                       "them, raise --max-input",
                       sheet->name, line, jumble_name_size((double)limit).text);
}

/* Appends the row that starts at cell `*next`, and moves on. It stops once `out` has `most`. */
static jumble_status write_row(const struct sheet *sheet, size_t *next, char line_break,
                               size_t most, jumble_buffer *out, jumble_error *error)
{
    const struct stored_cell *cells = sheet->book.cells;
    uint32_t row = cells[*next].row;
    for (size_t column = 0; *next < sheet->end_cell && cells[*next].row == row && out->size < most;
         column = cells[(*next)++].column) {
        char scratch[STYLED_SIZE];
        struct span text = workbook_cell(&sheet->book, &cells[*next], scratch);
        size_t tabs = cells[*next].column - column;
        text.size = JUMBLE_MIN(text.size, most);
        JUMBLE_TRY(
            sheet_check_held(sheet, sheet->written + out->size + tabs + text.size, row, error));
        char *room = (char *)jumble_buffer_room(out, tabs + 2 * text.size + 2);
        if (!room)
            return JUMBLE_NO_MEMORY(error);
        memset(room, '\t', tabs);
        out->size += (size_t)(write_cell(room + tabs, text, line_break) - room);
    }
    return JUMBLE_OK;
}

/* In the start, a line's number is that of its row, so a cell's line break becomes a blank. */
static jumble_status write_start(struct sheet *sheet, jumble_error *error)
{
    jumble_buffer *out = &sheet->rendered;
    size_t next = sheet->next_cell;
    out->size = 0;
    for (uint32_t row = 1, filled = 0;
         next < sheet->end_cell && filled < START_ROWS && out->size < INPUT_BLOCK; row++) {
        if (sheet->book.cells[next].row == row) {
            JUMBLE_TRY(write_row(sheet, &next, ' ', INPUT_BLOCK, out, error));
            filled++;
        }
        if (!jumble_buffer_append(out, "\n", 1))
            return JUMBLE_NO_MEMORY(error);
    }
    sheet->start = (struct span){out->size ? (const char *)out->data : "", out->size};
    sheet->written += ++sheet->turns > FREE_TURNS ? out->size : 0;
    return JUMBLE_OK;
}

jumble_status sheet_turn_to(struct sheet *sheet, size_t index, jumble_error *error)
{
    const struct worksheet *own = &sheet->book.sheets[index];
    snprintf(sheet->title, sizeof sheet->title, "%s, sheet '%s'", sheet->book.file, own->name);
    sheet->name = sheet->title;
    sheet->next_cell = own->first;
    sheet->end_cell = own->end;
    sheet->warned_of_hidden = sheet->has_tabs = false;
    for (size_t i = own->first; i < own->end && i < own->first + 65536; i++)
        sheet->has_tabs |= sheet->book.cells[i].column > 0;
    return write_start(sheet, error);
}

jumble_status sheet_turn(struct sheet *sheet, bool *found, jumble_error *error)
{
    size_t count = sheet->is_workbook ? sheet->book.sheet_count : 1;
    while (sheet->is_workbook && sheet->next_sheet < count && !sheet->is_chosen[sheet->next_sheet])
        sheet->next_sheet++;
    size_t index = sheet->next_sheet++;
    *found = index < count;
    sheet->next_cell = sheet->end_cell;
    return *found && sheet->is_workbook ? sheet_turn_to(sheet, index, error) : JUMBLE_OK;
}

static jumble_status next_row(struct sheet *sheet, struct line *line, jumble_error *error)
{
    *line = (struct line){0};
    if (sheet->next_cell == sheet->end_cell)
        return JUMBLE_OK;
    const struct stored_cell *first = &sheet->book.cells[sheet->next_cell];
    if (first->is_hidden && !sheet->warned_of_hidden)
        options_warn(byte_input_options(sheet->bytes),
                     "%s, line %" PRIu32 ": rows that are hidden or filtered out are read too",
                     sheet->name, first->row);
    sheet->warned_of_hidden |= first->is_hidden;
    JUMBLE_TRY(write_row(sheet, &sheet->next_cell, '\n', SIZE_MAX, &sheet->line, error));
    *line = (struct line){(const char *)sheet->line.data, sheet->line.size, first->row, false};
    /* One shared string can fill a million cells. */
    sheet->written += line->size;
    return byte_input_charge(sheet->bytes, line->size, error);
}

jumble_status sheet_next_line(struct sheet *sheet, struct line *line, jumble_error *error)
{
    sheet->line.size = 0;
    if (sheet->is_workbook)
        return next_row(sheet, line, error);
    if (!sheet->has_ahead)
        JUMBLE_TRY(line_input_next(sheet->lines, &sheet->ahead, error));
    *line = sheet->ahead;
    sheet->has_ahead = true;
    if (!line->text)
        return JUMBLE_OK;
    do {
        JUMBLE_TRY(
            sheet_check_held(sheet, sheet->line.size + sheet->ahead.size, line->number, error));
        if (!jumble_buffer_append(&sheet->line, sheet->ahead.text, sheet->ahead.size))
            return JUMBLE_NO_MEMORY(error);
        JUMBLE_TRY(line_input_next(sheet->lines, &sheet->ahead, error));
    } while (sheet->ahead.text && sheet->ahead.continues);
    line->text = sheet->line.data ? (const char *)sheet->line.data : "";
    line->size = sheet->line.size;
    return JUMBLE_OK;
}

struct place sheet_place(const struct sheet *sheet, uint64_t line, size_t column)
{
    struct place place;
    char letters[16] = "";
    char *first = letters + sizeof letters - 1;
    for (size_t rest = column + 1; rest > 0; rest = (rest - 1) / 26)
        *--first = (char)('A' + (rest - 1) % 26);
    if (sheet->has_tabs)
        snprintf(place.text, sizeof place.text, "%.400s, cell %s%" PRIu64, sheet->name, first,
                 line);
    else
        snprintf(place.text, sizeof place.text, "%.400s, line %" PRIu64 ", column %zu", sheet->name,
                 line, column + 1);
    return place;
}
