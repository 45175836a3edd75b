/* How many windows of an area have at least some sum of a form, without a grid.
 *
 * The ends are taken in order. Starts enter and leave as the lengths allow, and each end asks how
 * many of them are low enough. If heights change by small steps, a table counts the starts at each
 * height, and the answer follows from the one before in as many additions as the step is large.
 * Otherwise the same events are split by one bit of their heights after another. Either way the
 * time is linear in the starts and lengths, and the memory is 4 bytes for each, or a few megabytes.
 */
#ifndef JUMBLE_QUERY_LINEAR_COUNT_H
#define JUMBLE_QUERY_LINEAR_COUNT_H

#include "query/linear/form.h"

/* The least room, in cells of a table. Tests lower it, and no value changes the count. */
#define JUMBLE_COUNTING_ROOM ((uint64_t)1 << 21)

/* The area is as in slide.h. It adds to `*windows`. */
jumble_status jumble_form_count(const jumble_form *form, jumble_area area, int64_t least,
                                uint64_t room, jumble_wide *windows, jumble_error *error);

/* About how many times longer that takes than a sliding maximum does. */
double jumble_counting_effort(const jumble_form *form, jumble_area area);

#endif
