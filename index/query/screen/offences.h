/* The positions of a design that lie in an offending stretch, as a bit each. */
#ifndef JUMBLE_QUERY_SCREEN_OFFENCES_H
#define JUMBLE_QUERY_SCREEN_OFFENCES_H

#include "query/screen/design.h"

/* All zeros may be freed. */
typedef struct jumble_offences {
    uint64_t *words;
    size_t capacity;
    uint64_t length;
    uint64_t start; /* of a stretch that is still growing, and has no bits yet */
    uint64_t end;
} jumble_offences;

JUMBLE_MUST_CHECK bool jumble_offences_clear(jumble_offences *marks, jumble_design *design);
void jumble_offences_flush(jumble_offences *marks);

/* The stretch may wrap. A series whose starts rise takes constant time for each, and a word per 64
 * positions. */
static inline void jumble_offences_add(jumble_offences *marks, uint64_t start, uint64_t end)
{
    if (start < marks->start || start > marks->end) {
        jumble_offences_flush(marks);
        marks->start = start;
    }
    marks->end = JUMBLE_MAX(marks->end, end);
}

/* Finds the first marked stretch from `*end` on. Start with 0. */
bool jumble_offences_next(jumble_offences *marks, uint64_t *start, uint64_t *end);

#endif
