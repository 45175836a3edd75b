#include "formats/numbers/rows.h"

#include <stdlib.h>
#include <string.h>

#include "formats/input/blanks.h"
#include "formats/input/integer.h"

#define END_OF_FILE_MARK '\x1a' /* of DOS */
#define MAX_TITLE_LINES 100
#define SAFE_DIGITS 18

static bool is_mark(char character)
{
    return character == ',' || character == ';';
}

/* Takes the cell that starts at `at`, and returns what follows it. */
static const char *take_cell(const char *at, const char *end, struct span *cell)
{
    const char *quote =
        *at == '"' || *at == '\'' ? memchr(at + 1, *at, (size_t)(end - at - 1)) : NULL;
    if (quote && (quote + 1 == end || is_mark(quote[1]) || !is_visible(quote[1]))) {
        *cell = span_trimmed((struct span){at + 1, (size_t)(quote - at - 1)});
        return quote + 1;
    }
    const char *next = at;
    while (next < end && !is_mark(*next) && *next != ' ' && *next != '\t')
        next++;
    /* A no-break space inside a cell groups digits, and must not split them. */
    *cell = (struct span){at, (size_t)(next - at) - trailing_blanks(at, (size_t)(next - at))};
    return next;
}

/* Fills the cells. `fault` tells of what only a header may have. */
static jumble_status split(struct rows *rows, struct span line, const char **fault)
{
    const char *end = line.text + line.size;
    size_t marks = 0;
    char separator = ' ';
    rows->cell_count = 0;
    size_t tabs = 0; /* which separate cells where nothing else does */
    for (const char *at = line.text; at < end;) {
        for (const char *next = at + leading_blanks(at, (size_t)(end - at)); at < next; at++)
            tabs += *at == '\t';
        if (at == end)
            break;
        if (is_mark(*at)) {
            separator = *at++;
            marks++;
            continue;
        }
        struct span cell;
        at = take_cell(at, end, &cell);
        if (cell.size == 0 && line.size == 2 && *line.text == '"') /* a column's missing value */
            return BAD_ROW(rows, "%s", "a cell is empty");
        if (cell.size == 0)
            continue;
        marks = marks ? marks : tabs;
        if (rows->cell_count == 0)
            rows->cell_indent = marks;
        else if (marks > 1)
            *fault = "a cell is empty";
        else if (rows->cell_count > 1 && separator != rows->separator)
            *fault = "the separators differ: write integers without decimal commas or thousands "
                     "separators, and one kind of separator between them";
        if (!jumble_reserve(&rows->cells, &rows->cell_capacity, rows->cell_count + 1, sizeof cell))
            return JUMBLE_NO_MEMORY(rows->error);
        rows->cells[rows->cell_count++] = cell;
        rows->separator = separator;
        separator = ' ';
        marks = tabs = 0;
    }
    rows->cell_places = rows->cell_indent + rows->cell_count + (marks ? marks : tabs);
    return JUMBLE_OK;
}

/* Above the numbers, a line with a word is a title or the header. One that also has numbers may be
 * a row with a mistake, which only the rows below it can tell. */
static bool take_title(struct rows *rows, struct span line)
{
    size_t words = 0;
    size_t numbers = 0;
    struct span word = {"", 0};
    for (size_t i = rows->cell_count; i-- > 0 && rows->count == 0;) {
        int64_t value;
        numbers += !integer_parse(rows->cells[i], &value);
        if (!integer_is_meant(rows->cells[i])) {
            word = rows->cells[i];
            words++;
        }
    }
    if (words == 0 || rows->title_count++ >= MAX_TITLE_LINES)
        return false;
    struct title own = {rows->line, rows->cell_count, numbers, ""};
    struct span shown = numbers > 0 ? word : line;
    memcpy(own.text, shown.text, JUMBLE_MIN(shown.size, sizeof own.text - 1));
    if (!rows->title.line)
        rows->title = own;
    if (numbers == 0)
        rows->doubted.line = 0;
    else if (!rows->doubted.line &&
             (words == 1 || numbers >= words || !integer_parse(rows->cells[0], &(int64_t){0})))
        rows->doubted = own;
    rows->header_line = rows->line;
    rows->names = numbers > 0 ? SIZE_MAX : JUMBLE_MAX(rows->cell_count, rows->cell_places);
    return true;
}

