#include "stored/filter/bounds.h"

#include <stdlib.h>

#include "base/parallel.h"
#include "base/serial.h"

#define FINE_PER_COARSE (JUMBLE_COARSE_BLOCK / JUMBLE_FINE_BLOCK)
#define FINE_PER_TASK 4096 /* a multiple of FINE_PER_COARSE */

struct build {
    const jumble_text *text;
    const jumble_bounds *bounds;
    const jumble_monitor *monitor;
    jumble_trend trend[JUMBLE_MAX_AXES];
};

/* A probe reads 65 blocks from any block that holds an offset. */
static size_t array_length(const jumble_text *text, size_t block_size)
{
    return text->size.symbols / block_size + 65;
}

static jumble_status lay_out(jumble_bounds *bounds, const jumble_text *text, jumble_error *error)
{
    size_t coarse = array_length(text, JUMBLE_COARSE_BLOCK);
    size_t fine = array_length(text, JUMBLE_FINE_BLOCK);
    size_t per_axis = 2 * coarse * sizeof(uint16_t) + 2 * fine;
    *bounds = (jumble_bounds){.axes = text->axes, .storage_size = text->axes * per_axis};
    bounds->storage = jumble_allocate(bounds->storage_size, 1);
    if (!bounds->storage)
        return JUMBLE_NO_MEMORY(error);
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, 0, text->size.symbols, counts);
    for (unsigned axis = 0; axis < bounds->axes; axis++) {
        uint16_t *wide = (uint16_t *)(bounds->storage + axis * per_axis);
        uint8_t *narrow = (uint8_t *)(wide + 2 * coarse);
        bounds->axis[axis] = (jumble_axis_bounds){wide, wide + coarse, narrow, narrow + fine};
        bounds->slope[axis] =
            jumble_slope(jumble_axis_count(text, axis, counts), text->size.symbols);
    }
    return JUMBLE_OK;
}

static void fill_axis(const struct build *build, unsigned axis, size_t first, size_t end,
                      uint64_t ones)
{
    const jumble_axis_bounds out = build->bounds->axis[axis];
    int64_t height = jumble_height(build->bounds->slope[axis], ones, first * JUMBLE_FINE_BLOCK);
    for (size_t block = first; block < end;) {
        size_t coarse = block / FINE_PER_COARSE;
        int64_t coarse_low = INT64_MAX;
        int64_t coarse_high = INT64_MIN;
        for (size_t stop = JUMBLE_MIN(block + FINE_PER_COARSE, end); block < stop; block++) {
            jumble_relief relief = jumble_trend_relief(
                &build->trend[axis], jumble_axis_word(build->text, axis, block), 0);
            int64_t low = (height + relief.low) >> JUMBLE_TREND_BITS;
            int64_t high = (height + relief.high) >> JUMBLE_TREND_BITS;
            out.fine_low[block] = (uint8_t)low;
            out.fine_width[block] = (uint8_t)(high - low);
            coarse_low = JUMBLE_MIN(coarse_low, low);
            coarse_high = JUMBLE_MAX(coarse_high, high);
            height += relief.rise;
        }
        out.coarse_low[coarse] = (uint16_t)coarse_low;
        out.coarse_width[coarse] = (uint16_t)(coarse_high - coarse_low);
    }
}

