/* The stored buckets of a text (paper §5, Step 0).
 *
 * A pair is a block of starts and a block of ends. Block bounds put a box around the differences in
 * height between them, and the pair is in the bucket of each cell that the box touches. A cell is a
 * distance in blocks, and 16 heights along each axis. So a window's pair is in the bucket of its
 * vector, at one of the two distances that its length allows.
 *
 * That is about 0.4 bytes per symbol and distance on DNA. The distances are stored from the least
 * on, as far as the budget goes. A popular cell keeps its bucket, which finds its windows. */
#ifndef JUMBLE_STORED_POPULARITY_BLOCK_BUCKETS_H
#define JUMBLE_STORED_POPULARITY_BLOCK_BUCKETS_H

#include "additive/split/buckets.h"
#include "stored/filter/bounds.h"

/* All zeros stores none. */
typedef struct jumble_block_buckets {
    jumble_bucket_stats stats;
    jumble_buckets buckets; /* a row is a block of starts, and a range a distance */
} jumble_block_buckets;

typedef struct jumble_block_bucket_plan {
    const jumble_text *text;
    const jumble_bounds *bounds;
    uint64_t shortest; /* length that needs a bucket: at most the longest run's */
    uint64_t budget;
    uint64_t scratch; /* bytes, for the pairs of one distance */
    const jumble_monitor *monitor;
} jumble_block_bucket_plan;

/* Fails as a task of jumble_parallel does. Free the buckets also on failure. */
jumble_status jumble_block_buckets_make(jumble_block_buckets *buckets,
                                        const jumble_block_bucket_plan *plan);

/* These two leave the `stats` to the caller, who sets them before loading. Some buckets are stored.
 * Free them also if loading fails. */
jumble_status jumble_block_buckets_save(const jumble_block_buckets *saved, const jumble_sink *sink,
                                        jumble_error *error);
jumble_status jumble_block_buckets_load(jumble_block_buckets *buckets, const jumble_text *text,
                                        jumble_source *source, jumble_error *error);

/* The rows of a vector's two buckets that have not been read yet. */
typedef struct jumble_bucket_reader {
    const uint32_t *next[2];
    const uint32_t *end[2];
} jumble_bucket_reader;

/* Starts at the block of offset `from`. Returns false if the length's buckets are not stored. */
bool jumble_bucket_reader_open(jumble_bucket_reader *reader, const jumble_block_buckets *buckets,
                               const jumble_probe *fine, uint64_t length, uint64_t from);

/* Which of the 64 blocks from `first` on are in the buckets. `first` rises from call to call. */
static inline uint64_t jumble_bucket_reader_take(jumble_bucket_reader *reader, uint64_t first)
{
    uint64_t blocks = 0;
    for (size_t i = 0; i < 2; i++) {
        const uint32_t *row = reader->next[i];
        for (; row < reader->end[i] && *row < first + 64; row++)
            blocks |= (uint64_t)(*row >= first) << *row % 64;
        reader->next[i] = row;
    }
    return blocks;
}

#endif
