/* Starts pass through ever finer filters: coarse bounds, fine bounds, fingerprints, and an exact
 * check by planes or by the slider. The blocks that pass the bounds are the vector's bucket. If
 * that is stored, it takes the place of the coarse bounds. A filter that the index lacks lets
 * everything through, so with no index the same code is a scan. Only the exact check can accept a
 * window.
 *
 * The filters ignore the ends of runs. Windows that cross one are dropped from the few that remain.
 */
#include "query/search/vector.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/query.h"
#include "query/search/slider.h"
#include "text/runs.h"

#define GROUP (UINT64_C(64) * JUMBLE_FINE_BLOCK)
#define STRETCH (UINT64_C(64) * JUMBLE_COARSE_BLOCK)
#define GROUPS_PER_STRETCH (STRETCH / GROUP)
#define STRETCHES_PER_PAUSE 64

#define SAMPLED_GROUPS 8
/* Where the axes fix the vector, about one in this many blocks that pass holds a match. Near misses
 * limit what stopping at the first one saves. */
#define BLOCKS_PER_MATCH 400
#define MOST_SAVED 8

struct filters {
    const jumble_search *search;
    bool bounded;
    jumble_probe coarse;
    jumble_probe fine;
    bool has_bucket;
    jumble_bucket_reader bucket;
    const uint16_t *fingerprints; /* or NULL */
    uint16_t fingerprint;
    uint64_t on_axis[JUMBLE_MAX_AXES];
    uint64_t last_start;
    size_t run;            /* at or before the next block */
    uint64_t inside_until; /* every start from the next block up to here is wanted */
    jumble_group group;
    jumble_slider slider;
    jumble_explanation work;
};

/* Which of the 64 offsets from `offset` on start a window that is wanted. */
static uint64_t inside_runs(struct filters *filters, uint64_t offset)
{
    if (offset + 64 <= filters->inside_until)
        return UINT64_MAX;
    const jumble_search *search = filters->search;
    filters->run = jumble_text_run_at(search->text, offset, filters->run);
    const jumble_run *run = &search->text->runs[filters->run];
    filters->inside_until =
        JUMBLE_MIN(run->offset + jumble_run_windows(search->text, run, search->length),
                   filters->last_start + 1);
    return jumble_window_starts(search->text, filters->run, offset, search->length) &
           jumble_bits_between(offset, search->from, filters->last_start + 1);
}

/* The blocks of a group that the fine bounds let through. */
static uint64_t probe_group(struct filters *filters, uint64_t offset)
{
    const jumble_search *search = filters->search;
    uint64_t blocks =
        jumble_bits_between(offset / 64, search->from / 64, filters->last_start / 64 + 1);
    if (filters->has_bucket)
        blocks &= jumble_bucket_reader_take(&filters->bucket, offset / JUMBLE_FINE_BLOCK);
    if (!filters->bounded || !blocks)
        return blocks;
    filters->work.probed += jumble_popcount(blocks);
    return blocks & search->text->kernels->probe_fine(&filters->fine, offset / JUMBLE_FINE_BLOCK);
}

/* Returns whether to go on. */
static bool sift_group(struct filters *filters)
{
    const jumble_search *search = filters->search;
    const jumble_text *text = search->text;
    jumble_group *group = &filters->group;
    uint64_t offset = group->offset;
    filters->work.scanned += 64 * jumble_popcount(group->blocks);
    if (filters->fingerprints)
        text->kernels->match_fingerprint(filters->fingerprints, filters->fingerprint, group);
    else
        memset(group->starts, 0xff, sizeof group->starts);
    filters->work.verified += 64 * jumble_popcount(group->blocks);
    bool planar = jumble_text_is_planar(text);
    for (unsigned axis = text->axes; planar && group->blocks && axis-- > 0;)
        text->kernels->match_plane(&text->planes[axis], filters->on_axis[axis], group);

    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        uint64_t block = jumble_lowest_one(rest);
        uint64_t first = offset + block * 64;
        uint64_t starts = group->starts[block] & inside_runs(filters, first);
        if (!planar)
            starts = jumble_slider_check(&filters->slider, first, starts);
        if (!jumble_sink_windows(search->sink, first, starts, search->length))
            return false;
    }
    return true;
}

