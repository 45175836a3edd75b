/* exists, count and profile as rows, for the dataset or for each record, region or file. */
#ifndef JUMBLE_QUERY_EACH_EACH_H
#define JUMBLE_QUERY_EACH_EACH_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_count_maker;
extern const jumble_row_maker jumble_profile_maker;

#endif
