/* screen: whether every window of each record meets each rule. */
#ifndef JUMBLE_QUERY_SCREEN_SCREEN_H
#define JUMBLE_QUERY_SCREEN_SCREEN_H

#include "query/rows/cursor.h"

extern const jumble_row_maker jumble_screen_maker;

#endif
