/* What the queries of one list share while they are searched for on one text: the areas of their
 * scope, and the bounds, projections and marks that their ranges need and the index lacks. */
#ifndef JUMBLE_QUERY_SEARCH_TOOLBOX_H
#define JUMBLE_QUERY_SEARCH_TOOLBOX_H

#include "query/search/excerpt.h"
#include "query/search/marks.h"
#include "query/search/scope.h"
#include "stored/index.h"
#include "text/strands.h"

/* It is immutable once made. All zeros may be freed. */
typedef struct jumble_toolbox {
    /* All offsets are of this text. It is the excerpt's if the regions are few, and then there is
     * no index. Records and positions are the same in both. */
    const jumble_text *text;
    const jumble_index *index;
    jumble_excerpt excerpt;
    const jumble_query_list *list;
    jumble_areas areas;
    jumble_anchored anchored[JUMBLE_AT_BOTH + 1]; /* for each anchor that a range has */
    const jumble_bounds *bounds; /* of the planes: the index's, `own_bounds`, or NULL */
    jumble_bounds own_bounds;
    jumble_projection *projections;
    size_t projection_count;
    jumble_marks *marks;
    size_t marks_count;
    double heaviest; /* the most windows that one range has to consider */
    double total;    /* the same for all */
} jumble_toolbox;

/* A scan of this many windows takes about a tenth of a second. */
#define JUMBLE_SLOW_WINDOWS 0x1p30

/* The caller frees the toolbox, also on failure. */
jumble_status jumble_toolbox_make(jumble_toolbox *toolbox, const jumble_text *text,
                                  const jumble_index *index, const jumble_query_list *list,
                                  const jumble_monitor *monitor, jumble_error *error);
void jumble_toolbox_free(jumble_toolbox *toolbox);

/* That the text is finished, and that the list is on its alphabet and asks nothing that it has
 * lost. */
jumble_status jumble_check_list(const jumble_text *text, const jumble_query_list *list,
                                jumble_error *error);

/* Whether the reverse strand can add any window. In `gc` each symbol is its own complement. */
static inline bool jumble_has_two_strands(const jumble_query_list *list)
{
    return list->scope.both_strands && list->alphabet->size == JUMBLE_BASES;
}

/* The class of a term that has no weights. */
jumble_class jumble_class_of(const jumble_linear_term *term, const jumble_text *text);

#endif
