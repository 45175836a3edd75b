/* A predicate as forms: at most two bands, and perhaps a class that a window must hold.
 *
 * A band is one side of a limit, or two sides of which no window fails both. So the windows in it
 * are those of each side, less all that there are. A limit on a ratio is a band, and the class of
 * its divisor. Without that class, a window has a sum of 0 and meets every side. */
#ifndef JUMBLE_QUERY_LINEAR_SIDES_H
#define JUMBLE_QUERY_LINEAR_SIDES_H

#include "query/linear/form.h"

typedef struct jumble_band_of_forms {
    size_t count;
    jumble_form forms[2];
    int64_t leasts[2];
} jumble_band_of_forms;

typedef struct jumble_sides {
    size_t count;
    jumble_band_of_forms bands[2];
    const jumble_gauge *needed; /* or NULL */
} jumble_sides;

/* Returns whether the predicate has that shape. It also cuts the area down to the lengths that the
 * forms serve. Unless it is for a count, there is one side, and it takes in the needed class. */
bool jumble_sides_read(jumble_sides *sides, const jumble_predicate *predicate, bool for_count,
                       const jumble_monitor *monitor, jumble_area *area);

/* The area is one that jumble_area_in_run gave for the run. It adds to `*windows`. */
jumble_status jumble_sides_count(const jumble_sides *sides, const jumble_run *run, jumble_area area,
                                 jumble_wide *windows, jumble_error *error);
/* As jumble_counting_effort. */
double jumble_sides_effort(const jumble_sides *sides, jumble_area area);

#endif
