/* A scope (query/language/model.h) on one text: the areas that a search has to cover. */
#ifndef JUMBLE_QUERY_SEARCH_SCOPE_H
#define JUMBLE_QUERY_SEARCH_SCOPE_H

#include "query/language/model.h"
#include "text/area.h"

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

#endif
