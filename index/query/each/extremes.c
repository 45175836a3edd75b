#include "query/each/extremes.h"

#include "text/runs.h"

void jumble_extremes_init(jumble_extremes *extremes, const jumble_text *text,
                          const jumble_levels *levels)
{
    int16_t *before = extremes->before;
    extremes->text = text;
    before[0] = 0;
    for (uint64_t offset = 0; offset < text->size.symbols; offset += 64) {
        uint8_t room[64];
        const uint8_t *symbols = jumble_text_read(text, offset, room);
        for (size_t i = 0; i < 64; i++)
            before[offset + i + 1] = (int16_t)(before[offset + i] + (int)levels->of[symbols[i]]);
    }
}

void jumble_extremes_at(const jumble_extremes *extremes, uint64_t length, uint64_t *least,
                        uint64_t *greatest)
{
    const jumble_text *text = extremes->text;
    int16_t low = INT16_MAX;
    int16_t high = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        const int16_t *before = extremes->before + run->offset;
        for (uint64_t i = 0, windows = jumble_run_windows(text, run, length); i < windows; i++) {
            int16_t count = (int16_t)(before[i + length] - before[i]);
            low = (int16_t)JUMBLE_MIN(low, count);
            high = (int16_t)JUMBLE_MAX(high, count);
        }
    }
    *least = (uint64_t)low;
    *greatest = (uint64_t)high;
}

jumble_place jumble_extremes_where(const jumble_extremes *extremes, uint64_t length, uint64_t count)
{
    const jumble_text *text = extremes->text;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        const int16_t *before = extremes->before + run->offset;
        for (uint64_t i = 0, windows = jumble_run_windows(text, run, length); i < windows; i++)
            if (before[i + length] - before[i] == (int)count)
                return (jumble_place){run->record, run->start + i};
    }
    return (jumble_place){0};
}
