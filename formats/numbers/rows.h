/* Making rows of integers from lines, as people and spreadsheets write them. docs/sums.md has the
 * rules. */
#ifndef JUMBLE_FORMATS_NUMBERS_ROWS_H
#define JUMBLE_FORMATS_NUMBERS_ROWS_H

#include <inttypes.h>

#include "formats/input/bytes.h"
#include "formats/input/span.h"

#define BAD_ROW(rows, format, ...)                                                                 \
    BAD_FILE((rows)->error, "%s, line %" PRIu64 ": " format, (rows)->file, (rows)->line,           \
             __VA_ARGS__)

/* Rows on consecutive lines. */
struct stretch {
    size_t row;
    uint64_t line;
};

/* A line above the numbers. */
struct title {
    uint64_t line; /* 0 if there is none */
    size_t cells;
    size_t numbers;
    char text[64];
};

/* The reader of the lines sets the first four. Zero the rest. */
struct rows {
    const char *file; /* for messages */
    jumble_error *error;
    uint64_t line;  /* the number of the one that is taken next */
    unsigned width; /* if 0, it becomes that of the first row */

    int64_t *values; /* [count * width] row after row */
    size_t count;
    size_t capacity;
    struct stretch *stretches;
    size_t stretch_count;
    size_t stretch_capacity;
    uint64_t last_line; /* that held a row */
    size_t indent;      /* empty cells before the numbers of the first row */
    size_t places;      /* all its cells, empty or not */

    uint64_t header_line; /* the last above the numbers, or 0 */
    size_t names;         /* in the header */
    size_t title_count;
    struct title title;   /* the first */
    struct title doubted; /* one that may be a row, unless a header follows it */

    struct span *cells; /* of this line */
    size_t cell_count;
    size_t cell_capacity;
    size_t cell_indent;
    size_t cell_places;
    char separator; /* between its cells: ' ' for any white space */
};

jumble_status rows_take_line(struct rows *rows, struct span line);
/* Refuses a file whose only text was taken for a header. */
jumble_status rows_end(struct rows *rows);
/* Drops all rows but the first, against which later ones are checked. */
void rows_keep_first(struct rows *rows);
uint64_t rows_line(const struct rows *rows, size_t row);
void rows_free(struct rows *rows);

#endif
