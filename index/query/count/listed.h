/* The passes and joins of a batch, for a caller that wants the matches themselves. */
#ifndef JUMBLE_QUERY_COUNT_LISTED_H
#define JUMBLE_QUERY_COUNT_LISTED_H

#include "query/search/taker.h"
#include "query/search/toolbox.h"

/* Some vectors of a toolbox's list that are neighbours there. */
typedef struct jumble_listed_vectors {
    const jumble_toolbox *toolbox;
    size_t first; /* place */
    size_t count;
    const size_t *numbers; /* [count] in the list */
    double most_cost;      /* nanoseconds: nothing is shared if all would take longer */
    /* Called before each window is given to the queries that it matches, of which there may be up
     * to `count`. */
    void (*make_room)(void *context);
    jumble_taker taker;
    /* By the queries' numbers. Only those whose matches are all given get either. */
    jumble_explanation *explanations;
    void (*has_listed)(void *context, size_t query);
} jumble_listed_vectors;

/* It leaves out the vectors that are quicker to search for one by one. Equal vectors get each
 * window in the order of their numbers, until the taker refuses it for one. */
jumble_status jumble_list_vectors(const jumble_listed_vectors *listed,
                                  const jumble_monitor *monitor, jumble_error *error);

#endif
