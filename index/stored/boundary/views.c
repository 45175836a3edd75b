#include "stored/boundary/views.h"

#include <math.h>
#include <stdlib.h>

#include "stored/boundary/best.h"

#define PAST_ANY (1 << 26) /* count of a shift, and yet far from JUMBLE_FAR_OFF */
#define WORDS_COMPARED 8

bool jumble_view_lay_out(jumble_view *view, const jumble_walk *walk, jumble_view_kind kind)
{
    *view = (jumble_view){.kind = kind,
                          .room = jumble_allocate(jumble_pyramid_size(walk), sizeof *view->room)};
    if (view->room)
        jumble_pyramid_lay_out(&view->pyramid, walk, view->room);
    return view->room != NULL;
}

void jumble_view_free(jumble_view *view)
{
    free(view->room);
    free(view->sure);
    free(view->fold.caps);
    *view = (jumble_view){0};
}

bool jumble_view_by_slope(jumble_view *view, const jumble_walk *walk, double slope)
{
    if (!jumble_view_lay_out(view, walk, JUMBLE_BY_SLOPE))
        return false;
    jumble_pyramid_fill(&view->pyramid, walk, llround(fmin(fmax(slope, 0), 1) * JUMBLE_TREND_ONE));
    return true;
}

static uint64_t word_at(const jumble_walk *walk, uint64_t position)
{
    return jumble_word_at(walk->bits->words, walk->offset + position) ^ walk->flip;
}

/* The fewest and the most ones in `shift` positions, from each of the 64 from `first` on. */
static void count_shifted(const jumble_walk *walk, uint64_t first, uint64_t shift,
                          int32_t extremes[2])
{
    int32_t ones = (int32_t)(jumble_walk_ones(walk, first + shift) - jumble_walk_ones(walk, first));
    uint64_t entering = word_at(walk, first + shift);
    extremes[0] = extremes[1] = ones;
    for (uint64_t rest = (entering ^ word_at(walk, first)) & jumble_low_mask(63); rest;
         rest &= rest - 1) {
        ones += entering >> jumble_lowest_one(rest) & 1 ? 1 : -1;
        extremes[0] = JUMBLE_MIN(extremes[0], ones);
        extremes[1] = JUMBLE_MAX(extremes[1], ones);
    }
}

/* A height is the ones that a position would leave behind by moving left, or less those that it
 * would gain by moving right. A window that cannot move stays. So does one that would move left
 * over zeros alone, since the nearest valley to its right would again be its own start. */
bool jumble_view_by_shift(jumble_view *view, const jumble_walk *walk, jumble_view_kind way,
                          uint64_t shift)
{
    if (!jumble_view_lay_out(view, walk, way))
        return false;
    view->shift = shift;
    const jumble_level *level = view->pyramid.levels;
    bool left = way == JUMBLE_BY_LEFT_SHIFT;
    for (uint64_t block = 0, at = 0; block < walk->blocks[0]; block++, at += 64) {
        int32_t ones[] = {-PAST_ANY, PAST_ANY};
        if (left ? at >= shift && at + 64 <= walk->length : at + shift + 64 <= walk->length)
            count_shifted(walk, left ? at - shift : at, shift, ones);
        level->high[block] = left ? ones[1] : -ones[0];
        level->valley[block] = !left ? -ones[1] : ones[0] > 0 ? ones[0] : -PAST_ANY;
    }
    jumble_pyramid_raise(&view->pyramid, walk);
    return true;
}

bool jumble_view_by_cover(jumble_view *view, const jumble_walk *walk,
                          bool (*has)(const void *context, size_t block, bool ends),
                          const void *context)
{
    if (!jumble_view_lay_out(view, walk, JUMBLE_BY_COVER) ||
        !(view->sure = jumble_allocate(walk->blocks[0], sizeof *view->sure)))
        return false;
    view->drops_most = true;
    for (size_t block = 0; block < walk->blocks[0]; block++) {
        view->pyramid.levels->high[block] = has(context, block, true) ? 0 : 1;
        view->pyramid.levels->valley[block] = has(context, block, false) ? 0 : -1;
    }
    jumble_pyramid_raise(&view->pyramid, walk);
    return true;
}

/* The least by which a window must pass its cap to beat the best of its length. */
static int64_t excess_to_beat(const jumble_fold *fold, const jumble_best *best, size_t band)
{
    uint32_t first = (uint32_t)(64 * band);
    const int32_t *caps = fold->caps + first % fold->period;
    int32_t least = INT32_MAX;
    for (size_t i = 0; i < 64; i++) {
        int32_t own = best->over[i] - caps[i];
        least = JUMBLE_MIN(least, own);
    }
    return (int64_t)best->origin + 1 + least - (int64_t)(first / fold->period) * fold->ones;
}

int32_t jumble_view_threshold(const jumble_view *view, const jumble_best *bests, size_t first,
                              size_t count)
{
    int64_t least = jumble_view_is_bound(view) ? INT32_MAX : view->kind != JUMBLE_BY_RIGHT_SHIFT;
    for (size_t band = first; jumble_view_is_bound(view) && band < first + count; band++) {
        int64_t own = view->kind == JUMBLE_BY_FOLD
                          ? excess_to_beat(&view->fold, &bests[band], band)
                          : jumble_best_rise_to_beat(&bests[band], &view->pyramid, band);
        least = JUMBLE_MIN(least, own);
    }
    for (size_t band = first; view->kind == JUMBLE_BY_COVER && band < first + count; band++)
        least = view->sure[band] ? least : JUMBLE_NO_BOUND;
    return (int32_t)JUMBLE_MAX(least, JUMBLE_NO_BOUND);
}

/* Errors may spoil a few words, but the first must match. */
uint64_t jumble_period_at(const jumble_walk *walk, size_t block, uint64_t most)
{
    const uint64_t size = (uint64_t)64 * WORDS_COMPARED;
    if (walk->length < 4 * size)
        return 0;
    uint64_t at = JUMBLE_MIN(block * 64, walk->length - size);
    bool forward = at < walk->length / 2;
    uint64_t word = word_at(walk, at);
    most = JUMBLE_MIN(JUMBLE_MIN(most, JUMBLE_MAX_SHIFT), forward ? walk->length - size - at : at);
    for (uint64_t shift = 1; shift <= most; shift++) {
        uint64_t other = forward ? at + shift : at - shift;
        if (word_at(walk, other) != word)
            continue;
        unsigned matches = 0;
        for (uint64_t i = 0; i < size; i += 64)
            matches += word_at(walk, at + i) == word_at(walk, other + i);
        if (4 * matches >= 3 * WORDS_COMPARED)
            return shift;
    }
    return 0;
}