/* Whether the row may be fewer numbers than it seems, as 1,5 and 1 234 may. */
static bool may_be_grouped(const struct rows *rows)
{
    for (size_t i = 1; i < rows->cell_count; i++) {
        char before = rows->cells[i].text[-1];
        if (rows->cells[i].text == rows->cells[i - 1].text + rows->cells[i - 1].size + 1 &&
            (before == ',' || (before == ' ' && rows->cells[i].size == 3)))
            return true;
    }
    return false;
}

/* As in 1,050. No program pads one number with zeros and not the one before it. */
static bool groups_thousands(const struct rows *rows)
{
    for (size_t i = 1; i < rows->cell_count && rows->separator != ';'; i++) {
        struct span before = rows->cells[i - 1];
        struct span cell = rows->cells[i];
        if (before.size < 3 && before.text[0] != '0' && cell.size == 3 && cell.text[0] == '0' &&
            cell.text[1] != '.' && cell.text == before.text + before.size + 1 &&
            cell.text[-1] != '\t')
            return true;
    }
    return false;
}

/* Room for the next row's numbers. */
static int64_t *room(struct rows *rows, size_t width)
{
    size_t used = rows->count * rows->width;
    bool fits = jumble_reserve(&rows->values, &rows->capacity, used + width, sizeof(int64_t));
    return fits ? rows->values + used : NULL;
}

static jumble_status end_row(struct rows *rows)
{
    if (rows->count == 0 || rows->line != rows->last_line + 1) {
        if (!jumble_reserve(&rows->stretches, &rows->stretch_capacity, rows->stretch_count + 1,
                            sizeof *rows->stretches))
            return JUMBLE_NO_MEMORY(rows->error);
        rows->stretches[rows->stretch_count++] = (struct stretch){rows->count, rows->line};
    }
    rows->last_line = rows->line;
    rows->count++;
    return JUMBLE_OK;
}

static jumble_status refuse_doubted(struct rows *rows)
{
    rows->line = rows->doubted.line;
    return BAD_ROW(rows, "'%s' is not an integer; if the line is a title, start it with #",
                   rows->doubted.text);
}

static jumble_status check_width(struct rows *rows)
{
    size_t count = rows->cell_count;
    const char *plural = count == 1 ? "" : "s";
    const struct title *doubted = &rows->doubted;
    if (rows->count == 0 && doubted->line && (doubted->cells == count || doubted->numbers >= count))
        return refuse_doubted(rows);
    /* The first row set the width, so an empty cell in it shows only in a later one. */
    if (rows->count > 0 && count > rows->width && rows->places >= rows->cell_indent + count) {
        uint64_t fuller = rows->line;
        rows->line = rows_line(rows, 0);
        return BAD_ROW(rows, "a cell is empty, where line %" PRIu64 " has a number", fuller);
    }
    if (count < rows->width && rows->cell_places >= rows->indent + rows->width)
        return BAD_ROW(rows, "%s", "a cell is empty");
    if (rows->count > 0 && count != rows->width)
        return BAD_ROW(rows, "the row has %zu number%s, but line %" PRIu64 " has %u", count, plural,
                       rows_line(rows, 0), rows->width);
    if (rows->width > 0 && count != rows->width)
        return BAD_ROW(rows, "the row has %zu number%s, but this file takes %u per line", count,
                       plural, rows->width);
    if (rows->count == 0 && rows->header_line > 0 && count > rows->names &&
        rows->header_line + 1 == rows->line && may_be_grouped(rows))
        return BAD_ROW(rows,
                       "the row has %zu numbers, but the header on line %" PRIu64
                       " names %zu; if that line is a title, start it with #",
                       count, rows->header_line, rows->names);
    if (rows->count > 0 && rows->cell_indent != rows->indent)
        return BAD_ROW(rows, "%s", "a cell is empty");
    rows->places = rows->count == 0 ? rows->cell_places : rows->places;
    rows->width = (unsigned)count;
    rows->indent = rows->cell_indent;
    return JUMBLE_OK;
}

