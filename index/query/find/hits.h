/* find as rows: its windows or regions, with the columns that are shown. */
#ifndef JUMBLE_QUERY_FIND_HITS_H
#define JUMBLE_QUERY_FIND_HITS_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_find_maker;

#endif
