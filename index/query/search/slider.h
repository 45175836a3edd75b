/* An exact check of windows against one vector, for texts that keep a byte per symbol. It slides
 * from one checked window to the next when that is cheaper than counting afresh, so checking every
 * window costs O(n) in all. */
#ifndef JUMBLE_QUERY_SEARCH_SLIDER_H
#define JUMBLE_QUERY_SEARCH_SLIDER_H

#include "text/text.h"

typedef struct jumble_slider {
    const jumble_text *text;
    const uint64_t *counts;
    uint64_t length;
    uint64_t offset;    /* of the window that `excess` describes; UINT64_MAX for none */
    uint64_t differing; /* how many symbols have an excess */
    uint64_t excess[JUMBLE_MAX_SYMBOLS]; /* the window's counts less the vector's, modulo 2^64 */
} jumble_slider;

void jumble_slider_init(jumble_slider *slider, const jumble_text *text, const uint64_t *counts,
                        uint64_t length);

/* Of the windows at `offset` + i for each bit i of `starts`, those that match. Successive calls
 * must ask about later windows. */
uint64_t jumble_slider_check(jumble_slider *slider, uint64_t offset, uint64_t starts);

#endif
