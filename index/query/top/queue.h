/* The cells that wait, in a heap with the best first. */
#ifndef JUMBLE_QUERY_TOP_QUEUE_H
#define JUMBLE_QUERY_TOP_QUEUE_H

#include "query/top/cell.h"

/* All zeros is an empty one. */
typedef struct jumble_cell_queue {
    jumble_top_cell *cells;
    size_t count;
    size_t capacity;
} jumble_cell_queue;

jumble_status jumble_queue_push(jumble_cell_queue *queue, jumble_cursor *cursor,
                                const jumble_top_cell *cell, jumble_error *error);
/* It is not empty. */
jumble_top_cell jumble_queue_pop(jumble_cell_queue *queue);

#endif
