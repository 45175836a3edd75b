/* Reverse complements. Counts ignore the order, so only the complement matters. */
#ifndef JUMBLE_TEXT_STRANDS_H
#define JUMBLE_TEXT_STRANDS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define JUMBLE_BASES 4

typedef enum jumble_strands {
    JUMBLE_FORWARD = 1,
    JUMBLE_REVERSE = 2,
    JUMBLE_BOTH_AT_ONCE = 3
} jumble_strands;

static inline unsigned jumble_complement(unsigned base)
{
    return JUMBLE_BASES - 1 - base;
}

/* Returns whether the complement is another vector. */
static inline bool jumble_complement_counts(const uint64_t *counts, uint64_t *complement)
{
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        complement[base] = counts[jumble_complement(base)];
    return memcmp(counts, complement, JUMBLE_BASES * sizeof *counts) != 0;
}

#endif
