#include "query/top/queue.h"

#include "query/top/room.h"

#define CHILDREN 4

static void rise(jumble_top_cell *cells, size_t hole, const jumble_top_cell *cell)
{
    for (size_t parent;
         hole > 0 && jumble_cell_precedes(cell, &cells[parent = (hole - 1) / CHILDREN]);
         hole = parent)
        cells[hole] = cells[parent];
    cells[hole] = *cell;
}

jumble_status jumble_queue_push(jumble_cell_queue *queue, jumble_cursor *cursor,
                                const jumble_top_cell *cell, jumble_error *error)
{
    JUMBLE_TRY(jumble_claim_room(cursor, &queue->cells, &queue->capacity, queue->count + 1,
                                 sizeof *cell, error));
    rise(queue->cells, queue->count++, cell);
    return JUMBLE_OK;
}

/* The last cell usually belongs near the bottom, so the hole sinks all the way first. */
jumble_top_cell jumble_queue_pop(jumble_cell_queue *queue)
{
    jumble_top_cell *cells = queue->cells;
    jumble_top_cell best = cells[0];
    jumble_top_cell last = cells[--queue->count];
    size_t hole = 0;
    for (size_t first; (first = CHILDREN * hole + 1) < queue->count;) {
        size_t child = first;
        for (size_t other = first + 1; other < JUMBLE_MIN(first + CHILDREN, queue->count); other++)
            child = jumble_cell_precedes(&cells[other], &cells[child]) ? other : child;
        cells[hole] = cells[child];
        hole = child;
    }
    rise(cells, hole, &last);
    return best;
}
