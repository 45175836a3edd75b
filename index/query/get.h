/* get: the sequence as it was added. */
#ifndef JUMBLE_QUERY_GET_H
#define JUMBLE_QUERY_GET_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_get_maker;

#endif
