#include "query/linear/slide.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

#define CHUNK 512      /* heights that are worked out at once */
#define FEW_HEIGHTS 24 /* are quicker to copy than to work out */
#define CHUNKS_PER_PAUSE 4096

/* The heights of some consecutive offsets. */
struct chunk {
    uint64_t first;
    uint64_t count;
    int64_t heights[CHUNK + 64];
};

/* The greatest height in a range of offsets whose two ends only move on. The range is a front, of
 * which every suffix's maximum is known, and a back, of which only the whole's is. When the front
 * runs out, the range becomes the front. So each height is worked out at most three times. */
struct slide {
    const jumble_form *form;
    jumble_area area;
    uint64_t last; /* the last offset that a window ends at */
    struct chunk starts;
    struct chunk ends;
    struct chunk front; /* it holds suffix maxima in place of heights */
    uint64_t front_first;
    uint64_t back_first;
    uint64_t back_end;
    int64_t back;
    int64_t *later; /* per chunk of the front: the greatest height after it */
    int64_t only_later;
    uint64_t chunks;
    bool cancelled;
};

/* Fills a chunk from `first` on, and no further than `end`, which is after it. */
static void load(struct slide *slide, struct chunk *chunk, uint64_t first, uint64_t end)
{
    const jumble_form *form = slide->form;
    chunk->first = first;
    chunk->count = JUMBLE_MIN(end - first, CHUNK);
    jumble_path_heights((jumble_path){form, slide->area.first_start, chunk != &slide->starts},
                        first, chunk->count, chunk->heights);
    if (++slide->chunks % CHUNKS_PER_PAUSE == 0 && !jumble_proceed(form->monitor, 0))
        slide->cancelled = true;
}

/* The offset is at most the last. */
static inline int64_t end_height(struct slide *slide, uint64_t offset)
{
    if (offset - slide->ends.first >= slide->ends.count)
        load(slide, &slide->ends, offset, slide->last + 1);
    return slide->ends.heights[offset - slide->ends.first];
}

/* Returns the greatest height from the chunk's first offset to the front's end. */
static int64_t open_chunk(struct slide *slide, uint64_t number)
{
    struct chunk *front = &slide->front;
    int64_t highest = slide->later[number];
    front->first = slide->front_first + number * CHUNK;
    front->count = slide->back_first - front->first;
    if (front->count > FEW_HEIGHTS)
        load(slide, front, front->first, slide->back_first);
    else
        for (uint64_t i = 0; i < front->count; i++)
            front->heights[i] = end_height(slide, front->first + i);
    for (uint64_t i = front->count; i-- > 0;)
        front->heights[i] = highest = JUMBLE_MAX(highest, front->heights[i]);
    return highest;
}

static void advance_front(struct slide *slide, uint64_t first, uint64_t last)
{
    if (first < slide->back_first) {
        open_chunk(slide, (first - slide->front_first) / CHUNK);
        return;
    }
    slide->front_first = first;
    slide->back_first = slide->back_end = last + 1;
    int64_t highest = slide->back = INT64_MIN;
    for (uint64_t number = (last - first) / CHUNK + 1; number-- > 0;) {
        slide->later[number] = highest;
        highest = open_chunk(slide, number);
    }
}

/* The greatest height from `first` to `last`, which are in order. */
static inline int64_t crest(struct slide *slide, uint64_t first, uint64_t last)
{
    if (first - slide->front.first >= slide->front.count)
        advance_front(slide, first, last);
    for (; slide->back_end <= last; slide->back_end++) {
        int64_t height = end_height(slide, slide->back_end);
        slide->back = JUMBLE_MAX(slide->back, height);
    }
    return JUMBLE_MAX(slide->front.heights[first - slide->front.first], slide->back);
}

