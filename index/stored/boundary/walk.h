/* One run, prepared for the search for its most ones per length: its prefix counts for the leaves,
 * and a pyramid of bounds on its heights (text/trend.h). Level 0 has blocks of 64 positions, and
 * each level's blocks are JUMBLE_FANOUT times as long. The fewest ones are found as the most ones
 * of the complement.
 *
 * Zeros pad the run to whole blocks. A window that hangs over the end then has no more ones than
 * the last window of its length, so it is harmless. */
#ifndef JUMBLE_STORED_BOUNDARY_WALK_H
#define JUMBLE_STORED_BOUNDARY_WALK_H

#include "kernel/kernel.h"
#include "text/trend.h"

#define JUMBLE_MAX_LEVELS 8 /* 64 * 16^8 positions is more than JUMBLE_MAX_LENGTH */

/* Heights are scaled to within 2^27. Missing blocks and valleys are set so far off that any bound
 * which involves one is below this, and every other bound is above it. */
#define JUMBLE_NO_BOUND (-(1 << 28) - (1 << 20))

#define JUMBLE_FAR_OFF (1 << 29)

/* Bounds on the heights at one slope. Lows and valleys are rounded down, and highs up. */
typedef struct jumble_pyramid {
    jumble_level levels[JUMBLE_MAX_LEVELS];
    int64_t slope;
    unsigned shift;    /* heights are in units of 2^(shift - JUMBLE_TREND_BITS) */
    int16_t climb[64]; /* of the slope over each of 0 to 63 positions, in 256ths, rounded up */
} jumble_pyramid;

/* All zeros is an empty one. It keeps its memory from run to run. */
typedef struct jumble_walk {
    const jumble_bits *bits;
    uint64_t offset;
    uint64_t length;
    uint64_t flip; /* all ones for the complement */

    jumble_leaf_string string;
    unsigned level_count; /* 0 for a run too short to be worth pruning */
    size_t blocks[JUMBLE_MAX_LEVELS + 1];
    jumble_pyramid pyramid; /* at the run's mean slope */

    uint8_t *arena;
    size_t arena_size;
} jumble_walk;

/* Prepares `length` bits from `offset` on. Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_walk_prepare(jumble_walk *walk, const jumble_bits *bits,
                                           uint64_t offset, uint64_t length, bool complement,
                                           unsigned threads);
void jumble_walk_free(jumble_walk *walk);

/* Further pyramids of a walk that has one. The first gives the numbers that one takes, and the
 * second lays it out in them. Once level 0 has its bounds, the third makes the levels above. */
size_t jumble_pyramid_size(const jumble_walk *walk);
void jumble_pyramid_lay_out(jumble_pyramid *pyramid, const jumble_walk *walk, int32_t *room);
void jumble_pyramid_raise(const jumble_pyramid *pyramid, const jumble_walk *walk);
/* Fills one that is laid out, for a slope from 0 to JUMBLE_TREND_ONE. */
void jumble_pyramid_fill(jumble_pyramid *pyramid, const jumble_walk *walk, int64_t slope);

/* A block of a level has 2^this positions. */
static inline unsigned jumble_block_bits(unsigned level)
{
    return 6 + level * JUMBLE_FANOUT_BITS;
}

/* The symbols of a block of level 0. */
static inline uint64_t jumble_walk_word(const jumble_walk *walk, size_t block)
{
    return (jumble_word_at(walk->bits->words, walk->offset + block * 64) ^ walk->flip) &
           jumble_low_mask(walk->length - block * 64);
}

static inline uint64_t jumble_walk_valleys(const jumble_walk *walk, size_t block)
{
    uint64_t word = jumble_walk_word(walk, block);
    return word & ~(word << 1 | (block > 0 ? jumble_walk_word(walk, block - 1) >> 63 : 0));
}

/* The ones before a position of the run. */
static inline uint64_t jumble_walk_ones(const jumble_walk *walk, uint64_t position)
{
    uint64_t sampled = walk->string.block_prefix[position / 64];
    return sampled + (uint8_t)(walk->string.prefix[position] - sampled);
}

#endif
