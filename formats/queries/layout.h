/* Telling a table of queries from a list of them, and finding the table's header and separator. */
#ifndef JUMBLE_FORMATS_QUERIES_LAYOUT_H
#define JUMBLE_FORMATS_QUERIES_LAYOUT_H

#include "formats/queries/query_file.h"
#include "formats/sheets/cells.h"

/* Lines count from 1, and 0 is none. */
struct layout {
    uint64_t header_line; /* none in a list */
    uint64_t title_line;  /* the first above the header that is neither blank nor a comment */
    uint64_t sep_line;    /* Excel's sep=; */
    char separator;
    bool has_queries; /* some line reads as one, or as a row of the table */
};

/* `start` is the start of the file, with LF line ends. It fails only if memory is short. */
jumble_status layout_find(const struct query_file *file, struct span start, struct layout *layout,
                          jumble_error *error);

#endif
