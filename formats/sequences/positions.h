/* The position numbers and rulers that are pasted along with a sequence. */
#ifndef JUMBLE_FORMATS_SEQUENCES_POSITIONS_H
#define JUMBLE_FORMATS_SEQUENCES_POSITIONS_H

#include "base/span.h"

/* Of one record. Start from all zeros. */
struct positions {
    bool numbered;  /* a line had a number */
    bool has_shift; /* one of them was before or after sequence */
    bool disagree;  /* the latest does not follow from the sequence above it */
    uint64_t shift; /* the latest such number, less the length before its line or at its end */
};

/* Each takes a line that has no blanks at its ends. */

/* The size of the number that starts a line, with its blanks, or 0. What follows it is no digit, so
 * binary text in groups is safe even while the alphabet is unknown. */
size_t position_before(struct span line, uint64_t *position);
/* The same for the number that ends a line. */
size_t position_after(struct span line, uint64_t *position);
/* Notes a number that stands at the record's `length`. */
void positions_note(struct positions *positions, uint64_t position, uint64_t length);

/* Copies a line without its blanks, and without each number that counts the characters before it,
 * as where line ends were lost. Returns the size of the copy. */
size_t positions_copy_around(struct positions *positions, struct span line, uint64_t length,
                             char *out);

enum ruler {
    RULER_NONE,
    RULER_NUMBERS, /* 10 20 30, which may be sequence if there are no letters beside it */
    RULER_MARKS,   /* ....|....| */
};

/* For a line of numbers, it notes whether they lie near the record's `length`. */
enum ruler ruler_of(struct span line, uint64_t length, bool *is_near);

#endif