static bool begin(struct slide *slide, const jumble_form *form, jumble_area area)
{
    area.last_length = JUMBLE_MIN(area.last_length, area.end - area.first_start);
    size_t chunks = (area.last_length - area.first_length) / CHUNK + 1;
    slide->form = form;
    slide->area = area;
    slide->last = JUMBLE_MIN(area.end, area.end_start - 1 + area.last_length);
    slide->ends.first = slide->ends.count = slide->front.first = slide->front.count = 0;
    slide->back_first = slide->chunks = 0;
    slide->cancelled = false;
    slide->later = chunks == 1 ? &slide->only_later : jumble_allocate(chunks, sizeof *slide->later);
    return slide->later != NULL;
}

static jumble_status finish(struct slide *slide, jumble_error *error)
{
    if (slide->later != &slide->only_later)
        free(slide->later);
    return slide->cancelled ? JUMBLE_STOPPED(error) : JUMBLE_OK;
}

/* Passes over the starts from the `i`th of their chunk on whose ends rise less than `least`, for as
 * long as no chunk runs out. It follows a call of crest for the start before. This is where the
 * time goes, so it keeps all in registers. */
static inline uint64_t pass_over(struct slide *slide, uint64_t i, uint64_t length, int64_t least)
{
    uint64_t first = slide->starts.first + i + length;
    uint64_t into_front = first - slide->front.first;
    uint64_t into_ends = slide->back_end - slide->ends.first;
    bool grows = slide->back_end <= slide->last;
    if (into_front >= slide->front.count || (grows && into_ends >= slide->ends.count))
        return 0;
    uint64_t count = JUMBLE_MIN(slide->starts.count - i, slide->front.count - into_front);
    count = grows ? JUMBLE_MIN(count, slide->ends.count - into_ends) : count;
    const int64_t *starts = slide->starts.heights + i;
    const int64_t *front = slide->front.heights + into_front;
    const int64_t *ends = grows ? slide->ends.heights + into_ends : NULL;
    int64_t back = slide->back;
    uint64_t passed = 0;
    for (; passed < count; passed++) {
        if (ends)
            back = JUMBLE_MAX(back, ends[passed]);
        if (JUMBLE_MAX(front[passed], back) - starts[passed] >= least)
            break;
    }
    /* The back may hold the next start's last end already, which does no harm. */
    slide->back = back;
    slide->back_end += grows ? passed : 0;
    return passed;
}

/* Finds the first start whose heaviest window is as heavy as any, or else as `enough`. It then
 * gives the shortest window there that has the lesser of those two sums. */
jumble_status jumble_form_heaviest(const jumble_form *form, jumble_area area, int64_t enough,
                                   jumble_weighed *window, jumble_error *error)
{
    struct slide slide;
    if (!begin(&slide, form, area))
        return JUMBLE_NO_MEMORY(error);
    area = slide.area;
    jumble_weighed best = {.sum = INT64_MIN};
    for (uint64_t first = area.first_start;
         first < area.end_start && best.sum < enough && !slide.cancelled; first += CHUNK) {
        load(&slide, &slide.starts, first, area.end_start);
        for (uint64_t i = 0; i < slide.starts.count && best.sum < enough; i++) {
            uint64_t start = first + i;
            uint64_t last = JUMBLE_MIN(start + area.last_length, slide.last);
            int64_t sum = crest(&slide, start + area.first_length, last) - slide.starts.heights[i];
            if (sum > best.sum)
                best = (jumble_weighed){start, area.first_length, sum};
            i += pass_over(&slide, i + 1, area.first_length, best.sum + 1);
        }
    }
    if (!slide.cancelled) {
        int64_t base = jumble_path_height((jumble_path){form, area.first_start, false}, best.start);
        int64_t wanted = JUMBLE_MIN(best.sum, enough);
        while ((best.sum = end_height(&slide, best.start + best.length) - base) < wanted)
            best.length++;
    }
    *window = best;
    return finish(&slide, error);
}

