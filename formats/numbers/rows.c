#include "formats/numbers/rows.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "formats/input/blanks.h"
#include "formats/input/integer.h"
#include "formats/input/lines.h"

#define END_OF_FILE_MARK '\x1a' /* of DOS */
#define SAFE_DIGITS 18
#define FOLLOW_BYTES 65536
#define TOO_LONG "the line is too long: write one point or value per line"

#define BAD_LINE(reader, format, ...)                                                              \
    BAD_FILE((reader)->error, "%s, line %" PRIu64 ": " format, (reader)->numbers->name,            \
             (reader)->line, __VA_ARGS__)

struct reader {
    struct numbers *numbers;
    size_t capacity;
    size_t stretch_capacity;
    uint64_t line;
    uint64_t last_line; /* that held a row */
    size_t indent;      /* empty cells before the numbers of the first row */
    size_t names;       /* in the header */
    char first_name[64];

    struct span *cells; /* of this line */
    size_t cell_count;
    size_t cell_capacity;
    size_t cell_indent;
    char separator; /* between its cells: ' ' for any white space */
    jumble_error *error;
};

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
static jumble_status split(struct reader *reader, struct span line, const char **fault)
{
    const char *end = line.text + line.size;
    size_t marks = 0;
    char separator = ' ';
    reader->cell_count = 0;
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
            return BAD_LINE(reader, "%s", "a cell is empty");
        if (cell.size == 0)
            continue;
        marks = marks ? marks : tabs;
        if (reader->cell_count == 0)
            reader->cell_indent = marks;
        else if (marks > 1)
            *fault = "a cell is empty";
        else if (reader->cell_count > 1 && separator != reader->separator)
            *fault = "the separators differ: write integers without decimal commas or thousands "
                     "separators, and one kind of separator between them";
        if (!jumble_reserve(&reader->cells, &reader->cell_capacity, reader->cell_count + 1,
                            sizeof cell))
            return JUMBLE_NO_MEMORY(reader->error);
        reader->cells[reader->cell_count++] = cell;
        reader->separator = separator;
        separator = ' ';
        marks = tabs = 0;
    }
    return JUMBLE_OK;
}

/* A header starts with a name, and holds no number of its own. */
static bool take_header(struct reader *reader, struct span line)
{
    if (reader->numbers->count > 0 || reader->numbers->header_line > 0 ||
        integer_is_meant(reader->cells[0]))
        return false;
    int64_t value;
    for (size_t i = 1; i < reader->cell_count; i++)
        if (!integer_parse(reader->cells[i], &value))
            return false;
    reader->numbers->header_line = reader->line;
    reader->names = reader->cell_count;
    memcpy(reader->first_name, line.text, JUMBLE_MIN(line.size, sizeof reader->first_name - 1));
    return true;
}

/* As in 1,050. No program pads one number with zeros and not the one before it. */
static bool groups_thousands(const struct reader *reader)
{
    for (size_t i = 1; i < reader->cell_count && reader->separator != ';'; i++) {
        struct span before = reader->cells[i - 1];
        struct span cell = reader->cells[i];
        if (before.size < 3 && before.text[0] != '0' && cell.size == 3 && cell.text[0] == '0' &&
            cell.text[1] != '.' && cell.text == before.text + before.size + 1 &&
            cell.text[-1] != '\t')
            return true;
    }
    return false;
}

/* Room for the next row's numbers. */
static int64_t *room(struct reader *reader, size_t width)
{
    struct numbers *numbers = reader->numbers;
    size_t used = numbers->count * numbers->width;
    bool fits = jumble_reserve(&numbers->values, &reader->capacity, used + width, sizeof(int64_t));
    return fits ? numbers->values + used : NULL;
}

