/* Where a search puts the windows that match: in a count, a list, or the marks of a merge. */
#ifndef JUMBLE_QUERY_SEARCH_SINK_H
#define JUMBLE_QUERY_SEARCH_SINK_H

#include "text/area.h"

/* Each function returns whether to go on. */
typedef struct jumble_window_sink {
    /* The windows of a length at `offset` + i, for each bit i of `starts`, which is not 0. */
    bool (*take)(void *context, uint64_t offset, uint64_t starts, uint64_t length);
    /* All the windows of an area, which may have none. If this is NULL, `take` gets them, and those
     * of any one length come in order. */
    bool (*take_area)(void *context, jumble_area area);
    /* Unless it is NULL, windows between these two offsets are of no interest. They may move. */
    const uint64_t *covered;
    void *context;
    bool is_full; /* a function has said to stop */
    /* Takes back windows that `take_area` was given. Only a count can, so it may be NULL. */
    bool (*drop_area)(void *context, jumble_area area);
    /* Unless it is NULL, the sink only adds to this count, so a search may change that itself. */
    jumble_wide *total;
    bool wants_one; /* any one window fills it */
    /* Unless it is 0, a descent gives up with JUMBLE_ABORTED after so many cells and blocks. */
    uint64_t patience;
} jumble_window_sink;

/* Returns whether to go on. */
static inline bool jumble_sink_windows(jumble_window_sink *sink, uint64_t offset, uint64_t starts,
                                       uint64_t length)
{
    if (starts && !sink->take(sink->context, offset, starts, length))
        sink->is_full = true;
    return !sink->is_full;
}

#endif
