/* Where a search that many queries share puts their matches. */
#ifndef JUMBLE_QUERY_SEARCH_TAKER_H
#define JUMBLE_QUERY_SEARCH_TAKER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct jumble_taker {
    /* Matches come in any order, and one may come for each strand. They lie within the scope. It
     * returns false if the query, given by its number, has no use for matches that start there. */
    bool (*take)(void *context, size_t query, uint64_t offset, uint64_t length, bool reverse);
    void *context;
} jumble_taker;

#endif
