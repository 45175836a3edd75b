#include "query/each/each.h"

#include "base/error.h"

static jumble_status refuse(jumble_cursor *cursor, jumble_error *error)
{
    (void)cursor; /* PLACEHOLDER */
    return JUMBLE_FAIL(error, JUMBLE_UNIMPLEMENTED, "this command is not built yet");
}

const jumble_row_maker jumble_count_maker = {.open = refuse};
const jumble_row_maker jumble_profile_maker = {.open = refuse};
