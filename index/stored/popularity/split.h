/* What the popularity split (paper §5, additive/split/) stores of a text, within a budget of bytes.
 *
 * The prefixes are cut into cells, and a cell of vectors is as popular as the number of pairs of
 * those that sum into it (popularity.h). Popular cells have stored answers. Any other is searched
 * for in its bucket (query/search/vector.c). Block bounds find a bucket again as quickly as a
 * stored one is read, so only the forced methods store buckets (block_buckets.h).
 *
 * The budget goes first to the short lengths, whole, since bounds as wide as the window prune
 * nothing. Then to every length, if the text is repetitive. What is left sets the threshold. */
#ifndef JUMBLE_STORED_POPULARITY_SPLIT_H
#define JUMBLE_STORED_POPULARITY_SPLIT_H

#include "stored/popularity/block_buckets.h"
#include "stored/popularity/cells.h"
#include "stored/popularity/patterns.h"

/* All zeros stores nothing. */
typedef struct jumble_text_split {
    uint64_t whole;               /* up to this length, a cell that is not stored is empty */
    uint64_t horizon;             /* the greatest length that has stored cells */
    jumble_cell_answers *lengths; /* [horizon], from length 1 */
    jumble_patterns patterns;
    jumble_block_buckets buckets; /* the index saves and loads these, as a part of their own */
} jumble_text_split;

typedef enum jumble_verdict {
    JUMBLE_UNPOPULAR,
    JUMBLE_ABSENT,
    JUMBLE_PRESENT, /* in an unknown number of windows */
    JUMBLE_COUNTED
} jumble_verdict;

/* The vector is packable, and its length is from 1 to the longest run's. `windows` may be NULL, and
 * is set only for JUMBLE_COUNTED. */
static inline jumble_verdict jumble_text_split_look_up(const jumble_text_split *split,
                                                       const uint64_t *counts, uint64_t length,
                                                       uint64_t *windows)
{
    if (length <= split->horizon) {
        const jumble_cell_answers *answers = &split->lengths[length - 1];
        uint64_t key[JUMBLE_MAX_KEY_WORDS];
        jumble_pack(&answers->packing, counts, key);
        unsigned place = jumble_cell_split(&answers->packing, key);
        const uint64_t *cell = jumble_table_find(&answers->cells, key);
        if (cell[0] >> place & 1) {
            if (!windows || answers->count_bits == 0)
                return JUMBLE_PRESENT;
            *windows = jumble_cell_windows(answers, cell, place);
            return JUMBLE_COUNTED;
        }
        if (cell[0] || length <= split->whole)
            return JUMBLE_ABSENT;
    }
    if (!jumble_patterns_cover(&split->patterns, length))
        return JUMBLE_UNPOPULAR;
    return jumble_patterns_have(&split->patterns, counts, length) ? JUMBLE_PRESENT : JUMBLE_ABSENT;
}

/* `options` has a number of threads and a limit on memory. Fails as a task of jumble_parallel does.
 * The caller frees the split, also on failure. */
jumble_status jumble_text_split_build(jumble_text_split *split, const jumble_text *text,
                                      const jumble_bounds *bounds,
                                      const jumble_build_options *options,
                                      const jumble_monitor *monitor, jumble_build_stats *stats);
void jumble_text_split_free(jumble_text_split *split);

jumble_status jumble_text_split_save(const jumble_text_split *split, const jumble_sink *sink,
                                     jumble_error *error);
/* The caller frees the split, also on failure. It has no stored answers yet. */
jumble_status jumble_text_split_load(jumble_text_split *split, const jumble_text *text,
                                     jumble_source *source, jumble_error *error);

#endif
