/* The profile of a short text, by trying every window. A length takes a few vector instructions per
 * eight symbols, which is less than building bounds and a boundary would. */
#ifndef JUMBLE_QUERY_EACH_EXTREMES_H
#define JUMBLE_QUERY_EACH_EXTREMES_H

#include "text/text.h"

#define JUMBLE_SHORT_TEXT 4096 /* symbols, at most */

typedef struct jumble_extremes {
    const jumble_text *text;
    int16_t before[JUMBLE_SHORT_TEXT + 64 + 1]; /* the members before each offset */
} jumble_extremes;

void jumble_extremes_init(jumble_extremes *extremes, const jumble_text *text,
                          const jumble_class *members);
/* Gives the least and the greatest count at a length that has a window. */
void jumble_extremes_at(const jumble_extremes *extremes, uint64_t length, uint64_t *least,
                        uint64_t *greatest);
/* The first window that has one of those counts. */
jumble_place jumble_extremes_where(const jumble_extremes *extremes, uint64_t length,
                                   uint64_t count);

#endif