static jumble_status fill_blocks(void *context, size_t task, unsigned worker)
{
    (void)worker;
    const struct build *build = context;
    size_t blocks = build->text->size.symbols / JUMBLE_FINE_BLOCK + 1;
    size_t first = task * FINE_PER_TASK;
    if (!jumble_proceed(build->monitor, (double)first / (double)blocks))
        return JUMBLE_CANCELLED;
    uint64_t before[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(build->text, 0, first * JUMBLE_FINE_BLOCK, before);
    for (unsigned axis = 0; axis < build->bounds->axes; axis++)
        fill_axis(build, axis, first, JUMBLE_MIN(first + FINE_PER_TASK, blocks),
                  jumble_axis_count(build->text, axis, before));
    return JUMBLE_OK;
}

static jumble_status add_upper_levels(jumble_bounds *bounds, const jumble_text *text,
                                      jumble_error *error)
{
    if (!jumble_text_is_planar(text))
        return JUMBLE_OK;
    unsigned top = jumble_top_level(text);
    size_t count = 0;
    for (unsigned level = JUMBLE_GROUP_LEVEL; level <= top; level++) {
        bounds->upper_start[level] = count;
        count += ((text->size.symbols >> jumble_level_shift(level)) + 1) * bounds->axes;
    }
    jumble_heights *next = bounds->upper = jumble_allocate(count, sizeof *next);
    if (!next)
        return JUMBLE_NO_MEMORY(error);
    for (unsigned level = JUMBLE_GROUP_LEVEL; level <= top; level++) {
        for (uint64_t block = 0; block <= text->size.symbols >> jumble_level_shift(level);
             block++) {
            for (unsigned axis = 0; axis < bounds->axes; axis++, next++) {
                *next = (jumble_heights){INT64_MAX, INT64_MIN};
                for (uint64_t child = 8 * block; child < 8 * block + 8; child++)
                    *next = jumble_heights_join(
                        *next, jumble_bounds_at(bounds, text, axis, level - 1, child));
            }
        }
    }
    return JUMBLE_OK;
}

jumble_status jumble_bounds_build(jumble_bounds *bounds, const jumble_text *text, unsigned threads,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    JUMBLE_TRY(lay_out(bounds, text, error));
    struct build build = {.text = text, .bounds = bounds, .monitor = monitor};
    for (unsigned axis = 0; axis < bounds->axes; axis++)
        jumble_trend_init(&build.trend[axis], bounds->slope[axis]);
    size_t tasks = text->size.symbols / JUMBLE_FINE_BLOCK / FINE_PER_TASK + 1;
    JUMBLE_TRY(jumble_task_outcome(jumble_parallel(threads, tasks, fill_blocks, &build), error));
    return add_upper_levels(bounds, text, error);
}

jumble_status jumble_bounds_load(jumble_bounds *bounds, const jumble_text *text,
                                 jumble_source *source, jumble_error *error)
{
    JUMBLE_TRY(lay_out(bounds, text, error));
    JUMBLE_TRY(jumble_read(source, bounds->storage, bounds->storage_size, error));
    return add_upper_levels(bounds, text, error);
}

jumble_status jumble_bounds_save(const jumble_bounds *bounds, const jumble_sink *sink,
                                 jumble_error *error)
{
    return jumble_write(sink, bounds->storage, bounds->storage_size, error);
}

void jumble_bounds_free(jumble_bounds *bounds)
{
    free(bounds->storage);
    free(bounds->upper);
    *bounds = (jumble_bounds){0};
}

void jumble_bounds_aim(const jumble_bounds *bounds, uint64_t length, const uint64_t *on_axis,
                       jumble_probe *coarse, jumble_probe *fine)
{
    *coarse = (jumble_probe){.axes = bounds->axes, .distance = length / JUMBLE_COARSE_BLOCK};
    *fine = (jumble_probe){.axes = bounds->axes, .distance = length / JUMBLE_FINE_BLOCK};
    for (unsigned axis = 0; axis < bounds->axes; axis++) {
        /* The rounded heights of a match's ends differ by this or by one more, and probes allow
         * for both. */
        int64_t rise = jumble_height(bounds->slope[axis], on_axis[axis], length);
        coarse->target[axis] = fine->target[axis] = (uint16_t)(rise >> JUMBLE_TREND_BITS);
        coarse->low[axis] = bounds->axis[axis].coarse_low;
        coarse->width[axis] = bounds->axis[axis].coarse_width;
        fine->low[axis] = bounds->axis[axis].fine_low;
        fine->width[axis] = bounds->axis[axis].fine_width;
    }
}
