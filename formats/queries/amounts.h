/* Counts, percentages and ranges of them, as spreadsheets write them. */
#ifndef JUMBLE_FORMATS_QUERIES_AMOUNTS_H
#define JUMBLE_FORMATS_QUERIES_AMOUNTS_H

#include "base/error.h"
#include "formats/input/span.h"

/* Appends a trimmed cell as queries write it: "3.0" as 3, "40,5 % .." as 40.5%.. and so on. What
 * it appends holds only digits, dots and percent signs. A cell with no such reading, or with two,
 * is JUMBLE_INVALID_ARGUMENT. Under a heading such as GC%, the cell `is_share` without its sign. */
jumble_status amount_append(jumble_buffer *query, struct span cell, bool is_share,
                            jumble_error *error);

/* Whether a trimmed cell is meant as an amount, well formed or not. */
bool amount_is_likely(struct span cell);

#endif
