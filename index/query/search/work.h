/* Searches count their work by blocks of 64 starts, whether or not each start has a window, and may
 * visit a block twice: on two strands, or for two pages. Counting exactly would slow them on short
 * records. So an explanation is cut down to the windows that exist when it is handed out. */
#ifndef JUMBLE_QUERY_SEARCH_WORK_H
#define JUMBLE_QUERY_SEARCH_WORK_H

#include "text/area.h"

/* The windows of some lengths in the first runs. It is summed only as far as the work reaches, so
 * it costs no more than that did. Set the lengths, and leave the rest zero. */
typedef struct jumble_window_count {
    jumble_length_range lengths;
    size_t runs;
    jumble_wide windows;
} jumble_window_count;

static inline void jumble_work_fit(jumble_explanation *work, const jumble_text *text,
                                   jumble_window_count *count)
{
    const jumble_area area = {0, UINT64_MAX, count->lengths.first,
                              JUMBLE_MIN(count->lengths.last, text->longest_run), UINT64_MAX};
    for (; count->windows < work->scanned && count->runs < text->run_count; count->runs++) {
        const jumble_run *run = &text->runs[count->runs];
        count->windows += area.first_length == area.last_length
                              ? jumble_run_windows(text, run, area.first_length)
                              : jumble_area_windows(text, area, run);
    }
    work->scanned = (uint64_t)JUMBLE_MIN(work->scanned, count->windows);
    work->verified = JUMBLE_MIN(work->verified, work->scanned);
}

#endif
