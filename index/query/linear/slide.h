/* The best windows of a form over a range of lengths, without a grid.
 *
 * A start need only be compared with the highest of its ends, and that is a sliding maximum. The
 * time is linear in the starts and the lengths, on every text, and the memory is a word per 512
 * lengths.
 *
 * Each area is one that jumble_area_in_run gave. It is not empty, and the form serves it. */
#ifndef JUMBLE_QUERY_LINEAR_SLIDE_H
#define JUMBLE_QUERY_LINEAR_SLIDE_H

#include "query/linear/form.h"
#include "query/search/sink.h"

/* A window by its offset. Its length is 0 if there is none. */
typedef struct jumble_weighed {
    uint64_t start;
    uint64_t length;
    int64_t sum;
} jumble_weighed;

/* Ties go to the earlier, then the shorter. Any sum of `enough` or more ties with the greatest. */
jumble_status jumble_form_heaviest(const jumble_form *form, jumble_area area, int64_t enough,
                                   jumble_weighed *window, jumble_error *error);
/* Of the windows whose sum is at least `least`. */
jumble_status jumble_form_longest(const jumble_form *form, jumble_area area, int64_t least,
                                  jumble_weighed *window, jumble_error *error);
/* Where the windows keep getting shorter it bisects the lengths, and takes a logarithm more. */
jumble_status jumble_form_shortest(const jumble_form *form, jumble_area area, int64_t least,
                                   jumble_weighed *window, jumble_error *error);
/* Gives the sink some of those windows, which cover all that the others do. */
jumble_status jumble_form_cover(const jumble_form *form, jumble_area area, int64_t least,
                                jumble_window_sink *sink, jumble_error *error);

#endif
