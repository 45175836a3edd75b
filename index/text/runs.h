/* Which windows a run has.
 *
 * In a circular record, the run at its end is followed by a copy of the run at its start. So a
 * window that wraps is a range of offsets like any other. No window starts in the copy, and none is
 * longer than its record. Code that only asks whether a vector occurs may ignore the first rule. */
#ifndef JUMBLE_TEXT_RUNS_H
#define JUMBLE_TEXT_RUNS_H

#include "text/text.h"

/* The bits i with from <= base + i < end. */
static inline uint64_t jumble_bits_between(uint64_t base, uint64_t from, uint64_t end)
{
    return jumble_low_mask(end > base ? end - base : 0) &
           ~jumble_low_mask(from > base ? from - base : 0);
}

/* Its symbols, without the copy. */
static inline uint64_t jumble_run_own(const jumble_text *text, const jumble_run *run)
{
    return text->copied ? JUMBLE_MIN(run->length, text->records[run->record].length - run->start)
                        : run->length;
}

static inline uint64_t jumble_run_longest(const jumble_text *text, const jumble_run *run)
{
    return text->copied ? JUMBLE_MIN(run->length, text->records[run->record].length) : run->length;
}

/* How many windows of a length start at the run's first offset and the next ones. */
static inline uint64_t jumble_run_windows(const jumble_text *text, const jumble_run *run,
                                          uint64_t length)
{
    if (length > jumble_run_longest(text, run))
        return 0;
    return JUMBLE_MIN(run->length - length + 1, jumble_run_own(text, run));
}

/* Which of the 64 offsets from `offset` on start a window. `run` is at or before their first. */
static inline uint64_t jumble_window_starts(const jumble_text *text, size_t run, uint64_t offset,
                                            uint64_t length)
{
    uint64_t starts = 0;
    for (run = jumble_text_run_at(text, offset, run);
         run < text->run_count && text->runs[run].offset < offset + 64; run++) {
        uint64_t first = text->runs[run].offset;
        starts |= jumble_bits_between(offset, first,
                                      first + jumble_run_windows(text, &text->runs[run], length));
    }
    return starts;
}

/* Whether all of `count` offsets lie in one copy. */
static inline bool jumble_is_copy(const jumble_text *text, uint64_t offset, uint64_t count)
{
    if (!text->copied)
        return false;
    const jumble_run *run = &text->runs[jumble_text_run_at(text, offset, 0)];
    return offset >= run->offset + jumble_run_own(text, run) &&
           offset + count <= run->offset + run->length;
}

/* The first run of the same record. */
static inline const jumble_run *jumble_first_run(const jumble_text *text, const jumble_run *run)
{
    while (run > text->runs && run[-1].record == run->record)
        run--;
    return run;
}

/* The window at an offset. `*run` is at or before the offset's run, and moves to it. */
static inline jumble_window jumble_window_at(const jumble_text *text, size_t *run, uint64_t offset,
                                             uint64_t length)
{
    *run = jumble_text_run_at(text, offset, *run);
    const jumble_run *holder = &text->runs[*run];
    uint64_t start = holder->start + offset - holder->offset;
    return (jumble_window){holder->record, start, start + length, false};
}

#endif
