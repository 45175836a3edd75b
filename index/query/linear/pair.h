/* How many windows of an area have at least some sum of each of two forms.
 *
 * A start and an end are points in the plane of their two heights, and the window counts if the end
 * is nowhere lower. The starts and ends are halved until the lengths allow every pair of a cell.
 * Its points are then swept in the order of one height, and counted by the other. Those that lie
 * outside the other side's box are settled at once, and on most texts few are left.
 *
 * The time is n log^2 n. A cell with more points than there is room for is halved further. */
#ifndef JUMBLE_QUERY_LINEAR_PAIR_H
#define JUMBLE_QUERY_LINEAR_PAIR_H

#include "query/linear/form.h"

/* In points. Tests lower it, and no value changes the count. */
#define JUMBLE_PAIRING_ROOM ((size_t)1 << 20)

/* The area is as in slide.h. It adds to `*windows`. */
jumble_status jumble_forms_count(const jumble_form forms[2], jumble_area area,
                                 const int64_t leasts[2], size_t room, jumble_wide *windows,
                                 jumble_error *error);

/* As jumble_counting_effort. */
double jumble_pairing_effort(jumble_area area);
/* The most bytes that it takes in a run of this length. */
double jumble_pairing_bytes(double length);

#endif