static jumble_status read_row(struct rows *rows, struct span line)
{
    line.size -= line.size > 0 && line.text[line.size - 1] == END_OF_FILE_MARK;
    const char *fault = NULL;
    JUMBLE_TRY(split(rows, line, &fault));
    if (rows->cell_count == 0)
        return JUMBLE_OK;
    /* A spreadsheet's failed formula, such as #N/A, is a missing value. */
    struct span first = rows->cells[0];
    bool failed = span_is(first, "#N/A") || span_is(first, "#NAME?") ||
                  (first.size > 3 && first.text[first.size - 1] == '!' && first.text[1] <= 'Z');
    if ((first.text[0] == '#' && !failed) ||
        (rows->line == 1 && line.size == 5 && span_is((struct span){line.text, 4}, "sep=")) ||
        take_title(rows, line))
        return JUMBLE_OK;
    if (rows->title_count > MAX_TITLE_LINES && rows->doubted.line)
        return refuse_doubted(rows);
    int64_t *row = room(rows, rows->cell_count);
    if (!row)
        return JUMBLE_NO_MEMORY(rows->error);
    for (size_t i = 0; i < rows->cell_count; i++) {
        const char *wrong = integer_parse(rows->cells[i], &row[i]);
        if (wrong)
            return BAD_ROW(rows, "'%.*s' %s", SPAN_SHOWN(rows->cells[i]), wrong);
    }
    if (fault)
        return BAD_ROW(rows, "%s", fault);
    if (groups_thousands(rows))
        return BAD_ROW(rows, "'%.*s' seems to hold a thousands separator: write it without",
                       SPAN_SHOWN(line));
    JUMBLE_TRY(check_width(rows));
    return end_row(rows);
}

/* Reads a row of short integers with one kind of separator, as nearly all are, or returns false. */
static bool read_plain(struct span line, int64_t *row, unsigned width)
{
    const char *at = line.text;
    const char *end = at + line.size;
    char separator = 0;
    for (unsigned i = 0; i < width; i++) {
        if (i == 1 && at < end && (*at == '\t' || *at == ' ' || is_mark(*at)))
            separator = *at;
        if (i > 0 && (!separator || at == end || *at++ != separator))
            return false;
        bool negative = at < end && *at == '-';
        const char *digits = at += negative;
        uint64_t value = 0;
        for (; at < end && (unsigned)*at - '0' <= 9; at++)
            value = value * 10 + (uint64_t)(*at - '0');
        if (at == digits || at - digits > SAFE_DIGITS + (value <= INT64_MAX) ||
            (*digits == '0' && at - digits > 1))
            return false;
        row[i] = negative ? -(int64_t)value : (int64_t)value;
    }
    return at == end;
}

jumble_status rows_take_line(struct rows *rows, struct span line)
{
    int64_t *row = rows->count > 0 && !rows->indent ? room(rows, rows->width) : NULL;
    return row && read_plain(line, row, rows->width) ? end_row(rows) : read_row(rows, line);
}

jumble_status rows_end(struct rows *rows)
{
    if (rows->doubted.line && rows->count == 0)
        return refuse_doubted(rows);
    rows->line = rows->title.line;
    if (rows->header_line > 0 && rows->count == 0)
        return BAD_ROW(rows, "'%s' is not an integer, nor a header above any", rows->title.text);
    return JUMBLE_OK;
}

void rows_keep_first(struct rows *rows)
{
    rows->count = rows->stretch_count = rows->count > 0;
    rows->last_line = 0; /* the next row starts a stretch */
}

uint64_t rows_line(const struct rows *rows, size_t row)
{
    const struct stretch *stretch = rows->stretches + rows->stretch_count - 1;
    while (stretch->row > row)
        stretch--;
    return stretch->line + (row - stretch->row);
}

void rows_free(struct rows *rows)
{
    free(rows->values);
    free(rows->stretches);
    free(rows->cells);
}
