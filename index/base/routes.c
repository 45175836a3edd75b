/* Naming the parts of an explanation. */
#include "base/memory.h"

const char *jumble_route_name(jumble_route route)
{
    static const char *const names[] = {"impossible", "boundary", "stored", "bucket",       "scan",
                                        "pass",       "threesum", "built",  "stored-bucket"};
    return (size_t)route < JUMBLE_COUNT_OF(names) ? names[route] : "unknown";
}

const char *jumble_cell_name(jumble_cell cell)
{
    static const char *const names[] = {"none", "popular", "unpopular"};
    return (size_t)cell < JUMBLE_COUNT_OF(names) ? names[cell] : "unknown";
}
