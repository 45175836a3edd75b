/* The best window of a cell in linear time, whatever its size, by leaving out some of the query.
 *
 * By a sum or a mean, all the terms are left out. By length, all but one side of one term, for each
 * side in turn. What is found bounds the cell, and if it meets the whole query it is the answer. */
#ifndef JUMBLE_QUERY_TOP_RELAX_H
#define JUMBLE_QUERY_TOP_RELAX_H

#include "query/top/cell.h"

/* How many easier questions the lane has. There may be none. */
size_t jumble_relaxations(const jumble_lane *lane);

/* Lowers the rank of a cell that has been narrowed, and makes it relaxed or solved. */
jumble_status jumble_relax(jumble_top_cell *cell, const jumble_lane *lane,
                           const jumble_monitor *monitor, jumble_error *error);

#endif
