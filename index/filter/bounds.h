/* Block bounds: along each axis, the least height (text/trend.h) in each block of offsets, and the
 * width of their range. A window's vector fixes the difference in height between its ends, so most
 * blocks can be ruled out as starts.
 *
 * Heights are rounded down and kept modulo 2^8 for fine blocks and 2^16 for coarse ones. Wrapping
 * can only let a block through, never rule it out. The space is 0.04 bytes per symbol and axis. */
#ifndef JUMBLE_FILTER_BOUNDS_H
#define JUMBLE_FILTER_BOUNDS_H

#include "text/text.h"

#define JUMBLE_FINE_BLOCK 64
#define JUMBLE_COARSE_BLOCK 512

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
} jumble_bounds;

/* The caller frees the bounds, also on failure. */
jumble_status jumble_bounds_build(jumble_bounds *bounds, const jumble_text *text, unsigned threads,
                                  const jumble_monitor *monitor, jumble_error *error);
jumble_status jumble_bounds_load(jumble_bounds *bounds, const jumble_text *text,
                                 jumble_source *source, jumble_error *error);
jumble_status jumble_bounds_save(const jumble_bounds *bounds, const jumble_sink *sink,
                                 jumble_error *error);
void jumble_bounds_free(jumble_bounds *bounds);

/* Makes the probes for windows of `length` symbols, `on_axis` of which lie on each axis. */
void jumble_bounds_aim(const jumble_bounds *bounds, uint64_t length, const uint64_t *on_axis,
                       jumble_probe *coarse, jumble_probe *fine);

#endif
