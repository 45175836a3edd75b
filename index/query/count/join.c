/* A join of the text's blocks with the vectors of a band of 64 lengths (paper §4.2), for three or
 * four symbols.
 *
 * A search takes one vector to every block. Here one block goes to all the vectors: the fine bounds
 * give a box that holds the heights of each window that starts in the block and has one of the
 * band's lengths. The vectors are in order along one axis, so the box is a slice of them, and a
 * SIMD test on the other two. What lies in it gets the same checks as in a search. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/random.h"
#include "cost/query.h"
#include "query/count/batch.h"
#include "text/runs.h"

#define MIDDLE 128 /* is added to heights, so that few slices wrap */
#define BOXES 64   /* that are made at once */
#define BLOCKS_PER_PAUSE 4096
#define PREFETCHED_BYTES 1024
#define SAMPLED_BLOCKS 48
/* `exists` drops the vectors that it has found, once one in this many is. */
#define WEEDED_SHARE 8
#define MOST_SAVED 100 /* by dropping them */

struct jumble_member {
    uint64_t on_axis[JUMBLE_MAX_AXES];
    uint64_t length;
    jumble_open_vector *open;
    uint16_t fingerprint;
    uint8_t height[JUMBLE_MAX_AXES];
};

/* The members that a task still looks for, in order of their height on the band's axis. */
struct lineup {
    jumble_columns columns;
    const struct jumble_member **members;
    size_t count;
    size_t before[257]; /* how many are lower than each height */
};

struct boxes {
    uint8_t low[JUMBLE_MAX_AXES][BOXES];
    uint8_t width[JUMBLE_MAX_AXES][BOXES];
};

struct join {
    const jumble_workload *workload;
    const jumble_join_band *band;
    struct lineup lineup;
    size_t run;            /* at or before the next block */
    uint64_t inside_until; /* every window of the next blocks is inside it, up to this offset */
    size_t found;          /* since the line-up was made */
    bool is_dry;           /* it only counts its work */
    jumble_explanation work;
};

bool jumble_join_suits(const jumble_workload *workload)
{
    return jumble_text_is_planar(workload->text) && workload->text->axes == JUMBLE_MAX_AXES &&
           jumble_index_has(workload->index, JUMBLE_PART_BOUNDS) &&
           jumble_index_has(workload->index, JUMBLE_PART_FINGERPRINTS);
}

static struct jumble_member member_of(const jumble_workload *workload, size_t open)
{
    const jumble_index *index = workload->index;
    const uint64_t *counts = jumble_open_counts(workload, open);
    struct jumble_member member = {
        .length = workload->open[open].length,
        .open = &workload->open[open],
        .fingerprint =
            jumble_fingerprint_of(&index->fingerprints, counts, workload->text->alphabet.size)};
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++) {
        member.on_axis[axis] = jumble_axis_count(workload->text, axis, counts);
        int64_t rise =
            jumble_height(index->bounds.slope[axis], member.on_axis[axis], member.length);
        member.height[axis] = (uint8_t)((rise >> JUMBLE_TREND_BITS) + MIDDLE);
    }
    return member;
}

/* The axis on which the fewest pairs of members are equally high gives the thinnest slices. */
static unsigned widest_axis(size_t tally[JUMBLE_MAX_AXES][256])
{
    double pairs[JUMBLE_MAX_AXES] = {0};
    unsigned widest = 0;
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++) {
        for (size_t height = 0; height < 256; height++)
            pairs[axis] += (double)tally[axis][height] * (double)tally[axis][height];
        widest = pairs[axis] < pairs[widest] ? axis : widest;
    }
    return widest;
}

bool jumble_join_prepare(const jumble_workload *workload, jumble_join_band *band)
{
    struct jumble_member *unsorted = jumble_allocate(band->count, sizeof *unsorted);
    band->members = jumble_allocate(band->count, sizeof *band->members);
    bool allocated = unsorted && band->members;
    size_t tally[JUMBLE_MAX_AXES][256] = {0};
    for (size_t open = band->first; allocated && open < band->first + band->count; open++) {
        if (workload->open[open].original != open)
            continue;
        struct jumble_member member = unsorted[band->distinct++] = member_of(workload, open);
        for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++)
            tally[axis][member.height[axis]]++;
    }
    band->axis = widest_axis(tally);
    size_t *next = tally[band->axis];
    for (size_t height = 0, before = 0; height < 256; height++) {
        before += next[height];
        next[height] = before - next[height];
    }
    for (size_t i = 0; i < band->distinct; i++)
        band->members[next[unsorted[i].height[band->axis]]++] = unsorted[i];
    free(unsorted);
    return allocated;
}

static unsigned other_axis(const jumble_join_band *band, unsigned which)
{
    return (band->axis + 1 + which) % JUMBLE_MAX_AXES;
}

