/* An engine searches for some kind of range more quickly than the descent (descent.h) can. The
 * table in matcher.c lists them, and the first that fits gets the area. */
#ifndef JUMBLE_QUERY_SEARCH_ENGINE_H
#define JUMBLE_QUERY_SEARCH_ENGINE_H

#include "query/search/matcher.h"

/* An area is not empty. It lies within the text, the scope and the matcher's lengths, but may hold
 * many runs. The matcher is of a range that has no anchor. */
typedef struct jumble_searcher {
    /* Unless it is NULL, it is called once for each matcher, and may make a state for it. */
    jumble_status (*prepare)(const jumble_matcher *matcher, void **state,
                             const jumble_monitor *monitor, jumble_error *error);
    void (*release)(void *state); /* of a state that is not NULL, also after a failure */
    bool (*fits)(const jumble_matcher *matcher, const void *state, jumble_area area,
                 const jumble_window_sink *sink);
    /* Gives the sink the windows that meet the whole predicate, and adds to the matcher's work. */
    jumble_status (*search)(const jumble_matcher *matcher, void *state, jumble_area area,
                            jumble_window_sink *sink, const jumble_monitor *monitor,
                            jumble_error *error);
} jumble_searcher;

/* Each is defined in the folder of its name. */
extern const jumble_searcher jumble_linear_engine;
extern const jumble_searcher jumble_mass_engine;
extern const jumble_searcher jumble_near_engine;

#endif
