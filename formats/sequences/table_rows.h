/* Making records of the rows of a table. A row that is left out, or that has no sequence, is named.
 */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_ROWS_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_ROWS_H

#include "formats/sequences/molecule.h"
#include "formats/sequences/table_columns.h"

struct table {
    struct parser *parser;
    struct sheet sheet;
    struct table_shape shape;
    struct table_columns columns;
    bool is_open;
    bool has_shape;      /* of the current sheet */
    uint64_t first_line; /* those above it are titles and the header */
    uint64_t last_line;  /* that held a record, or the header */
    size_t width;
    bool has_capitals;                             /* its first sequence is in them */
    enum molecule molecules[MAX_SEQUENCE_COLUMNS]; /* of each of those columns */
    bool may_have_notes;                           /* in those columns */
    struct row row;
    jumble_buffer name;
    uint64_t warnings;
};

/* Takes each line of a sheet in turn, once its shape and columns are known. */
jumble_status table_take_line(struct table *table, const struct line *line);
/* Refuses a sheet that ends inside a row. */
jumble_status table_end_rows(const struct table *table);

#endif
