/* Turning the rows of a table into labels and the text of queries. docs/tables.md has the rules. */
#ifndef JUMBLE_FORMATS_QUERIES_QUERY_TABLE_H
#define JUMBLE_FORMATS_QUERIES_QUERY_TABLE_H

#include "formats/queries/columns.h"
#include "formats/queries/layout.h"

/* Set `file` and `layout`, and leave the rest zero. */
struct query_table {
    const struct query_file *file;
    struct layout layout;
    struct columns columns;
    struct row row;
    bool *gives; /* [columns.count]: whether that cell of the row is part of its query */
    bool has_rows;
    unsigned warned;     /* a bit for each kind of warning that was given */
    jumble_buffer label; /* printable, and empty if the row has no id; ends in a NUL */
    jumble_buffer query; /* checked; ends in a NUL */
};

/* Takes each line of the file in turn. `*ready` says that it ended a row, whose label and query
 * last until the next call. */
jumble_status query_table_take(struct query_table *table, struct span line, uint64_t number,
                               bool *ready, jumble_error *error);
/* Refuses a file that ends inside a row. */
jumble_status query_table_end(const struct query_table *table, jumble_error *error);
void query_table_free(struct query_table *table);

#endif
