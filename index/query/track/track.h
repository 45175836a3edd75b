/* track: measures of tiles along the sequence, or of whole records, regions or files. */
#ifndef JUMBLE_QUERY_TRACK_TRACK_H
#define JUMBLE_QUERY_TRACK_TRACK_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_track_maker;

#endif
