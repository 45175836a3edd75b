/* Which columns of a table hold its sequences, and which its names. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_COLUMNS_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_COLUMNS_H

#include "formats/sequences/table_shape.h"

#define MAX_SEQUENCE_COLUMNS 64

struct table_columns {
    size_t sequences[MAX_SEQUENCE_COLUMNS];
    size_t count;
    size_t name; /* or NO_INDEX */
};

/* Takes those that the user asked for, or else finds them. It warns of a choice that might have
 * been another, and fails if there is no telling. */
jumble_status table_choose_columns(struct table_columns *columns, const struct table_shape *shape,
                                   const struct parser *parser, const struct sheet *sheet);
bool table_has_sequences_in(const struct table_columns *columns, size_t column);
/* Empty if the table has no header. */
struct span table_heading(const struct table_shape *shape, size_t column);

#endif
