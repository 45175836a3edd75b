/* An area: the windows of a stretch of starts and a range of lengths. */
#ifndef JUMBLE_TEXT_AREA_H
#define JUMBLE_TEXT_AREA_H

#include "text/runs.h"

typedef struct jumble_area {
    uint64_t first_start;
    uint64_t end_start; /* exclusive */
    uint64_t first_length;
    uint64_t last_length;
    uint64_t end; /* no window reaches past this offset */
} jumble_area;

#define JUMBLE_EVERYWHERE ((jumble_area){0, UINT64_MAX, 1, UINT64_MAX, UINT64_MAX})

static inline bool jumble_area_is_empty(jumble_area area)
{
    return area.first_start >= area.end_start || area.first_length > area.last_length;
}

/* The windows that are in both, without the starts that are too near the end for any. */
static inline jumble_area jumble_area_meet(jumble_area a, jumble_area b)
{
    jumble_area both = {JUMBLE_MAX(a.first_start, b.first_start),
                        JUMBLE_MIN(a.end_start, b.end_start),
                        JUMBLE_MAX(a.first_length, b.first_length),
                        JUMBLE_MIN(a.last_length, b.last_length), JUMBLE_MIN(a.end, b.end)};
    uint64_t end_start = both.end < both.first_length ? 0 : both.end - both.first_length + 1;
    both.end_start = JUMBLE_MIN(both.end_start, end_start);
    return both;
}

/* Leaves the starts and lengths that have any window in a run. */
static inline jumble_area jumble_area_in_run(const jumble_text *text, jumble_area area,
                                             const jumble_run *run)
{
    uint64_t end_start = run->offset + jumble_run_windows(text, run, area.first_length);
    return jumble_area_meet(area,
                            (jumble_area){run->offset, end_start, 1, jumble_run_longest(text, run),
                                          run->offset + run->length});
}

/* The ranges that start at `start` or later, are at least `length` long, and end by `end`. */
static inline jumble_wide jumble_ranges_within(uint64_t start, uint64_t length, uint64_t end)
{
    uint64_t side = start + length > end ? 0 : end - start - length + 1;
    return (jumble_wide)side * (side + 1) / 2;
}

static inline jumble_wide jumble_area_windows(const jumble_text *text, jumble_area area,
                                              const jumble_run *run)
{
    area = jumble_area_in_run(text, area, run);
    if (jumble_area_is_empty(area))
        return 0;
    uint64_t end = area.end;
    return jumble_ranges_within(area.first_start, area.first_length, end) -
           jumble_ranges_within(area.end_start, area.first_length, end) -
           jumble_ranges_within(area.first_start, area.last_length + 1, end) +
           jumble_ranges_within(area.end_start, area.last_length + 1, end);
}

#endif