static bool is_wanted(const struct join *join, const struct jumble_member *member)
{
    return join->workload->answers.windows ||
           !__atomic_load_n(&member->open->windows, __ATOMIC_RELAXED);
}

/* Keeps those of the line-up's members that are still wanted. */
static void weed(struct join *join)
{
    struct lineup *lineup = &join->lineup;
    size_t kept = 0;
    for (size_t i = 0; i < lineup->count; i++) {
        lineup->members[kept] = lineup->members[i];
        kept += is_wanted(join, lineup->members[i]);
    }
    lineup->count = kept;
    memset(lineup->before, 0, sizeof lineup->before);
    for (size_t i = 0; i < kept; i++) {
        const struct jumble_member *member = lineup->members[i];
        lineup->before[member->height[join->band->axis] + 1]++;
        for (unsigned which = 0; which < 2; which++)
            lineup->columns.height[which][i] = member->height[other_axis(join->band, which)];
        lineup->columns.fingerprint[i] = member->fingerprint;
        lineup->columns.beyond[i] = member->length % JUMBLE_FINE_BLOCK;
    }
    for (size_t height = 0; height < 256; height++)
        lineup->before[height + 1] += lineup->before[height];
    join->found = 0;
}

/* The caller frees `members`, which holds the columns too. */
static bool line_up(struct join *join)
{
    struct lineup *lineup = &join->lineup;
    size_t count = join->band->distinct;
    lineup->members =
        jumble_allocate(count + 64, sizeof(struct jumble_member *) + JUMBLE_COLUMN_BYTES);
    if (!lineup->members)
        return false;
    jumble_columns_init(&lineup->columns, lineup->members + count, count);
    for (lineup->count = 0; lineup->count < count; lineup->count++)
        lineup->members[lineup->count] = &join->band->members[lineup->count];
    weed(join);
    return true;
}

/* A window ends in one of two blocks, so the box spans both. The rounded heights of a match's ends
 * differ by the vector's, or by one more. */
static void make_boxes(const struct join *join, uint64_t first, struct boxes *restrict boxes)
{
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++) {
        const uint8_t *low = join->workload->index->bounds.axis[axis].fine_low + first;
        const uint8_t *width = join->workload->index->bounds.axis[axis].fine_width + first;
        const uint8_t *end_low = low + join->band->distance;
        const uint8_t *end_width = width + join->band->distance;
        for (size_t i = 0; i < BOXES; i++) {
            int16_t next = (int16_t)((uint8_t)(end_low[i + 1] - end_low[i] + MIDDLE) - MIDDLE);
            int16_t least = (int16_t)(JUMBLE_MIN(next, 0) - width[i] - 1);
            int16_t most = (int16_t)JUMBLE_MAX(end_width[i], next + end_width[i + 1]);
            boxes->low[axis][i] = (uint8_t)(end_low[i] - low[i] + least + MIDDLE);
            boxes->width[axis][i] = (uint8_t)JUMBLE_MIN(most - least, 255);
        }
    }
}

static bool matches(const jumble_text *text, uint64_t start, const struct jumble_member *member)
{
    uint64_t differs = 0;
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++)
        differs |= jumble_bits_rank(&text->planes[axis], start + member->length) -
                   jumble_bits_rank(&text->planes[axis], start) - member->on_axis[axis];
    return !differs;
}

static void check_exactly(struct join *join, uint64_t offset, uint64_t starts,
                          const struct jumble_member *member)
{
    const jumble_text *text = join->workload->text;
    uint64_t windows = 0;
    if (!is_wanted(join, member))
        return;
    if (offset >= join->inside_until)
        starts &= jumble_window_starts(text, join->run, offset, member->length);
    join->work.verified += jumble_popcount(starts);
    const jumble_workload *workload = join->workload;
    for (; starts; starts &= starts - 1) {
        uint64_t start = offset + jumble_lowest_one(starts);
        bool is_match = matches(text, start, member);
        windows += is_match;
        if (workload->take_window && is_match && !join->is_dry)
            workload->take_window(workload->context, (size_t)(member->open - workload->open),
                                  start);
    }
    join->found += windows > 0;
    if (windows > 0 && !join->is_dry)
        __atomic_fetch_add(&member->open->windows, windows, __ATOMIC_RELAXED);
}

static void join_slice(struct join *join, uint64_t block, jumble_slice *slice, size_t end)
{
    for (; slice->first < end; slice->first += slice->count) {
        jumble_slice_hits hits;
        slice->count = JUMBLE_MIN(end - slice->first, JUMBLE_SLICE);
        join->workload->text->kernels->join(&join->lineup.columns, slice, &hits);
        join->work.probed += slice->count;
        join->work.scanned += JUMBLE_FINE_BLOCK * hits.inside;
        for (size_t i = 0; i < hits.count; i++)
            check_exactly(join, block * JUMBLE_FINE_BLOCK, hits.starts[i],
                          join->lineup.members[slice->first + hits.vectors[i]]);
    }
}

