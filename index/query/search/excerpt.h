/* An excerpt is a text that holds a copy of some of another's symbols. Whatever is then built for
 * it, or scanned in it, costs in proportion to those alone. It borrows the source's letters,
 * and has no other extras. */
#ifndef JUMBLE_QUERY_SEARCH_EXCERPT_H
#define JUMBLE_QUERY_SEARCH_EXCERPT_H

#include "query/language/model.h"
#include "text/text.h"

typedef enum jumble_excerpt_kind {
    JUMBLE_OF_STRETCHES, /* its runs keep their record and start, and no window wraps */
    JUMBLE_OF_RECORDS,   /* the same, but they are whole records, and wrap if the source's do */
    JUMBLE_OF_REGIONS    /* each region becomes a record, and no window wraps */
} jumble_excerpt_kind;

/* Begin it, add to it, and finish it. It borrows from its source. All zeros may be freed. */
typedef struct jumble_excerpt {
    jumble_text *text;
    const jumble_text *source;
    jumble_excerpt_kind kind;
    size_t run;              /* of the source: near the last that was added */
    jumble_letters *letters; /* of regions: the source's layers, with starts of their own */
} jumble_excerpt;

/* It frees what the excerpt held. */
jumble_status jumble_excerpt_begin(jumble_excerpt *excerpt, const jumble_text *source,
                                   jumble_excerpt_kind kind, jumble_error *error);
/* Adds the symbols between two offsets. No window crosses from one stretch to the next. */
jumble_status jumble_excerpt_add(jumble_excerpt *excerpt, uint64_t first, uint64_t end,
                                 jumble_error *error);
/* In its place, for an excerpt of regions. */
jumble_status jumble_excerpt_add_region(jumble_excerpt *excerpt, jumble_region region,
                                        jumble_error *error);
jumble_status jumble_excerpt_finish(jumble_excerpt *excerpt, jumble_error *error);
void jumble_excerpt_free(jumble_excerpt *excerpt);

#endif
