/* A quote is syntax only at the start of a cell, since many programs write 5" unquoted, and a quote
 * that opens a cell must close it properly. libcsv has no such mode: it refuses both or neither. */
#include "formats/sheets/cells.h"

#include <stdlib.h>
#include <string.h>

#define MAX_CELLS 65536 /* four times the columns of a spreadsheet; a bare comma costs 32 bytes */

/* Adds to the last cell. row_feed has made the room. */
static void keep(struct row *row, const char *from, const char *to)
{
    size_t size = (size_t)(to - from);
    memcpy(row->text.data + row->text.size, from, size);
    row->text.size += size;
    row->cells[row->count - 1].size += size;
}

static const char *skip_padding(const char *at, const char *end, char separator)
{
    while (at < end && *at != separator && is_blank(*at))
        at++;
    return at;
}

/* Returns what follows the closing quote, or `end` if the cell stays open. */
static const char *read_quoted(struct row *row, const char *at, const char *end)
{
    static const char line_break[] = "\n";
    for (const char *quote; (quote = memchr(at, '"', (size_t)(end - at))); at = quote + 2) {
        row->open = quote + 1 < end && quote[1] == '"';
        keep(row, at, quote + row->open);
        if (!row->open)
            return quote + 1;
    }
    keep(row, at, end);
    keep(row, line_break, line_break + 1);
    return end;
}

jumble_status row_feed(struct row *row, struct span line, uint64_t number, char separator,
                       jumble_error *error)
{
    if (!row->open)
        row->count = row->text.size = 0;
    if (!jumble_buffer_room(&row->text, line.size + 1))
        return JUMBLE_NO_MEMORY(error);
    const char *end = line.text + line.size;
    for (const char *at = line.text;; at++) {
        if (!row->open) {
            if (row->count == MAX_CELLS)
                return JUMBLE_INVALID(error, "a row has at most %d cells", MAX_CELLS);
            if (!jumble_reserve(&row->cells, &row->capacity, row->count + 1, sizeof *row->cells))
                return JUMBLE_NO_MEMORY(error);
            const char *first = skip_padding(at, end, separator);
            row->open = first < end && *first == '"';
            row->cells[row->count++] = (struct cell){row->text.size, 0, number, row->open};
            at = row->open ? first + 1 : at;
        }
        if (row->open) {
            at = skip_padding(read_quoted(row, at, end), end, separator);
        } else {
            const char *next = memchr(at, separator, (size_t)(end - at));
            keep(row, at, next ? next : end);
            at = next ? next : end;
        }
        if (at == end)
            return JUMBLE_OK;
        if (*at != separator)
            return JUMBLE_INVALID(error, "text follows the closing quote: quote the whole cell, "
                                         "and double each quote inside it");
    }
}

struct span row_untrimmed(const struct row *row, size_t column)
{
    if (column >= row->count)
        return (struct span){"", 0};
    const struct cell *cell = &row->cells[column];
    return (struct span){(const char *)row->text.data + cell->start, cell->size};
}

struct span row_cell(const struct row *row, size_t column)
{
    return span_trimmed(row_untrimmed(row, column));
}

size_t row_filled(const struct row *row)
{
    size_t filled = 0;
    for (size_t column = 0; column < row->count; column++)
        filled += row_cell(row, column).size > 0;
    return filled;
}

void row_free(struct row *row)
{
    jumble_buffer_free(&row->text);
    free(row->cells);
}
