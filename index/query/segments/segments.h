/* segments and islands: the stretches whose score is greatest. */
#ifndef JUMBLE_QUERY_SEGMENTS_SEGMENTS_H
#define JUMBLE_QUERY_SEGMENTS_SEGMENTS_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_segments_maker;
extern const jumble_row_maker jumble_islands_maker;

#endif