static jumble_status end_row(struct reader *reader)
{
    struct numbers *numbers = reader->numbers;
    if (numbers->count == 0 || reader->line != reader->last_line + 1) {
        if (!jumble_reserve(&numbers->stretches, &reader->stretch_capacity,
                            numbers->stretch_count + 1, sizeof *numbers->stretches))
            return JUMBLE_NO_MEMORY(reader->error);
        numbers->stretches[numbers->stretch_count++] =
            (struct stretch){numbers->count, reader->line};
    }
    reader->last_line = reader->line;
    numbers->count++;
    return JUMBLE_OK;
}

static jumble_status check_width(struct reader *reader)
{
    struct numbers *numbers = reader->numbers;
    size_t count = reader->cell_count;
    const char *plural = count == 1 ? "" : "s";
    if (numbers->count > 0 && count != numbers->width)
        return BAD_LINE(reader, "the row has %zu number%s, but line %" PRIu64 " has %u", count,
                        plural, numbers_line(numbers, 0), numbers->width);
    if (numbers->width > 0 && count != numbers->width)
        return BAD_LINE(reader, "the row has %zu number%s, but this file takes %u per line", count,
                        plural, numbers->width);
    if (numbers->header_line > 0 && count > reader->names)
        return BAD_LINE(reader,
                        "the row has %zu numbers, but the header on line %" PRIu64 " names %zu",
                        count, numbers->header_line, reader->names);
    if (numbers->count > 0 && reader->cell_indent != reader->indent)
        return BAD_LINE(reader, "%s", "a cell is empty");
    numbers->width = (unsigned)count;
    reader->indent = reader->cell_indent;
    return JUMBLE_OK;
}

