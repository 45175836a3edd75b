/* The profile of a short text, by trying every window. A length takes a few vector instructions per
 * eight symbols, which is less than building bounds and a boundary would. */
#ifndef JUMBLE_QUERY_EACH_EXTREMES_H
#define JUMBLE_QUERY_EACH_EXTREMES_H

#include "query/profile/levels.h"
#include "text/text.h"

#define JUMBLE_SHORT_TEXT 4096 /* symbols, at most */

typedef struct jumble_extremes {
    const jumble_text *text;
    int16_t before[JUMBLE_SHORT_TEXT + 64 + 1]; /* the sum of the levels before each offset */
} jumble_extremes;

static inline bool jumble_extremes_serve(const jumble_text *text, const jumble_levels *levels)
{
    return text->size.symbols <= JUMBLE_SHORT_TEXT &&
           (text->size.symbols + 64) * levels->top <= INT16_MAX;
}

void jumble_extremes_init(jumble_extremes *extremes, const jumble_text *text,
                          const jumble_levels *levels);
/* Gives the least and the greatest sum at a length that has a window. */
void jumble_extremes_at(const jumble_extremes *extremes, uint64_t length, uint64_t *least,
                        uint64_t *greatest);
/* The first window that has one of those sums. */
jumble_place jumble_extremes_where(const jumble_extremes *extremes, uint64_t length,
                                   uint64_t count);

#endif
