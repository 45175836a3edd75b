/* The columns of a table of queries: which give terms, which the label, and which are ignored. */
#ifndef JUMBLE_FORMATS_QUERIES_COLUMNS_H
#define JUMBLE_FORMATS_QUERIES_COLUMNS_H

#include <inttypes.h>

#include "formats/queries/headings.h"
#include "formats/queries/query_file.h"

/* Fails with the place of a cell. Columns count from 0 here, and from 1 in messages. */
#define BAD_CELL(error, file, row, column, format, ...)                                            \
    JUMBLE_INVALID(error, "%s: " format,                                                           \
                   sheet_place((file)->sheet, (row)->cells[column].line, column).text,             \
                   __VA_ARGS__)

struct column {
    enum heading heading;  /* HEADING_OTHER if it is ignored, and HEADING_ID for the label */
    char *term;            /* the left side, if it gives a term */
    jumble_class *members; /* of a class, or of the one whose share it is */
    enum bound bound;
    enum amount_kind kind;
    bool is_loose; /* these two as in struct term */
    bool is_order;
    bool is_unasked;  /* it is ignored, though the user did not say so */
    bool is_left_out; /* that, or in some row it only describes what the others ask */
    bool is_told;
    bool holds_notes; /* by its heading */
    char *shown;      /* its heading */
    size_t partner;   /* of a limit: the column of the other end, or else its own */
};

/* All zeros is an empty one. */
struct columns {
    struct column *at; /* [count] */
    size_t count;
    size_t named;         /* the columns from here on have no heading */
    bool has_only_length; /* among its terms */
    bool has_loose;
    uint64_t line;
    size_t used; /* the columns from here on give neither a term nor the label */
};

/* Free the columns also on failure. */
jumble_status columns_read(struct columns *columns, const struct query_file *file,
                           const struct row *header, jumble_error *error);
/* Warns of those that have been left out, each once. */
void columns_tell(struct columns *columns, const struct query_file *file);
void columns_free(struct columns *columns);

#endif
