/* Reverse complements. Counts ignore the order, so only the complement matters. */
#ifndef JUMBLE_TEXT_STRANDS_H
#define JUMBLE_TEXT_STRANDS_H

#include <string.h>

#include "base/error.h"
#include "text/text.h"

#define JUMBLE_BASES 4

static inline jumble_status jumble_check_strands(const jumble_text *text,
                                                 const jumble_queries *queries, jumble_error *error)
{
    const char *name = text->alphabet.name;
    if (!queries->both_strands || strcmp(name, "dna") == 0 || strcmp(name, "gc") == 0)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "--both-strands needs alphabet dna or gc, not %s", name);
}

/* Whether the reverse strand can add any window. In `gc` each symbol is its own complement. */
static inline bool jumble_has_two_strands(const jumble_text *text, const jumble_queries *queries)
{
    return queries->both_strands && text->alphabet.size == JUMBLE_BASES;
}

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
