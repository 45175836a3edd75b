#include "stored/boundary/walk.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"

#define HEIGHT_LIMIT (INT64_C(1) << 27)
#define BLOCKS_PER_TASK 2048
/* Below this many blocks, the bounds cost more than the leaves that they save. */
#define LEAST_BLOCKS_TO_PRUNE 20

/* The children of the last block, and the two blocks that each one's windows may end in. */
static size_t padded(size_t blocks)
{
    return (blocks / JUMBLE_FANOUT + 3) * JUMBLE_FANOUT;
}

static void count_blocks(jumble_walk *walk)
{
    walk->blocks[0] = walk->length / 64 + 1;
    walk->level_count = 0;
    while (walk->blocks[0] >= LEAST_BLOCKS_TO_PRUNE && walk->blocks[walk->level_count] > 1) {
        size_t below = walk->blocks[walk->level_count++];
        walk->blocks[walk->level_count] = (below + JUMBLE_FANOUT - 1) / JUMBLE_FANOUT;
    }
}

size_t jumble_pyramid_size(const jumble_walk *walk)
{
    size_t size = 0;
    for (unsigned level = 0; level < walk->level_count; level++)
        size += 3 * padded(walk->blocks[level]);
    return size;
}

void jumble_pyramid_lay_out(jumble_pyramid *pyramid, const jumble_walk *walk, int32_t *room)
{
    for (unsigned level = 0; level < walk->level_count; level++) {
        size_t count = padded(walk->blocks[level]);
        pyramid->levels[level] = (jumble_level){room, room + count, room + 2 * count};
        room += 3 * count;
    }
}

static bool lay_out(jumble_walk *walk)
{
    size_t blocks = walk->blocks[0];
    size_t prefix_size = (blocks + 2) * 64; /* a block more at each end */
    size_t size = 63 + prefix_size + 2 * blocks * sizeof(uint64_t) +
                  jumble_pyramid_size(walk) * sizeof(int32_t);
    if (size > walk->arena_size) {
        free(walk->arena);
        walk->arena = jumble_allocate(size, 1);
        walk->arena_size = walk->arena ? size : 0;
        if (!walk->arena)
            return false;
    }
    uint8_t *aligned = walk->arena + -(uintptr_t)walk->arena % 64;
    memset(aligned, 0, 64);
    walk->string.prefix = aligned + 64;
    int32_t *room = (int32_t *)(aligned + prefix_size);
    jumble_pyramid_lay_out(&walk->pyramid, walk, room);
    walk->string.block_prefix = (uint64_t *)(room + jumble_pyramid_size(walk));
    walk->string.starts = walk->string.block_prefix + blocks;
    return true;
}

static uint64_t ones_before(const jumble_walk *walk, uint64_t position)
{
    uint64_t ones = jumble_bits_rank(walk->bits, walk->offset + position) -
                    jumble_bits_rank(walk->bits, walk->offset);
    return walk->flip ? position - ones : ones;
}

/* Picks the finest scale at which every height fits. */
static void set_slope(jumble_pyramid *pyramid, const jumble_walk *walk, int64_t slope)
{
    const uint64_t stride = 4096;
    int64_t farthest = 0;
    for (uint64_t at = 0; at <= walk->length; at += stride) {
        int64_t height = llabs(jumble_height(slope, ones_before(walk, at), at));
        farthest = JUMBLE_MAX(farthest, height);
    }
    farthest += (int64_t)stride * JUMBLE_TREND_ONE;
    for (pyramid->shift = 0; farthest >> pyramid->shift >= HEIGHT_LIMIT - 1;)
        pyramid->shift++;
    pyramid->slope = slope;
    for (int64_t i = 0; i < 64; i++)
        pyramid->climb[i] = (int16_t)(-(-slope * i >> (JUMBLE_TREND_BITS - 8)));
}

static void write_prefix(uint8_t prefix[64], uint64_t word, uint64_t ones)
{
    const uint64_t each = 0x0101010101010101;
    for (size_t i = 0; i < 64; i += 8, word >>= 8) {
        uint64_t spread = (((word & 0xff) * each & 0x8040201008040201) + 0x7f * each) >> 7 & each;
        /* The top bit is added apart, so that no byte carries into the next. */
        uint64_t eight = ((spread << 8) + (ones & 0x7f)) * each ^ (ones & 0x80) * each;
        memcpy(prefix + i, &eight, sizeof eight);
        ones += jumble_popcount(word & 0xff);
    }
}

