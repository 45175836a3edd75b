/* Stored answers at every length, for runs that have few vectors per length.
 *
 * The vectors of a length, less the vector of the run's prefix of that length, are its pattern. A
 * repetitive run has few patterns, so a length takes two bytes. Only presence is kept. */
#ifndef JUMBLE_STORED_POPULARITY_PATTERNS_H
#define JUMBLE_STORED_POPULARITY_PATTERNS_H

#include "base/table.h"
#include "text/packing.h"

#define JUMBLE_MAX_PATTERNS 65536

typedef struct jumble_patterned_run {
    uint64_t offset;
    uint64_t symbols;
    uint64_t longest; /* window */
    uint64_t first;   /* in `of_length`, for the least length that has a pattern */
} jumble_patterned_run;

/* All zeros has no patterns. */
typedef struct jumble_patterns {
    jumble_packing packing;
    uint64_t shortest;          /* length that has patterns */
    jumble_patterned_run *runs; /* [run_count] those that long, longest first */
    size_t run_count;
    uint16_t *of_length; /* [length_count] */
    size_t length_count;
    uint64_t *starts; /* [count + 1] in keys */
    size_t count;
    uint64_t *keys; /* each pattern's are sorted; words are subtracted modulo 2^64 */
} jumble_patterns;

/* Lists the runs, and makes no array but that. Free the patterns also on failure. */
JUMBLE_MUST_CHECK bool jumble_patterns_lay_out(jumble_patterns *patterns, const jumble_text *text,
                                               uint64_t shortest);
void jumble_patterns_free(jumble_patterns *patterns);
uint64_t jumble_patterns_bytes(const jumble_patterns *patterns);

static inline bool jumble_patterns_cover(const jumble_patterns *patterns, uint64_t length)
{
    return patterns->count > 0 && length >= patterns->shortest;
}

/* In these two, the patterns cover the length, which is at most the longest run's. */
bool jumble_patterns_have(const jumble_patterns *patterns, const uint64_t *counts, uint64_t length);
/* Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_patterns_distinct(const jumble_patterns *patterns, uint64_t length,
                                                uint64_t *vectors);

jumble_status jumble_patterns_save(const jumble_patterns *patterns, const jumble_sink *sink,
                                   jumble_error *error);
/* Free the patterns also on failure. */
jumble_status jumble_patterns_load(jumble_patterns *patterns, const jumble_text *text,
                                   jumble_source *source, jumble_error *error);

#endif
