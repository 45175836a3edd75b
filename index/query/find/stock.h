/* The stock: matches that a shared search has found before their query's turn.
 *
 * A round takes the next queries, lets them share passes as `count` does, and sorts what they match
 * by query and position. When the rows outgrow their room, a query that has too many keeps those
 * before a "horizon", and is searched by itself from there. If that is not enough, the last queries
 * wait for the next round. So memory is bounded, and every round serves at least one query. */
#ifndef JUMBLE_QUERY_FIND_STOCK_H
#define JUMBLE_QUERY_FIND_STOCK_H

#include "query/search/toolbox.h"

#define JUMBLE_NO_HORIZON UINT64_MAX

/* Set the first two fields, and leave the rest zero. */
typedef struct jumble_stock {
    const jumble_toolbox *toolbox;
    jumble_explanation *work; /* per query; the caller's */

    size_t first; /* the queries of the round */
    size_t end;
    size_t span;        /* how many the next may take, or 0 for all */
    size_t room;        /* rows */
    size_t most_each;   /* rows of one query */
    bool wants_all;     /* a caller has asked for more than its first page */
    uint64_t *horizons; /* per query of the round */
    uint64_t (
        *rows)[2]; /* the query in the round, and the offset; twice the length, and the strand */
    size_t count;
    size_t capacity;
    bool has_failed;
    bool has_horizons; /* any has been lowered. Until then they need not be read */

    /* A query's matches lie far apart, so this has the run at each multiple of 2^guide_shift. */
    size_t *guide;
    unsigned guide_shift;

    /* Of the queries that were searched alone. */
    size_t alone; /* 1 + the last query, if it was one of them; else 0 */
    size_t searched;
    double spent;    /* nanoseconds, by their counts of work */
    double patience; /* what they may spend before sharing is considered again */
} jumble_stock;

/* One query's part of the stock: all its matches that start before the horizon, in order. */
typedef struct jumble_stocked {
    const uint64_t (*next)[2];
    const uint64_t (*end)[2];
    uint64_t horizon;
} jumble_stocked;

/* The most that a stock and its searches take. */
uint64_t jumble_stock_footprint(const jumble_text *text, const jumble_query_list *list);

/* Begins a round if it is due. `wanted` is how many matches the caller asks for at first. The part
 * lasts until the next call. */
jumble_status jumble_stock_take(jumble_stock *stock, size_t query, size_t wanted,
                                const jumble_monitor *monitor, jumble_stocked *part,
                                jumble_error *error);
/* Moves a part's windows to a page, until that is full. */
void jumble_stock_fill(const jumble_stock *stock, jumble_stocked *part, jumble_page *page);
void jumble_stock_free(jumble_stock *stock);

static inline uint64_t jumble_stocked_offset(const uint64_t row[2])
{
    return row[0] % (2 * JUMBLE_MAX_LENGTH);
}

#endif