static void write_bounds(const jumble_pyramid *pyramid, size_t block, jumble_relief relief,
                         uint64_t ones)
{
    int64_t height = jumble_height(pyramid->slope, ones, block * 64);
    const jumble_level *level = &pyramid->levels[0];
    level->low[block] = (int32_t)((height + relief.low) >> pyramid->shift);
    level->high[block] = -(int32_t)(-(height + relief.high) >> pyramid->shift);
    level->valley[block] = relief.valley > JUMBLE_NO_VALLEY
                               ? JUMBLE_FAR_OFF
                               : (int32_t)((height + relief.valley) >> pyramid->shift);
}

struct filling {
    const jumble_walk *walk;
    jumble_trend trend;
};

static jumble_status fill_blocks(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const struct filling *filling = context;
    const jumble_walk *walk = filling->walk;
    size_t first = task * BLOCKS_PER_TASK;
    size_t end = JUMBLE_MIN(first + BLOCKS_PER_TASK, walk->blocks[0]);
    uint64_t ones = first ? ones_before(walk, first * 64) : 0;
    uint64_t before = first ? jumble_walk_word(walk, first - 1) >> 63 : 0;
    for (size_t block = first; block < end; block++) {
        uint64_t word = jumble_walk_word(walk, block);
        write_prefix(walk->string.prefix + block * 64, word, ones);
        walk->string.block_prefix[block] = ones;
        walk->string.starts[block] = (word & ~(word << 1 | before)) | 1;
        if (walk->level_count > 0)
            write_bounds(&walk->pyramid, block, jumble_trend_relief(&filling->trend, word, before),
                         ones);
        ones += jumble_popcount(word);
        before = word >> 63;
    }
    if (end == walk->blocks[0])
        memset(walk->string.prefix + end * 64, (uint8_t)ones, 64);
    return JUMBLE_OK;
}

static void raise_level(const jumble_level *below, const jumble_level *level, size_t blocks)
{
    for (size_t block = 0; block < blocks; block++) {
        int32_t low = INT32_MAX;
        int32_t high = INT32_MIN;
        int32_t valley = INT32_MAX;
        for (size_t i = block * JUMBLE_FANOUT; i < (block + 1) * JUMBLE_FANOUT; i++) {
            low = JUMBLE_MIN(low, below->low[i]);
            high = JUMBLE_MAX(high, below->high[i]);
            valley = JUMBLE_MIN(valley, below->valley[i]);
        }
        level->low[block] = low;
        level->high[block] = high;
        level->valley[block] = valley;
    }
}

void jumble_pyramid_raise(const jumble_pyramid *pyramid, const jumble_walk *walk)
{
    for (unsigned i = 0; i < walk->level_count; i++) {
        const jumble_level *level = &pyramid->levels[i];
        if (i > 0)
            raise_level(level - 1, level, walk->blocks[i]);
        for (size_t block = walk->blocks[i]; block < padded(walk->blocks[i]); block++) {
            level->low[block] = level->high[block] = -JUMBLE_FAR_OFF;
            level->valley[block] = JUMBLE_FAR_OFF;
        }
    }
}

void jumble_pyramid_fill(jumble_pyramid *pyramid, const jumble_walk *walk, int64_t slope)
{
    jumble_trend trend;
    jumble_trend_init(&trend, slope);
    set_slope(pyramid, walk, slope);
    for (uint64_t block = 0, before = 0; block < walk->blocks[0]; block++) {
        uint64_t word = jumble_walk_word(walk, block);
        write_bounds(pyramid, block, jumble_trend_relief(&trend, word, before),
                     walk->string.block_prefix[block]);
        before = word >> 63;
    }
    jumble_pyramid_raise(pyramid, walk);
}

bool jumble_walk_prepare(jumble_walk *walk, const jumble_bits *bits, uint64_t offset,
                         uint64_t length, bool complement, unsigned threads)
{
    walk->bits = bits;
    walk->offset = offset;
    walk->length = length;
    walk->flip = complement ? UINT64_MAX : 0;
    count_blocks(walk);
    if (!lay_out(walk))
        return false;
    struct filling filling; /* not zeroed, since a text may have millions of short runs */
    filling.walk = walk;
    if (walk->level_count > 0) {
        set_slope(&walk->pyramid, walk, jumble_slope(ones_before(walk, length), length));
        jumble_trend_init(&filling.trend, walk->pyramid.slope);
    }
    jumble_parallel(threads, (walk->blocks[0] - 1) / BLOCKS_PER_TASK + 1, fill_blocks, &filling);
    jumble_pyramid_raise(&walk->pyramid, walk);
    return true;
}

void jumble_walk_free(jumble_walk *walk)
{
    free(walk->arena);
    walk->arena = NULL;
    walk->arena_size = 0;
}
