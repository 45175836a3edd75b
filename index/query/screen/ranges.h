/* Linear measures in windows of several lengths, in time that does not grow with their number. */
#ifndef JUMBLE_QUERY_SCREEN_RANGES_H
#define JUMBLE_QUERY_SCREEN_RANGES_H

#include "query/screen/sums.h"

/* Room for the ends that a scan holds. All zeros is an empty one. Free `items`. */
typedef struct jumble_end_queue {
    struct jumble_queued_end *items;
    size_t capacity;
} jumble_end_queue;

typedef struct jumble_range_scan {
    jumble_design *design;
    jumble_weighing *weighing;
    jumble_end_queue *queue;
    const jumble_rule_term *term;
    jumble_window_set windows;
    jumble_side side;
} jumble_range_scan;

/* The window with the extreme value on that side. Ties go to the earlier, then the shorter. */
jumble_peak jumble_ranges_peak(jumble_range_scan scan);
/* Whether any window is beyond the limit on that side. Unless `marks` is NULL, it gets them all. */
bool jumble_ranges_breach(jumble_range_scan scan, jumble_offences *marks);

#endif
