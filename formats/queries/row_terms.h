/* Which cells of a row make its query, and which only describe it. */
#ifndef JUMBLE_FORMATS_QUERIES_ROW_TERMS_H
#define JUMBLE_FORMATS_QUERIES_ROW_TERMS_H

#include "formats/queries/columns.h"

/* Whether a cell is filled, under a heading that gives a term. */
bool cell_is_given(const struct columns *columns, const struct query_file *file,
                   const struct row *row, size_t column);
/* Whether a cell is a number, a range or a bound, perhaps with a unit. */
bool cell_holds_number(struct span cell);
/* Whether a cell, whatever its heading, reads as something to ask. */
bool cell_holds_limit(const struct query_file *file, struct span cell);

/* Sets gives[columns->count]. Returns whether it has left out a column of which the user has not
 * been told. */
bool row_terms_choose(struct columns *columns, const struct query_file *file, const struct row *row,
                      bool *gives);

#endif
