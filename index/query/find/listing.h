/* A query's windows in order of start, end and strand, in bounded memory.
 *
 * One length on one strand is found in that order. Otherwise the matches of a stretch of starts are
 * gathered and sorted. The stretch shrinks when they do not fit, down to some lengths of one start,
 * and grows when they are few. */
#ifndef JUMBLE_QUERY_FIND_LISTING_H
#define JUMBLE_QUERY_FIND_LISTING_H

#include "query/search/matcher.h"

/* All zeros is ready to begin. It keeps its memory from query to query. */
typedef struct jumble_listing {
    uint64_t next_start;
    uint64_t next_length; /* of that start */
    uint64_t stretch;
    uint64_t gathered; /* rows of this stretch */
    size_t run;
    uint64_t (*rows)[2]; /* offset; and twice the length, plus the strand */
    size_t capacity;
    size_t count;
    size_t taken;
} jumble_listing;

/* Of the windows that start at `from` or later. */
void jumble_listing_begin(jumble_listing *listing, const jumble_matchers *matchers, uint64_t from);
jumble_status jumble_listing_fill(jumble_listing *listing, const jumble_matchers *matchers,
                                  const jumble_monitor *monitor, jumble_page *page,
                                  jumble_error *error);
void jumble_listing_free(jumble_listing *listing);

#endif
