/* Cutting the rows of find and top back to the symbols that their query asks for. */
#ifndef JUMBLE_QUERY_ROWS_TRIM_H
#define JUMBLE_QUERY_ROWS_TRIM_H

#include "query/rows/cursor.h"

/* Adds the symbols of a query's classes that have a lower limit, on either strand that is searched.
 * It refuses a query that has none. */
jumble_status jumble_trim_members(const jumble_cursor *cursor, size_t query,
                                  jumble_members *members, jumble_error *error);
/* Cuts a region that holds no break and does not wrap back to its first and last member. It is then
 * empty if it has none. */
void jumble_trim(const jumble_text *text, const jumble_members *members, jumble_region *region);

#endif
