/* The longest run of one symbol in any range of offsets, in O(log n). A tree keeps it for aligned
 * blocks, and is filled as it is asked, so a small region costs little. Breaks are not seen. */
#ifndef JUMBLE_QUERY_TOP_REPEATS_H
#define JUMBLE_QUERY_TOP_REPEATS_H

#include "text/text.h"

#define JUMBLE_REPEATS_BYTES 0.125 /* per symbol */

/* All zeros may be freed. */
typedef struct jumble_repeats {
    const jumble_text *text;
    const jumble_class_reader *members; /* the symbols whose runs count, or NULL for all */
    struct jumble_links *nodes;
} jumble_repeats;

JUMBLE_MUST_CHECK bool jumble_repeats_init(jumble_repeats *repeats, const jumble_text *text,
                                           const jumble_class_reader *members);
/* The range is not empty. */
uint64_t jumble_repeats_longest(const jumble_repeats *repeats, uint64_t first, uint64_t end);
void jumble_repeats_free(jumble_repeats *repeats);

#endif
