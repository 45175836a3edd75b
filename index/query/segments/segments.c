#include "query/segments/segments.h"

#include "base/error.h"

static jumble_status refuse(jumble_cursor *cursor, jumble_error *error)
{
    (void)cursor; /* PLACEHOLDER */
    return JUMBLE_INVALID(error, "not built yet");
}

const jumble_row_maker jumble_segments_maker = {.open = refuse};
const jumble_row_maker jumble_islands_maker = {.open = refuse};
