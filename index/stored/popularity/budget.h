/* What a budget allows, and what memory a build needs for it. All of it is known before the work.
 */
#ifndef JUMBLE_STORED_POPULARITY_BUDGET_H
#define JUMBLE_STORED_POPULARITY_BUDGET_H

#include "jumble.h"

/* Up to two blocks of bounds, every cell's bucket is most of the text. */
#define JUMBLE_SHORT_LENGTH 128

typedef struct jumble_budget {
    uint64_t bytes;
    uint64_t horizon;    /* the most lengths that the build will enumerate */
    double stored_bytes; /* at most */
    double thread_bytes; /* of scratch, at most */
} jumble_budget;

/* `asked` is 0 for the default. */
jumble_budget jumble_budget_for(uint32_t alphabet_size, uint64_t symbols, uint64_t asked);

/* The most vectors of one length that are worth counting when `room` bytes are left. */
size_t jumble_budget_rows(const jumble_budget *budget, uint64_t room, unsigned fields,
                          unsigned words);

#endif
