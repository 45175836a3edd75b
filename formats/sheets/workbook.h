/* The cells of a workbook (.xlsx), held in memory, since its parts may come in any order. */
#ifndef JUMBLE_FORMATS_SHEETS_WORKBOOK_H
#define JUMBLE_FORMATS_SHEETS_WORKBOOK_H

#include "formats/input/bytes.h"
#include "formats/sheets/styles.h"

enum stored_kind {
    STORED_TEXT,
    STORED_SHARED, /* the number of a shared string */
    STORED_NUMBER,
    STORED_TRUTH,
    STORED_RESULT, /* a formula's number */
    STORED_FORMULA /* one that was never calculated */
};

/* Those of a sheet come by row and then by column. Empty ones are left out. */
struct stored_cell {
    size_t start; /* in the workbook's `text` */
    size_t size;
    uint32_t row; /* from 1 */
    uint16_t column;
    uint16_t style;
    uint8_t kind;
    bool is_hidden;
};

struct worksheet {
    char *name;
    char *link; /* the id of its relationship */
    bool is_hidden;
    size_t first; /* its cells */
    size_t end;
};

/* All zeros is an empty one. */
struct workbook {
    const char *file;
    const char *other;        /* what the file is if it is no workbook, such as "a Word file" */
    struct worksheet *sheets; /* in the order of their tabs */
    size_t sheet_count;
    size_t sheet_capacity;
    struct stored_cell *cells;
    size_t cell_count;
    size_t cell_capacity;
    jumble_buffer text;
    jumble_buffer shared;
    size_t *shared_ends;
    size_t shared_count;
    size_t shared_capacity;
    struct style *styles;
    size_t style_count;
    size_t style_capacity;
    bool from_1904;
    bool is_uncalculated; /* its writer asks for every formula to be calculated on opening */
};

/* Whether a file that starts so is a zip archive of Microsoft Office's kind. */
bool workbook_starts(struct span start);
/* Nothing has been read from `bytes`. `limit` is on its XML. Free the workbook also on failure. */
jumble_status workbook_read(struct workbook *book, struct byte_input *bytes, uint64_t limit,
                            jumble_error *error);
/* What the user sees in a cell. It may lie in `scratch`. */
struct span workbook_cell(const struct workbook *book, const struct stored_cell *cell,
                          char scratch[STYLED_SIZE]);
void workbook_free(struct workbook *book);

#endif
