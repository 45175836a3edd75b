/* Splitting a row of a table into cells, with the quoting of RFC 4180. */
#ifndef JUMBLE_FORMATS_SHEETS_CELLS_H
#define JUMBLE_FORMATS_SHEETS_CELLS_H

#include "base/error.h"
#include "base/memory.h"
#include "formats/input/span.h"

#define CELL_SEPARATORS "\t;,"

struct cell {
    size_t start; /* in the row's text */
    size_t size;
    uint64_t line; /* on which it starts */
    bool quoted;
};

/* All zeros is an empty one. */
struct row {
    jumble_buffer text;
    struct cell *cells; /* [count] */
    size_t count;
    size_t capacity;
    bool open; /* the last cell is quoted, and goes on in the next line */
};

/* Starts a new row with this line, or goes on with an open one. Text after a closing quote, or a
 * cell too many, is JUMBLE_INVALID_ARGUMENT, and then the last cell is the one at fault. */
jumble_status row_feed(struct row *row, struct span line, uint64_t number, char separator,
                       jumble_error *error);
/* Both last until the next line is fed. A cell past the row's end is empty. */
struct span row_untrimmed(const struct row *row, size_t column);
struct span row_cell(const struct row *row, size_t column);
/* The number of cells that are not blank. */
size_t row_filled(const struct row *row);
void row_free(struct row *row);

#endif
