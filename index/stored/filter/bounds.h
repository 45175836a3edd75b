/* Block bounds: along each axis, the least height (text/trend.h) in each block of offsets, and the
 * width of their range. A window's vector fixes the difference in height between its ends, so most
 * blocks can be ruled out as starts.
 *
 * Heights are rounded down and kept modulo 2^8 for fine blocks and 2^16 for coarse ones. Wrapping
 * can only let a block through, never rule it out. The space is 0.04 bytes per symbol and axis. */
#ifndef JUMBLE_STORED_FILTER_BOUNDS_H
#define JUMBLE_STORED_FILTER_BOUNDS_H

#include "text/text.h"
#include "text/trend.h"

#define JUMBLE_FINE_BLOCK 64
#define JUMBLE_COARSE_BLOCK 512

/* Level 0 is the fine blocks, and level 1 the coarse ones. Each level's are 8 times as long. */
#define JUMBLE_BOUND_LEVELS 12
#define JUMBLE_GROUP_LEVEL 2 /* that of a jumble_group */

static inline unsigned jumble_level_shift(unsigned level)
{
    return 6 + 3 * level;
}

/* The least and the greatest height, both rounded down. */
typedef struct jumble_heights {
    int64_t low;
    int64_t high;
} jumble_heights;

typedef struct jumble_axis_bounds {
    uint16_t *coarse_low;
    uint16_t *coarse_width;
    uint8_t *fine_low;
    uint8_t *fine_width;
} jumble_axis_bounds;

typedef struct jumble_bounds {
    unsigned axes;
    int64_t slope[JUMBLE_MAX_AXES];
    jumble_axis_bounds axis[JUMBLE_MAX_AXES];
    uint8_t *storage; /* holds all the arrays */
    size_t storage_size;
    /* For a text of planes: the higher levels, by block and then by axis. They are not saved. */
    jumble_heights *upper;
    size_t upper_start[JUMBLE_BOUND_LEVELS];
} jumble_bounds;

/* The caller frees the bounds, also on failure. */
jumble_status jumble_bounds_build(jumble_bounds *bounds, const jumble_text *text, unsigned threads,
                                  const jumble_monitor *monitor, jumble_error *error);
jumble_status jumble_bounds_load(jumble_bounds *bounds, const jumble_text *text,
                                 jumble_source *source, jumble_error *error);
jumble_status jumble_bounds_save(const jumble_bounds *bounds, const jumble_sink *sink,
                                 jumble_error *error);
void jumble_bounds_free(jumble_bounds *bounds);

/* The least level whose one block holds every position. */
static inline unsigned jumble_top_level(const jumble_text *text)
{
    unsigned level = JUMBLE_GROUP_LEVEL;
    while (text->size.symbols >> jumble_level_shift(level))
        level++;
    return level;
}

/* For a text of planes. A block past the last stands for the last. */
static inline jumble_heights jumble_bounds_at(const jumble_bounds *bounds, const jumble_text *text,
                                              unsigned axis, unsigned level, uint64_t block)
{
    block = JUMBLE_MIN(block, text->size.symbols >> jumble_level_shift(level));
    if (level >= JUMBLE_GROUP_LEVEL)
        return bounds->upper[bounds->upper_start[level] + block * bounds->axes + axis];
    /* The height of the block's first position undoes the wrapping. */
    const jumble_axis_bounds *stored = &bounds->axis[axis];
    uint64_t position = block << jumble_level_shift(level);
    uint64_t ones = jumble_bits_rank(&text->planes[axis], position);
    int64_t first = jumble_height(bounds->slope[axis], ones, position) >> JUMBLE_TREND_BITS;
    int64_t low = level ? first - (uint16_t)(first - stored->coarse_low[block])
                        : first - (uint8_t)(first - stored->fine_low[block]);
    return (jumble_heights){
        low, low + (level ? stored->coarse_width[block] : stored->fine_width[block])};
}

static inline jumble_heights jumble_heights_join(jumble_heights a, jumble_heights b)
{
    return (jumble_heights){JUMBLE_MIN(a.low, b.low), JUMBLE_MAX(a.high, b.high)};
}

/* Makes the probes for windows of `length` symbols, `on_axis` of which lie on each axis. */
void jumble_bounds_aim(const jumble_bounds *bounds, uint64_t length, const uint64_t *on_axis,
                       jumble_probe *coarse, jumble_probe *fine);

#endif
