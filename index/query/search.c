/* Starts pass through ever finer sieves: coarse bounds, fine bounds, fingerprints, and an exact
 * check by planes or by the slider. A sieve that the index lacks lets everything through, so with
 * no index the same code is a scan. Only the exact check can accept a window.
 *
 * The sieves ignore the ends of runs. Windows that cross one are dropped from the few that remain.
 */
#include "query/search.h"

#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/slider.h"

#define GROUP (UINT64_C(64) * JUMBLE_FINE_BLOCK)
#define STRETCH (UINT64_C(64) * JUMBLE_COARSE_BLOCK)
#define STRETCHES_PER_PAUSE 64

struct sieves {
    const jumble_search *search;
    bool bounded;
    jumble_probe coarse;
    jumble_probe fine;
    const uint16_t *fingerprints; /* or NULL */
    uint16_t fingerprint;
    uint64_t on_axis[JUMBLE_MAX_AXES];
    uint64_t last_start;
    size_t run; /* at or before the next block */
    jumble_group group;
    jumble_slider slider;
};

/* The bits i with from <= base + i < end. */
static uint64_t bits_between(uint64_t base, uint64_t from, uint64_t end)
{
    return jumble_low_mask(end > base ? end - base : 0) &
           ~jumble_low_mask(from > base ? from - base : 0);
}

/* Which of the 64 windows from `offset` on lie inside a run. */
static uint64_t inside_runs(struct sieves *sieves, uint64_t offset)
{
    const jumble_search *search = sieves->search;
    const jumble_text *text = search->text;
    sieves->run = jumble_text_run_at(text, offset, sieves->run);
    uint64_t inside = 0;
    for (size_t i = sieves->run; i < text->run_count && text->runs[i].offset < offset + 64; i++) {
        const jumble_run *run = &text->runs[i];
        if (run->length >= search->length)
            inside |= bits_between(offset, JUMBLE_MAX(run->offset, search->from),
                                   run->offset + run->length - search->length + 1);
    }
    return inside;
}

/* Returns whether to go on. */
static bool sift_group(struct sieves *sieves, uint64_t offset)
{
    const jumble_search *search = sieves->search;
    const jumble_text *text = search->text;
    jumble_group *group = &sieves->group;
    group->offset = offset;
    group->blocks = bits_between(offset / 64, search->from / 64, sieves->last_start / 64 + 1);
    if (sieves->bounded)
        group->blocks &= text->kernels->probe_fine(&sieves->fine, offset / JUMBLE_FINE_BLOCK);
    if (!group->blocks)
        return true;

    if (sieves->fingerprints)
        text->kernels->match_fingerprint(sieves->fingerprints, sieves->fingerprint, group);
    else
        memset(group->starts, 0xff, sizeof group->starts);
    bool planar = jumble_text_is_planar(text);
    for (unsigned axis = text->axes; planar && group->blocks && axis-- > 0;)
        text->kernels->match_plane(&text->planes[axis], sieves->on_axis[axis], group);

    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        uint64_t block = jumble_lowest_one(rest);
        uint64_t first = offset + block * 64;
        uint64_t starts = group->starts[block] & inside_runs(sieves, first);
        if (!planar)
            starts = jumble_slider_check(&sieves->slider, first, starts);
        if (starts && !search->take(search->context, first, starts))
            return false;
    }
    return true;
}

/* Returns whether to go on. */
static bool sift_stretch(struct sieves *sieves, uint64_t offset)
{
    uint64_t passed = UINT64_MAX;
    if (sieves->bounded)
        passed = sieves->search->text->kernels->probe_coarse(&sieves->coarse,
                                                             offset / JUMBLE_COARSE_BLOCK);
    while (passed) {
        uint64_t group = jumble_lowest_one(passed) / 8; /* eight coarse blocks make a group */
        passed &= ~(UINT64_C(0xff) << group * 8);
        if (offset + group * GROUP > sieves->last_start ||
            !sift_group(sieves, offset + group * GROUP))
            return false;
    }
    return true;
}

static void set_up(struct sieves *sieves, const jumble_search *search)
{
    const jumble_text *text = search->text;
    const jumble_index *index = search->index;
    sieves->search = search;
    sieves->last_start = text->size.symbols - search->length;
    sieves->run = 0;
    sieves->group.length = search->length;
    for (unsigned axis = 0; axis < text->axes; axis++)
        sieves->on_axis[axis] = jumble_axis_count(text, axis, search->counts);
    sieves->bounded = jumble_index_has(index, JUMBLE_PART_BOUNDS);
    if (sieves->bounded)
        jumble_bounds_aim(&index->bounds, search->length, sieves->on_axis, &sieves->coarse,
                          &sieves->fine);
    sieves->fingerprints = NULL;
    if (jumble_index_has(index, JUMBLE_PART_FINGERPRINTS)) {
        sieves->fingerprints = index->fingerprints.prefix;
        sieves->fingerprint =
            jumble_fingerprint_of(&index->fingerprints, search->counts, text->alphabet.size);
    }
    jumble_slider_init(&sieves->slider, text, search->counts, search->length);
}

jumble_status jumble_search_run(const jumble_search *search, jumble_error *error)
{
    if (search->length == 0 || search->length > search->text->longest_run)
        return JUMBLE_OK;
    if (jumble_index_has(search->index, JUMBLE_PART_BOUNDARY) &&
        !jumble_boundary_has(&search->index->boundary, search->length, search->counts[1]))
        return JUMBLE_OK;
    struct sieves sieves;
    set_up(&sieves, search);
    uint64_t last = sieves.last_start / STRETCH;
    for (uint64_t stretch = search->from / STRETCH; stretch <= last; stretch++) {
        if (stretch % STRETCHES_PER_PAUSE == 0 &&
            !jumble_proceed(search->monitor, (double)stretch / (double)(last + 1)))
            return JUMBLE_STOPPED(error);
        if (!sift_stretch(&sieves, stretch * STRETCH))
            break;
    }
    return JUMBLE_OK;
}