/* Each start is asked only for a window that is longer than any so far. */
jumble_status jumble_form_longest(const jumble_form *form, jumble_area area, int64_t least,
                                  jumble_weighed *window, jumble_error *error)
{
    struct slide slide;
    if (!begin(&slide, form, area))
        return JUMBLE_NO_MEMORY(error);
    area = slide.area;
    *window = (jumble_weighed){0};
    uint64_t wanted = area.first_length;
    for (uint64_t first = area.first_start; first < area.end_start && wanted <= area.last_length &&
                                            first + wanted <= slide.last && !slide.cancelled;
         first += CHUNK) {
        load(&slide, &slide.starts, first, area.end_start);
        for (uint64_t i = 0; i < slide.starts.count; i++) {
            uint64_t start = first + i;
            uint64_t last = JUMBLE_MIN(start + area.last_length, slide.last);
            for (; start + wanted <= last; wanted++) {
                int64_t sum = crest(&slide, start + wanted, last) - slide.starts.heights[i];
                if (sum < least) {
                    i += pass_over(&slide, i + 1, wanted, least);
                    break;
                }
                *window = (jumble_weighed){start, wanted, sum};
            }
        }
    }
    return finish(&slide, error);
}

/* Each start is asked only for a window that reaches further than any so far. */
jumble_status jumble_form_cover(const jumble_form *form, jumble_area area, int64_t least,
                                jumble_window_sink *sink, jumble_error *error)
{
    struct slide slide;
    if (!begin(&slide, form, area))
        return JUMBLE_NO_MEMORY(error);
    area = slide.area;
    uint64_t wanted = 0; /* the first end that is of use */
    for (uint64_t first = area.first_start;
         first < area.end_start && wanted <= slide.last && !slide.cancelled; first += CHUNK) {
        load(&slide, &slide.starts, first, area.end_start);
        for (uint64_t i = 0; i < slide.starts.count; i++) {
            uint64_t start = first + i;
            uint64_t last = JUMBLE_MIN(start + area.last_length, slide.last);
            uint64_t before = wanted = JUMBLE_MAX(wanted, start + area.first_length);
            while (wanted <= last && crest(&slide, wanted, last) - slide.starts.heights[i] >= least)
                wanted++;
            if (wanted > before)
                jumble_sink_windows(sink, start, 1, wanted - 1 - start);
            else if (wanted == start + area.first_length)
                i += pass_over(&slide, i + 1, area.first_length, least);
        }
    }
    return finish(&slide, error);
}

/* Replaces the window by any that is shorter. */
static jumble_status shorten(const jumble_form *form, jumble_area area, int64_t least,
                             jumble_weighed *window, jumble_error *error)
{
    for (;;) {
        area.last_length = window->length - 1;
        area.first_start = window->start + 1;
        if (jumble_area_is_empty(area = jumble_area_meet(area, JUMBLE_EVERYWHERE)))
            return JUMBLE_OK;
        jumble_area shorter = area;
        shorter.last_length = (area.first_length + area.last_length) / 2;
        jumble_weighed found;
        JUMBLE_TRY(jumble_form_heaviest(form, shorter, least, &found, error));
        if (found.sum >= least)
            *window = found;
        else
            area.first_length = shorter.last_length + 1;
    }
}

/* It goes on to the next start that has a shorter window. Each new beginning costs as much as there
 * are lengths, so that many starts are then settled together. */
jumble_status jumble_form_shortest(const jumble_form *form, jumble_area area, int64_t least,
                                   jumble_weighed *window, jumble_error *error)
{
    *window = (jumble_weighed){0};
    while (!jumble_area_is_empty(area)) {
        jumble_weighed found;
        JUMBLE_TRY(jumble_form_heaviest(form, area, least, &found, error));
        if (found.sum < least)
            break;
        jumble_area near = area;
        near.end_start =
            JUMBLE_MIN(area.end_start, found.start + 1 + found.length - area.first_length);
        *window = found;
        JUMBLE_TRY(shorten(form, near, least, window, error));
        area.first_start = near.end_start;
        area.last_length = window->length - 1;
    }
    return JUMBLE_OK;
}