/* Returns whether to go on. */
static bool sift_stretch(struct filters *filters, uint64_t offset)
{
    uint64_t passed = UINT64_MAX;
    if (filters->bounded && !filters->has_bucket) {
        filters->work.probed +=
            JUMBLE_MIN((filters->last_start - offset) / JUMBLE_COARSE_BLOCK + 1, 64);
        passed = filters->search->text->kernels->probe_coarse(&filters->coarse,
                                                              offset / JUMBLE_COARSE_BLOCK);
    }
    uint64_t blocks[GROUPS_PER_STRETCH + 1] = {0};
    unsigned groups = 0;
    while (passed) {
        unsigned group = jumble_lowest_one(passed) / 8; /* eight coarse blocks make a group */
        passed &= ~(UINT64_C(0xff) << group * 8);
        blocks[group] = probe_group(filters, offset + group * GROUP);
        groups |= (unsigned)(blocks[group] != 0) << group;
    }
    for (; groups; groups &= groups - 1) {
        unsigned group = jumble_lowest_one(groups);
        filters->group.offset = offset + group * GROUP;
        filters->group.blocks = blocks[group];
        filters->group.soon = blocks[group + 1];
        if (!sift_group(filters))
            return false;
    }
    return true;
}

static void set_up(struct filters *filters, const jumble_search *search)
{
    const jumble_text *text = search->text;
    const jumble_index *index = search->index;
    filters->search = search;
    filters->last_start = JUMBLE_MIN(text->size.symbols - search->length, search->until - 1);
    filters->run = 0;
    filters->inside_until = 0;
    filters->work = search->work ? *search->work : (jumble_explanation){0};
    filters->group.length = search->length;
    for (unsigned axis = 0; axis < text->axes; axis++)
        filters->on_axis[axis] = jumble_axis_count(text, axis, search->counts);
    filters->bounded = jumble_index_has(index, JUMBLE_PART_BOUNDS);
    if (filters->bounded)
        jumble_bounds_aim(&index->bounds, search->length, filters->on_axis, &filters->coarse,
                          &filters->fine);
    filters->has_bucket = jumble_index_has(index, JUMBLE_PART_BUCKETS) &&
                          jumble_bucket_reader_open(&filters->bucket, &index->split.buckets,
                                                    &filters->fine, search->length, search->from);
    filters->fingerprints = NULL;
    if (jumble_index_has(index, JUMBLE_PART_FINGERPRINTS)) {
        filters->fingerprints = index->fingerprints.prefix;
        filters->fingerprint =
            jumble_fingerprint_of(&index->fingerprints, search->counts, text->alphabet.size);
    }
    jumble_slider_init(&filters->slider, text, search->counts, search->length);
}

jumble_status jumble_search_run(const jumble_search *search, jumble_error *error)
{
    struct filters filters;
    set_up(&filters, search);
    uint64_t last = filters.last_start / STRETCH;
    for (uint64_t stretch = search->from / STRETCH; stretch <= last; stretch++) {
        if (stretch % STRETCHES_PER_PAUSE == 0 &&
            !jumble_proceed(search->monitor, (double)stretch / (double)(last + 1)))
            return JUMBLE_STOPPED(error);
        if (!jumble_is_copy(search->text, stretch * STRETCH, STRETCH) &&
            !sift_stretch(&filters, stretch * STRETCH))
            break;
    }
    filters.work.route = filters.has_bucket ? JUMBLE_ROUTE_STORED_BUCKET
                         : filters.bounded  ? JUMBLE_ROUTE_BUCKET
                                            : JUMBLE_ROUTE_SCAN;
    if (search->work)
        *search->work = filters.work;
    return JUMBLE_OK;
}

double jumble_search_cost(const jumble_search *search, bool first_only)
{
    const jumble_kernels *kernels = search->text->kernels;
    struct filters filters;
    set_up(&filters, search);
    double groups = (double)filters.last_start / GROUP + 1;
    bool slides = !filters.fingerprints && !jumble_text_is_planar(search->text);
    double per_block = slides ? 64 * JUMBLE_NS_SLIDE : JUMBLE_NS_SCAN_BLOCK;
    if (!filters.bounded)
        return groups * 64 * per_block;
    double probes = SAMPLED_GROUPS / 8.0;
    double blocks = 0;
    uint64_t random = search->length + filters.fine.target[0];
    for (unsigned i = 0; i < SAMPLED_GROUPS; i++) {
        uint64_t offset = jumble_random(&random) % (filters.last_start + 1) / GROUP * GROUP;
        if (kernels->probe_coarse(&filters.coarse, offset / JUMBLE_COARSE_BLOCK) & 0xff) {
            probes++;
            blocks += (double)jumble_popcount(
                kernels->probe_fine(&filters.fine, offset / JUMBLE_FINE_BLOCK));
        }
    }
    groups /= SAMPLED_GROUPS;
    double cost = groups * (probes * JUMBLE_NS_PROBE + blocks * per_block);
    if (first_only && jumble_text_is_planar(search->text))
        cost /= fmin(1 + groups * blocks / BLOCKS_PER_MATCH, MOST_SAVED);
    return cost;
}
