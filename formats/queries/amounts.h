/* Counts, percentages and ranges of them, as spreadsheets write them. */
#ifndef JUMBLE_FORMATS_QUERIES_AMOUNTS_H
#define JUMBLE_FORMATS_QUERIES_AMOUNTS_H

#include "base/error.h"
#include "formats/input/span.h"

enum amount_kind {
    AMOUNT_COUNT,
    AMOUNT_SHARE, /* under a heading such as GC%, a percentage without its sign */
    AMOUNT_REAL,  /* it may have a sign, decimals and a tolerance */
};

/* Appends a trimmed cell as queries write it: "3.0" as 3, "40,5 % .." as 40.5%.. and so on. What
 * it appends holds no comma. A cell with no such reading, or with two, is JUMBLE_INVALID_ARGUMENT.
 */
jumble_status amount_append(jumble_buffer *query, struct span cell, enum amount_kind kind,
                            jumble_error *error);

/* Whether a trimmed cell is meant as an amount, well formed or not. */
bool amount_is_likely(struct span cell);

#endif
