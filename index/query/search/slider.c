#include "query/search/slider.h"

void jumble_slider_init(jumble_slider *slider, const jumble_text *text, const uint64_t *counts,
                        uint64_t length)
{
    slider->text = text;
    slider->counts = counts;
    slider->length = length;
    slider->offset = UINT64_MAX;
}

static void count_afresh(jumble_slider *slider, uint64_t offset)
{
    jumble_text_tally(slider->text, offset, slider->length, slider->excess);
    uint64_t differing = 0;
    for (uint32_t symbol = 0; symbol < slider->text->alphabet.size; symbol++) {
        slider->excess[symbol] -= slider->counts[symbol];
        differing += slider->excess[symbol] != 0;
    }
    slider->differing = differing;
}

static void slide(jumble_slider *slider, uint64_t offset)
{
    const uint8_t *leaving = slider->text->codes.data;
    const uint8_t *entering = leaving + slider->length;
    uint64_t differing = slider->differing;
    for (uint64_t at = slider->offset; at < offset; at++) {
        uint64_t before = slider->excess[leaving[at]]--;
        differing += (uint64_t)(before == 0) - (before == 1);
        before = slider->excess[entering[at]]++;
        differing += (uint64_t)(before == 0) - (before == UINT64_MAX);
    }
    slider->differing = differing;
}

uint64_t jumble_slider_check(jumble_slider *slider, uint64_t offset, uint64_t starts)
{
    uint64_t farthest_slide = jumble_text_farthest_slide(slider->text, slider->length);
    uint64_t matches = 0;
    for (; starts; starts &= starts - 1) {
        unsigned bit = jumble_lowest_one(starts);
        uint64_t at = offset + bit;
        if (at < slider->offset || at - slider->offset > farthest_slide)
            count_afresh(slider, at);
        else
            slide(slider, at);
        slider->offset = at;
        matches |= (uint64_t)(slider->differing == 0) << bit;
    }
    return matches;
}