static jumble_status read_row(struct reader *reader, struct span line)
{
    line.size -= line.size > 0 && line.text[line.size - 1] == END_OF_FILE_MARK;
    const char *fault = NULL;
    JUMBLE_TRY(split(reader, line, &fault));
    if (reader->cell_count == 0)
        return JUMBLE_OK;
    /* A spreadsheet's failed formula, such as #N/A, is a missing value. */
    struct span first = reader->cells[0];
    bool failed = span_is(first, "#N/A") || span_is(first, "#NAME?") ||
                  (first.size > 3 && first.text[first.size - 1] == '!' && first.text[1] <= 'Z');
    if ((first.text[0] == '#' && !failed) ||
        (reader->line == 1 && line.size == 5 && span_is((struct span){line.text, 4}, "sep=")) ||
        take_header(reader, line))
        return JUMBLE_OK;
    int64_t *row = room(reader, reader->cell_count);
    if (!row)
        return JUMBLE_NO_MEMORY(reader->error);
    for (size_t i = 0; i < reader->cell_count; i++) {
        const char *wrong = integer_parse(reader->cells[i], &row[i]);
        if (wrong)
            return BAD_LINE(reader, "'%.*s' %s", SPAN_SHOWN(reader->cells[i]), wrong);
    }
    if (fault)
        return BAD_LINE(reader, "%s", fault);
    if (groups_thousands(reader))
        return BAD_LINE(reader, "'%.*s' seems to hold a thousands separator: write it without",
                        SPAN_SHOWN(line));
    JUMBLE_TRY(check_width(reader));
    return end_row(reader);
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

static jumble_status read_line(struct reader *reader, struct span text)
{
    const struct numbers *numbers = reader->numbers;
    int64_t *row = numbers->count > 0 && !reader->indent ? room(reader, numbers->width) : NULL;
    return row && read_plain(text, row, numbers->width) ? end_row(reader) : read_row(reader, text);
}

static jumble_status check_end(struct reader *reader)
{
    const struct numbers *numbers = reader->numbers;
    reader->line = numbers->header_line;
    if (numbers->header_line > 0 && numbers->count == 0)
        return BAD_LINE(reader, "'%s' is not an integer, nor a header above any",
                        reader->first_name);
    return JUMBLE_OK;
}

static jumble_status read_lines(struct reader *reader, struct line_input *input)
{
    for (;;) {
        struct line line;
        JUMBLE_TRY(line_input_next(input, &line, reader->error));
        if (!line.text)
            break;
        reader->line = line.number;
        if (line.continues)
            return BAD_LINE(reader, "%s", TOO_LONG);
        JUMBLE_TRY(read_line(reader, (struct span){line.text, line.size}));
    }
    return check_end(reader);
}

jumble_status numbers_read(const char *path, struct input_limits limits, unsigned width,
                           struct numbers *numbers, jumble_error *error)
{
    *numbers = (struct numbers){.name = input_name(path), .width = width};
    struct reader reader = {.numbers = numbers, .error = error};
    struct line_input *input;
    jumble_status status = line_input_open(path, limits, &input, error);
    if (status == JUMBLE_OK) {
        status = read_lines(&reader, input);
        if (status != JUMBLE_OK)
            line_input_blame_damage(input, error);
    }
    line_input_close(input);
    free(reader.cells);
    return status;
}

struct follower {
    struct reader reader;
    char text[FOLLOW_BYTES];
    size_t size;
    bool after_return; /* the last line ended in CR, so an LF may still belong to it */
    bool ended;
};

/* Waits for more text, and reads the lines that are whole. */
static jumble_status follow_lines(struct follower *follower)
{
    struct reader *reader = &follower->reader;
    ssize_t got =
        read(STDIN_FILENO, follower->text + follower->size, FOLLOW_BYTES - follower->size);
    if (got < 0)
        return errno == EINTR ? JUMBLE_OK
                              : BAD_FILE(reader->error, "cannot read stdin: %s", strerror(errno));
    follower->ended = got == 0;
    follower->size += (size_t)got;
    if (follower->ended)
        follower->text[follower->size++] = '\n';
    const char *start = follower->text;
    const char *end = start + follower->size;
    for (const char *at = start; at < end; at++) {
        if (*at == '\0' || *at == '\x1f' || *at == '\xfd')
            return BAD_FILE(reader->error, "stdin is not plain text: name it as the file -");
        if (*at != '\n' && *at != '\r')
            continue;
        struct span line = {start, (size_t)(at - start)};
        bool is_line = !(follower->after_return && *at == '\n' && line.size == 0);
        follower->after_return = *at == '\r';
        start = at + 1;
        reader->line += is_line;
        if (reader->line == 1 && line.size >= 3 && memcmp(line.text, "\xef\xbb\xbf", 3) == 0)
            line = (struct span){line.text + 3, line.size - 3};
        JUMBLE_TRY(read_line(reader, line));
    }
    follower->size = (size_t)(end - start);
    memmove(follower->text, start, follower->size);
    if (follower->size < FOLLOW_BYTES)
        return follower->ended ? check_end(reader) : JUMBLE_OK;
    reader->line++;
    return BAD_LINE(reader, "%s", TOO_LONG);
}

jumble_status numbers_follow(unsigned width, numbers_taker *take, void *context,
                             jumble_error *error)
{
    struct numbers numbers = {.name = input_name("-"), .width = width};
    struct follower follower = {.reader = {.numbers = &numbers, .error = error}};
    jumble_status status = JUMBLE_OK;
    /* The first row stays, since the others are checked against it. */
    for (bool enough = false; status == JUMBLE_OK && !follower.ended && !enough;) {
        size_t kept = numbers.count;
        status = follow_lines(&follower);
        jumble_status taken = take(context, &numbers, kept, &enough);
        status = taken == JUMBLE_OK ? status : taken;
        numbers.count = numbers.stretch_count = numbers.count > 0;
        follower.reader.last_line = 0; /* the next row starts a stretch */
    }
    free(follower.reader.cells);
    numbers_free(&numbers);
    return status;
}

uint64_t numbers_line(const struct numbers *numbers, size_t row)
{
    const struct stretch *stretch = numbers->stretches + numbers->stretch_count - 1;
    while (stretch->row > row)
        stretch--;
    return stretch->line + (row - stretch->row);
}

void numbers_free(struct numbers *numbers)
{
    free(numbers->values);
    free(numbers->stretches);
    *numbers = (struct numbers){0};
}
