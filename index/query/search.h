/* Finding the windows that match one vector. */
#ifndef JUMBLE_QUERY_SEARCH_H
#define JUMBLE_QUERY_SEARCH_H

#include "index.h"

typedef struct jumble_search {
    const jumble_text *text;
    const jumble_index *index; /* may be NULL */
    const jumble_monitor *monitor;
    const uint64_t *counts;
    uint64_t length; /* their sum */
    uint64_t from;   /* windows at lesser offsets are skipped */
    /* Takes the matches at `offset` + i for each bit i of `starts`, which has at least one. They
     * come in order. Returns whether to go on. */
    bool (*take)(void *context, uint64_t offset, uint64_t starts);
    void *context;
} jumble_search;

jumble_status jumble_search_run(const jumble_search *search, jumble_error *error);

#endif