/* Moves on to the run of a block. */
static void enter_run(struct join *join, uint64_t block)
{
    const jumble_text *text = join->workload->text;
    join->run = jumble_text_run_at(text, block * JUMBLE_FINE_BLOCK, join->run);
    const jumble_run *run = &text->runs[join->run];
    uint64_t longest = (join->band->distance + 1) * JUMBLE_FINE_BLOCK - 1;
    join->inside_until = (run->offset + jumble_run_windows(text, run, longest)) /
                         JUMBLE_FINE_BLOCK * JUMBLE_FINE_BLOCK;
}

/* Up to BOXES blocks. */
static void join_blocks(struct join *join, uint64_t first, size_t count)
{
    const jumble_join_band *band = join->band;
    const size_t *before = join->lineup.before;
    const unsigned others[] = {other_axis(band, 0), other_axis(band, 1)};
    struct boxes boxes;
    enter_run(join, first);
    make_boxes(join, first, &boxes);
    for (size_t i = 0; i < count; i++) {
        const uint16_t *at_start =
            join->workload->index->fingerprints.prefix + (first + i) * JUMBLE_FINE_BLOCK;
        jumble_prefetch(at_start, PREFETCHED_BYTES, 2);
        jumble_prefetch(at_start + band->distance * JUMBLE_FINE_BLOCK, PREFETCHED_BYTES, 2);
        size_t low = boxes.low[band->axis][i];
        size_t end = low + boxes.width[band->axis][i] + 1;
        jumble_slice slice = {.first = before[low],
                              .low = {boxes.low[others[0]][i], boxes.low[others[1]][i]},
                              .width = {boxes.width[others[0]][i], boxes.width[others[1]][i]},
                              .at_start = at_start,
                              .at_end = at_start + band->distance * JUMBLE_FINE_BLOCK};
        join_slice(join, first + i, &slice, before[JUMBLE_MIN(end, 256)]);
        if (end > 256) {
            slice.first = 0;
            join_slice(join, first + i, &slice, before[end - 256]);
        }
    }
}

double jumble_join_cost(const jumble_workload *workload, const jumble_join_band *band)
{
    struct join join = {.workload = workload, .band = band, .is_dry = true};
    if (!line_up(&join))
        return INFINITY;
    uint64_t blocks = jumble_band_blocks(workload->text, band);
    uint64_t random = band->distance;
    for (size_t i = 0; i < SAMPLED_BLOCKS; i++)
        join_blocks(&join, (i * blocks + jumble_random(&random) % blocks) / SAMPLED_BLOCKS, 1);
    free(join.lineup.members);
    double scale = (double)blocks / SAMPLED_BLOCKS;
    double checks = scale * (double)join.work.verified;
    double cost = scale * ((double)join.work.probed * JUMBLE_NS_JOIN_SLICE +
                           (double)join.work.scanned / JUMBLE_FINE_BLOCK * JUMBLE_NS_JOIN_COMPARE) +
                  checks * (JUMBLE_NS_WINDOW_CHECK + jumble_telling_cost(workload));
    if (!workload->answers.windows)
        cost /= fmin(1 + scale * (double)join.found / (double)band->distinct / 2, MOST_SAVED);
    return cost + (double)blocks * JUMBLE_NS_JOIN_BLOCK;
}

jumble_status jumble_join_run(const jumble_workload *workload, const jumble_batch_task *task,
                              const jumble_monitor *monitor)
{
    const jumble_text *text = workload->text;
    jumble_join_band *band = task->band;
    struct join join = {.workload = workload, .band = band};
    if (!line_up(&join))
        return JUMBLE_RESOURCE_EXHAUSTED;
    uint64_t end = JUMBLE_MIN(task->first + band->blocks_per_task, jumble_band_blocks(text, band));
    jumble_status status = JUMBLE_OK;
    for (uint64_t first = task->first; first < end && join.lineup.count > 0 && status == JUMBLE_OK;
         first += BOXES) {
        size_t count = JUMBLE_MIN(end - first, BOXES);
        if (jumble_is_copy(text, first * JUMBLE_FINE_BLOCK, count * JUMBLE_FINE_BLOCK))
            continue;
        join_blocks(&join, first, count);
        if (!workload->answers.windows && join.found * WEEDED_SHARE >= join.lineup.count)
            weed(&join);
        if ((first - task->first) % BLOCKS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            status = JUMBLE_CANCELLED;
    }
    free(join.lineup.members);
    __atomic_fetch_add(&band->work.probed, join.work.probed, __ATOMIC_RELAXED);
    __atomic_fetch_add(&band->work.scanned, join.work.scanned, __ATOMIC_RELAXED);
    __atomic_fetch_add(&band->work.verified, join.work.verified, __ATOMIC_RELAXED);
    return status;
}
