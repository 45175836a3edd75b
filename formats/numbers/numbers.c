/* The lines of a file of numbers, read whole or followed on stdin. rows.c makes rows of them. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/printable.h"
#include "formats/input/lines.h"
#include "formats/numbers/rows.h"

#define FOLLOW_BYTES 65536
#define TOO_LONG "the line is too long: write one point or value per line"

/* A line_input waits for a whole block, so a program that asks and waits needs this instead. */
struct follower {
    char text[FOLLOW_BYTES];
    size_t size;
    bool after_return; /* the last line ended in CR, so an LF may still belong to it */
};

struct jumble_numbers {
    jumble_read_options options;
    struct rows rows;
    size_t first;              /* the rows before this one are of an earlier call */
    struct follower *follower; /* once stdin is followed */
    bool ended;
};

jumble_status jumble_numbers_new(unsigned width, const jumble_read_options *options,
                                 jumble_numbers **numbers, jumble_error *error)
{
    if (!(*numbers = calloc(1, sizeof **numbers)))
        return JUMBLE_NO_MEMORY(error);
    (*numbers)->options = options_or_defaults(options, MAX_HELD_INPUT);
    (*numbers)->rows.width = width;
    return JUMBLE_OK;
}

void jumble_numbers_free(jumble_numbers *numbers)
{
    if (!numbers)
        return;
    rows_free(&numbers->rows);
    free(numbers->follower);
    free(numbers);
}

static jumble_status refuse_second_file(jumble_error *error)
{
    return JUMBLE_INVALID(error, "these numbers have been read: another file needs another handle");
}

static jumble_status read_lines(struct rows *rows, struct line_input *input)
{
    for (;;) {
        struct line line;
        JUMBLE_TRY(line_input_next(input, &line, rows->error));
        if (!line.text)
            return rows_end(rows);
        rows->line = line.number;
        if (line.continues)
            return BAD_ROW(rows, "%s", TOO_LONG);
        JUMBLE_TRY(rows_take_line(rows, (struct span){line.text, line.size}));
    }
}

jumble_status jumble_numbers_read(jumble_numbers *numbers, const char *path, jumble_error *error)
{
    if (numbers->ended || numbers->follower)
        return refuse_second_file(error);
    numbers->ended = true;
    numbers->rows.file = jumble_file_name(path);
    numbers->rows.error = error;
    struct line_input *input;
    jumble_status status = line_input_open(path, &numbers->options, &input, error);
    if (status == JUMBLE_OK) {
        status = read_lines(&numbers->rows, input);
        if (status != JUMBLE_OK && error)
            line_input_blame_damage(input, error);
    }
    line_input_close(input);
    return status;
}

/* Waits for more text, and reads the lines that are whole. */
static jumble_status follow_lines(struct follower *follower, struct rows *rows, bool *ended)
{
    const size_t mark = sizeof JUMBLE_BYTE_ORDER_MARK - 1;
    ssize_t got =
        read(STDIN_FILENO, follower->text + follower->size, FOLLOW_BYTES - follower->size);
    if (got < 0)
        return errno == EINTR ? JUMBLE_OK
                              : BAD_FILE(rows->error, "cannot read stdin: %s", strerror(errno));
    *ended = got == 0;
    follower->size += (size_t)got;
    if (*ended)
        follower->text[follower->size++] = '\n';
    const char *start = follower->text;
    const char *end = start + follower->size;
    for (const char *at = start; at < end; at++) {
        if (*at == '\0' || *at == '\x1f' || *at == '\xfd')
            return BAD_FILE(rows->error, "stdin is not plain text: name it as the file -");
        if (*at != '\n' && *at != '\r')
            continue;
        struct span line = {start, (size_t)(at - start)};
        bool is_line = !(follower->after_return && *at == '\n' && line.size == 0);
        follower->after_return = *at == '\r';
        start = at + 1;
        rows->line += is_line;
        if (rows->line == 1 && line.size >= mark &&
            memcmp(line.text, JUMBLE_BYTE_ORDER_MARK, mark) == 0)
            line = (struct span){line.text + mark, line.size - mark};
        JUMBLE_TRY(rows_take_line(rows, line));
    }
    follower->size = (size_t)(end - start);
    memmove(follower->text, start, follower->size);
    if (follower->size < FOLLOW_BYTES)
        return *ended ? rows_end(rows) : JUMBLE_OK;
    rows->line++;
    return BAD_ROW(rows, "%s", TOO_LONG);
}

jumble_status jumble_numbers_follow(jumble_numbers *numbers, bool *ended, jumble_error *error)
{
    struct rows *rows = &numbers->rows;
    rows_keep_first(rows);
    numbers->first = rows->count;
    *ended = true;
    if (numbers->ended)
        return refuse_second_file(error);
    if (!numbers->follower && !(numbers->follower = calloc(1, sizeof *numbers->follower)))
        return JUMBLE_NO_MEMORY(error);
    rows->file = jumble_file_name("-");
    rows->error = error;
    jumble_status status = follow_lines(numbers->follower, rows, &numbers->ended);
    *ended = numbers->ended |= status != JUMBLE_OK;
    return status;
}

jumble_number_rows jumble_numbers_rows(const jumble_numbers *numbers)
{
    const struct rows *rows = &numbers->rows;
    return (jumble_number_rows){rows->values ? rows->values + numbers->first * rows->width : NULL,
                                rows->count - numbers->first, rows->width};
}

uint64_t jumble_numbers_line(const jumble_numbers *numbers, size_t row)
{
    return rows_line(&numbers->rows, numbers->first + row);
}

uint64_t jumble_numbers_header_line(const jumble_numbers *numbers)
{
    return numbers->rows.header_line;
}

uint64_t jumble_numbers_title_line(const jumble_numbers *numbers)
{
    return numbers->rows.title.line;
}
