/* top: the best windows of a query that do not overlap. */
#ifndef JUMBLE_QUERY_TOP_TOP_H
#define JUMBLE_QUERY_TOP_TOP_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_top_maker;

#endif
