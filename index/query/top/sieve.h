/* The best window of a small area, among all that the matcher finds there. It serves every query
 * and every measure, at a cost that is at most in proportion to the windows. */
#ifndef JUMBLE_QUERY_TOP_SIEVE_H
#define JUMBLE_QUERY_TOP_SIEVE_H

#include "query/top/cell.h"

/* Of the windows that match, have a value, and overlap no pick. It may be JUMBLE_NO_RANK. */
jumble_status jumble_sieve_best(const jumble_lane *lane, jumble_area area,
                                const jumble_monitor *monitor, jumble_rank *best,
                                jumble_error *error);

#endif
