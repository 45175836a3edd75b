/* Growing an array whose memory counts against a cursor. */
#ifndef JUMBLE_QUERY_TOP_ROOM_H
#define JUMBLE_QUERY_TOP_ROOM_H

#include "base/error.h"
#include "query/rows/cursor.h"

/* As jumble_reserve. */
static inline jumble_status jumble_claim_room(jumble_cursor *cursor, void *array, size_t *capacity,
                                              size_t needed, size_t item_size, jumble_error *error)
{
    if (needed <= *capacity)
        return JUMBLE_OK;
    needed = JUMBLE_MAX(needed, 2 * *capacity);
    JUMBLE_TRY(jumble_cursor_claim(cursor, (needed - *capacity) * item_size, error));
    return jumble_reserve(array, capacity, needed, item_size) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

#endif
