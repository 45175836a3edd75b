/* One linear limit over a range of lengths, without a grid.
 *
 * A form gives each symbol a whole weight, and the height of an offset is the sum of the weights
 * before it. A limit, once multiplied out, holds for a window if its end is at least so much higher
 * than its start. So a start need only be compared with the highest of its ends, and that is a
 * sliding maximum. The time is linear in the starts and the lengths, on every text, and the memory
 * is a word per 512 lengths. */
#ifndef JUMBLE_QUERY_TOP_LINEAR_H
#define JUMBLE_QUERY_TOP_LINEAR_H

#include "query/language/model.h"
#include "text/area.h"

typedef struct jumble_form {
    const jumble_text *text;
    const jumble_monitor *monitor;
    int64_t weights[JUMBLE_MAX_SYMBOLS];
} jumble_form;

/* No sum of a form may pass this in size, over all the symbols that an area reaches. */
#define JUMBLE_LARGEST_FORM_SUM 0x1p61

/* Sets the weights so that one side of a term holds where a window's sum is at least `*least`.
 * With `reverse` the term is asked of the reverse complement. Returns false if the sum of `reach`
 * symbols could be too large. */
bool jumble_form_of_limit(jumble_form *form, const jumble_linear_term *term, bool is_most,
                          bool reverse, uint64_t reach, int64_t *least);

/* A window by its offset. Its length is 0 if there is none. */
typedef struct jumble_weighed {
    uint64_t start;
    uint64_t length;
    int64_t sum;
} jumble_weighed;

/* In these three, the area is not empty, and is one that jumble_area_in_run gave. Ties go to the
 * earlier, then the shorter. Some window meets a limit if and only if the heaviest does. */
jumble_status jumble_form_heaviest(const jumble_form *form, jumble_area area,
                                   jumble_weighed *window, jumble_error *error);
/* Of the windows whose sum is at least `least`. */
jumble_status jumble_form_longest(const jumble_form *form, jumble_area area, int64_t least,
                                  jumble_weighed *window, jumble_error *error);
/* Where the windows keep getting shorter it bisects the lengths, and takes a logarithm more. */
jumble_status jumble_form_shortest(const jumble_form *form, jumble_area area, int64_t least,
                                   jumble_weighed *window, jumble_error *error);

#endif
