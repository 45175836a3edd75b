/* What a workbook's number means, which only its cell's format tells: 0.4 may be 40%, and 45537 a
 * date. */
#ifndef JUMBLE_FORMATS_SHEETS_STYLES_H
#define JUMBLE_FORMATS_SHEETS_STYLES_H

#include "base/span.h"

#define STYLED_SIZE 96

struct style {
    bool is_percentage;
    bool is_date;
    uint8_t digits; /* the least, under a format such as 000 */
};

struct style style_built_in(uint64_t number);
/* Of a format such as 0.0% or d-mmm. */
struct style style_of_code(const char *code);

/* Writes a number with the 15 digits that a spreadsheet keeps, a point and no exponent, or else a
 * date as 2024-09-02. What is no number is given back as it is. */
struct span style_apply(struct style style, bool from_1904, struct span value,
                        char out[STYLED_SIZE]);

#endif
