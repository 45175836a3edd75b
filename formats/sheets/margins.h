/* What people and spreadsheets put around the cells of any table: padding, comments, a line that
 * names the separator, and the marks of failed formulas. */
#ifndef JUMBLE_FORMATS_SHEETS_MARGINS_H
#define JUMBLE_FORMATS_SHEETS_MARGINS_H

#include "formats/sheets/cells.h"

/* What a formula without a value reads as. */
#define UNCALCULATED "#UNCALCULATED!"

/* Takes a line off a text that has LF line ends. */
struct span text_next_line(struct span *rest);
/* A line without the quotes and empty cells that a spreadsheet puts around it. */
struct span line_bare(struct span line);
/* The separator that a line such as sep=; names, or '\0'. */
char line_named_separator(struct span line);
/* Of a line below the header. */
bool line_is_comment(struct span line, size_t columns, char separator);
/* Whether its first cell is such as "# 1", which may be a name as well as a comment. */
bool line_is_numbered(struct span line, char separator);

/* A header's first line, or its first cell, without the # that may stand before it. */
struct span header_uncommented(struct span line);
/* The heading of a column. A spreadsheet may have put the # inside the first cell's quotes. */
struct span header_cell(const struct row *header, size_t column);

/* Whether the text starts with what a failed formula leaves, such as #N/A. */
bool cell_is_formula_error(struct span text);
/* What to say of such a cell. */
const char *formula_advice(struct span cell);

#endif
