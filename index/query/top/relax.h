/* The best window of a cell in linear time, whatever its size, by leaving out some of the query.
 *
 * With only one side of one term left, the longest or shortest window that meets it cuts the cell's
 * lengths. With no term left, the best window by a sum or a mean bounds the cell's ranks. Where the
 * best window of an easier question meets the whole query, it is the cell's. */
#ifndef JUMBLE_QUERY_TOP_RELAX_H
#define JUMBLE_QUERY_TOP_RELAX_H

#include "query/top/cell.h"

/* Whether the lane has any easier question that is of use. */
bool jumble_can_relax(const jumble_lane *lane);
/* Whether one of them leaves out nothing that matters in this cell. */
bool jumble_relaxing_solves(const jumble_top_cell *cell, const jumble_lane *lane);

/* Lowers the rank of a cell that has been narrowed, and makes it relaxed or solved. */
jumble_status jumble_relax(jumble_top_cell *cell, const jumble_lane *lane,
                           const jumble_monitor *monitor, jumble_error *error);

#endif
