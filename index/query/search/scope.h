/* A scope (query/language/model.h) on one text: the areas that a search has to cover, and the
 * places that windows can be anchored to. */
#ifndef JUMBLE_QUERY_SEARCH_SCOPE_H
#define JUMBLE_QUERY_SEARCH_SCOPE_H

#include "query/language/model.h"
#include "text/area.h"

/* Offsets, without `end`. */
typedef struct jumble_stretch {
    uint64_t first;
    uint64_t end;
} jumble_stretch;

/* All zeros may be freed. */
typedef struct jumble_areas {
    jumble_area *items; /* in order, and no two share a start. NULL stands for every window */
    size_t count;
} jumble_areas;

/* It refuses a region that is not in the text. The caller frees the items, also on failure. */
jumble_status jumble_areas_of(jumble_areas *areas, const jumble_scope *scope,
                              const jumble_text *text, jumble_error *error);

/* The first area that has a start at `offset` or later, or else their count. */
size_t jumble_areas_from(const jumble_areas *areas, uint64_t offset);

/* Regions that hold less than this part of a text are searched in an excerpt. The others cost at
 * most so many times their size, and have the index. */
#define JUMBLE_EXCERPT_BELOW 4

/* The most symbols that the text has in which a scope is searched. */
uint64_t jumble_scope_symbols(const jumble_scope *scope, const jumble_text *text);

typedef struct jumble_anchorage {
    uint64_t offset;  /* of the windows' end for JUMBLE_AT_END, and else of their start */
    uint64_t longest; /* the only length for JUMBLE_AT_BOTH */
} jumble_anchorage;

/* Of the windows of one region that have an anchor. If there are none, `longest` is 0. `*run` is as
 * the hint of jumble_text_offset. */
jumble_anchorage jumble_anchorage_of(const jumble_text *text, jumble_region region,
                                     jumble_anchor anchor, size_t *run);

/* All zeros may be freed. */
typedef struct jumble_anchored {
    jumble_anchorage *items; /* in order, and no two have a window in common */
    size_t count;
    uint64_t longest; /* of all */
} jumble_anchored;

/* The regions are in the text. The caller frees the items, also on failure. */
jumble_status jumble_anchored_of(jumble_anchored *anchored, const jumble_scope *scope,
                                 const jumble_text *text, jumble_anchor anchor,
                                 jumble_error *error);

#endif
