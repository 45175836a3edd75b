#include "query/search/terrain.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

#define BLOCKS_AT_ONCE 1024
#define MARGIN 3 /* more than the rounding of the ramp, and of a block's first height */

static uint64_t blocks_of(const jumble_terrain *terrain, unsigned level)
{
    return (terrain->symbols >> jumble_level_shift(level)) + 1;
}

static void join_levels(jumble_terrain *terrain)
{
    for (unsigned level = 1; level < JUMBLE_BOUND_LEVELS; level++) {
        for (uint64_t block = 0; block < blocks_of(terrain, level); block++) {
            jumble_heights all = jumble_terrain_at(terrain, level - 1, 8 * block);
            for (uint64_t part = 1; part < 8; part++)
                all = jumble_heights_join(all,
                                          jumble_terrain_at(terrain, level - 1, 8 * block + part));
            terrain->heights[terrain->level_start[level] + block] = all;
        }
    }
}

jumble_status jumble_terrain_make(jumble_terrain *terrain, const jumble_text *text,
                                  const jumble_sum_reader *reader, double slope,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    *terrain = (jumble_terrain){.symbols = text->size.symbols};
    for (size_t i = 0; i < reader->part_count; i++) {
        int64_t weight = reader->parts[i].weight * (int64_t)reader->parts[i].overhang;
        *(weight < 0 ? &terrain->overhanging.low : &terrain->overhanging.high) += weight;
    }
    size_t count = 0;
    for (unsigned level = 0; level < JUMBLE_BOUND_LEVELS; level++) {
        terrain->level_start[level] = count;
        count += blocks_of(terrain, level);
    }
    if (!(terrain->heights = jumble_allocate(count, sizeof *terrain->heights)))
        return JUMBLE_NO_MEMORY(error);
    slope -= reader->lightest;
    int32_t ramp[64];
    for (int i = 0; i < 64; i++)
        ramp[i] = (int32_t)(slope * i);
    int64_t sum = 0;
    for (uint64_t block = 0, end = blocks_of(terrain, 0); block < end;) {
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        jumble_sum_relief reliefs[BLOCKS_AT_ONCE];
        size_t taken = JUMBLE_MIN(end - block, BLOCKS_AT_ONCE);
        text->kernels->weights->survey(reader, 64 * block, taken, ramp, reliefs);
        for (size_t i = 0; i < taken; i++, block++) {
            int64_t first = sum - (int64_t)(slope * (double)(int64_t)(64 * block));
            terrain->heights[block] =
                (jumble_heights){first + reliefs[i].low - MARGIN, first + reliefs[i].high + MARGIN};
            sum += reliefs[i].total;
        }
    }
    join_levels(terrain);
    return JUMBLE_OK;
}

void jumble_terrain_free(jumble_terrain *terrain)
{
    free(terrain->heights);
    terrain->heights = NULL;
}
