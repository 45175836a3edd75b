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

    uint64_t header_line; /* 0 if there is none */
    size_t names;         /* in the header */
    char first_name[64];

    struct span *cells; /* of this line */
    size_t cell_count;
    size_t cell_capacity;
    size_t cell_indent;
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
