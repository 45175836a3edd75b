/* A file of queries without a header: one on each line, or the records of FASTA. */
#ifndef JUMBLE_FORMATS_QUERIES_QUERY_LIST_H
#define JUMBLE_FORMATS_QUERIES_QUERY_LIST_H

#include "formats/queries/query_file.h"

/* Set the first two, and leave the rest zero. */
struct query_list {
    jumble_query_texts *texts;
    const struct query_file *file;
    struct row row;
    jumble_buffer query;
    jumble_buffer label;
    uint64_t header_line; /* of the record of FASTA that is being gathered, or 0 */
};

/* Adds the line's query to the texts. A fault's message names its place only if `header_line` is
 * set. Otherwise `*column` may become that of the cell at fault, from 1. */
jumble_status query_list_take(struct query_list *list, struct span line, uint64_t number,
                              size_t *column, jumble_error *error);
/* Adds the last record. */
jumble_status query_list_end(struct query_list *list, jumble_error *error);
void query_list_free(struct query_list *list);

#endif
