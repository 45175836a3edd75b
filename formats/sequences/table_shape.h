/* Whether a text or a sheet is a table of sequences, and if so its separator, header and first row.
 */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_SHAPE_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_SHAPE_H

#include "formats/sequences/parser.h"
#include "formats/sequences/table_sample.h"
#include "formats/sheets/sheet.h"

#define NO_INDEX SIZE_MAX

/* Rows are those of the sample. All zeros is an empty one. */
struct table_shape {
    struct table_sample sample;
    size_t score;      /* 0 if it is no table */
    size_t header;     /* or NO_INDEX */
    bool knows_header; /* by its words, and not only by its place */
    bool doubts_names; /* they are letters, which may be more of the sequence */
    size_t first;      /* of the records */
    size_t column;     /* that is most like sequences */
};

/* Free its sample also on failure, which is only for want of memory. */
jumble_status shape_find(struct table_shape *shape, const struct parser *parser,
                         const struct sheet *sheet, jumble_error *error);

/* The column of a header that has this heading, or NO_INDEX. */
size_t header_find(const struct row *header, struct span heading);

#endif
