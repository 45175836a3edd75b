/* The columns of exists, count and profile, after the one that names a group. The client has them
 * too, for the rows that it makes of the released calls. */
#ifndef JUMBLE_QUERY_EACH_COLUMNS_H
#define JUMBLE_QUERY_EACH_COLUMNS_H

#include "query/rows/builder.h"

static inline jumble_status jumble_rows_add_count_columns(jumble_row_builder *rows, bool counting,
                                                          jumble_error *error)
{
    const jumble_heading headings[] = {
        {"label", JUMBLE_COLUMN_TEXT},
        {counting ? "count" : "exists", counting ? JUMBLE_COLUMN_WHOLE : JUMBLE_COLUMN_FLAG}};
    return jumble_rows_add_columns(rows, headings, JUMBLE_COUNT_OF(headings), error);
}

/* `type` is that of min and max: whole for a class, and else a number. */
static inline jumble_status jumble_rows_add_profile_columns(jumble_row_builder *rows, bool where,
                                                            jumble_column_type type,
                                                            jumble_error *error)
{
    const jumble_heading headings[] = {{"length", JUMBLE_COLUMN_WHOLE},
                                       {"min", type},
                                       {"max", type},
                                       {"min_record", JUMBLE_COLUMN_TEXT},
                                       {"min_start", JUMBLE_COLUMN_START},
                                       {"max_record", JUMBLE_COLUMN_TEXT},
                                       {"max_start", JUMBLE_COLUMN_START}};
    return jumble_rows_add_columns(rows, headings, where ? JUMBLE_COUNT_OF(headings) : 3, error);
}

#endif
