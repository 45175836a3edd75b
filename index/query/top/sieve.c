#include "query/top/sieve.h"

#include "base/error.h"
#include "query/top/bound.h"

#define BLOCKS_PER_ROUND 2
#define GROUP_SIZE 4096
#define SLICE 16

struct sieve {
    const jumble_lane *lane;
    const jumble_ranker *ranker;
    jumble_rank best;
    jumble_group group; /* windows that match, and wait to be ranked by a class */
};

static void offer(struct sieve *sieve, jumble_rank rank)
{
    if (jumble_outranks(rank, sieve->best))
        sieve->best = rank;
}

/* Keeps those of the group's windows whose count of the class could beat the best so far. */
static void keep_promising(struct sieve *sieve)
{
    const jumble_summand *over = &sieve->ranker->over;
    jumble_group *group = &sieve->group;
    jumble_rank best = sieve->best;
    unsigned block = jumble_lowest_one(group->blocks);
    uint64_t first = group->offset + 64 * (uint64_t)block + jumble_lowest_one(group->starts[block]);
    jumble_rank none = jumble_rank_of_sum(sieve->ranker, over->base * (int64_t)group->length, first,
                                          group->length);
    jumble_signed_wide lacking = (jumble_signed_wide)best.over * none.under -
                                 (jumble_signed_wide)none.over * best.under +
                                 !jumble_is_placed_before(none, best);
    jumble_signed_wide each = (jumble_signed_wide)over->step * best.under;
    if (lacking <= 0)
        return;
    jumble_wide needed = (jumble_wide)(lacking + each - 1) / (jumble_wide)each;
    if (needed > group->length)
        group->blocks = 0;
    else
        jumble_gauge_match(&over->gauge, (jumble_signed_wide)needed, group->length, group);
}

static void count_class(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    const jumble_summand *over = &sieve->ranker->over;
    const jumble_class_reader *reader = &over->gauge.reader;
    uint64_t leaving = jumble_class_word(reader, offset);
    uint64_t entering = jumble_class_word(reader, offset + length);
    int64_t most = INT64_MIN; /* 64 times the gain, and the earlier the more */
    for (; starts; starts &= starts - 1) {
        uint64_t before = (starts - 1) & ~starts;
        int64_t gain = (int64_t)jumble_popcount(entering & before) -
                       (int64_t)jumble_popcount(leaving & before);
        most = JUMBLE_MAX(most, 64 * (gain + 64) + 63 - jumble_lowest_one(starts));
    }
    int64_t count = (int64_t)jumble_class_count(reader, offset, offset + length) + most / 64 - 64;
    offer(sieve,
          jumble_rank_of_sum(sieve->ranker, over->base * (int64_t)length + over->step * count,
                             offset + 63 - (uint64_t)most % 64, length));
}

/* The kernels drop most of the windows that wait. Each block that is left may raise the bar. */
static void flush(struct sieve *sieve)
{
    jumble_group *group = &sieve->group;
    while (group->blocks) {
        if (jumble_rank_exists(sieve->best))
            keep_promising(sieve);
        for (unsigned i = 0; i < BLOCKS_PER_ROUND && group->blocks; i++) {
            unsigned block = jumble_lowest_one(group->blocks);
            count_class(sieve, group->offset + 64 * (uint64_t)block, group->starts[block],
                        group->length);
            group->blocks &= group->blocks - 1;
        }
    }
}

static void take_by_class(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    jumble_group *group = &sieve->group;
    size_t block = offset % GROUP_SIZE / 64;
    if (offset % 64 || !(starts & (starts - 1)) || sieve->lane->is_flat) {
        count_class(sieve, offset, starts, length);
        return;
    }
    if (length != group->length || offset - group->offset >= GROUP_SIZE ||
        group->blocks >> block & 1)
        flush(sieve);
    group->offset = offset - offset % GROUP_SIZE;
    group->length = length;
    group->blocks |= UINT64_C(1) << block;
    group->starts[block] = starts;
}

static void sum_windows(const jumble_summand *summand, uint64_t offset, uint64_t starts,
                        uint64_t length, int64_t sums[64])
{
    const jumble_form form = jumble_summand_form(summand, NULL);
    jumble_form_sums(&form, offset, jumble_bit_length(starts), length, sums);
}

static void take_by_sums(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    int64_t sums[64];
    sum_windows(&sieve->ranker->over, offset, starts, length, sums);
    unsigned best = jumble_lowest_one(starts);
    int64_t most = sums[best];
    for (; starts; starts &= starts - 1) {
        unsigned i = jumble_lowest_one(starts);
        best = sums[i] > most ? i : best;
        most = JUMBLE_MAX(most, sums[i]);
    }
    offer(sieve, jumble_rank_of_sum(sieve->ranker, most, offset + best, length));
}

static void take_by_ratio(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    const jumble_ranker *ranker = sieve->ranker;
    unsigned count = jumble_bit_length(starts);
    int64_t overs[64];
    int64_t unders[64];
    sum_windows(&ranker->over, offset, starts, length, overs);
    if (ranker->kind == JUMBLE_BY_RATIO) {
        sum_windows(&ranker->under, offset, starts, length, unders);
    } else {
        int64_t others[64];
        jumble_form_sums(&(jumble_form){&ranker->bases[0], .times = 1}, offset, count, length,
                         unders);
        jumble_form_sums(&(jumble_form){&ranker->bases[1], .times = 1}, offset, count, length,
                         others);
        for (unsigned i = 0; i < count; i++) {
            overs[i] *= ranker->sign * (int64_t)length;
            unders[i] *= others[i];
        }
    }
    for (unsigned i = 0; i < count; i++)
        if (starts >> i & 1 && unders[i] > 0)
            offer(sieve, (jumble_rank){overs[i], unders[i], offset + i, length});
}

/* Halves the starts until a bound rules them out, or is that of one window. */
static void take_by_bounds(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    unsigned first = jumble_lowest_one(starts);
    unsigned end = jumble_bit_length(starts);
    jumble_rank bound = jumble_ranker_bound(
        sieve->ranker, 0, (jumble_area){offset + first, offset + end, length, length, UINT64_MAX});
    if (!jumble_outranks(bound, sieve->best))
        return;
    if (first + 1 == end || sieve->ranker->kind == JUMBLE_BY_LENGTH) {
        sieve->best = bound;
        return;
    }
    uint64_t earlier = jumble_low_mask((first + end) / 2);
    take_by_bounds(sieve, offset, starts & earlier, length);
    take_by_bounds(sieve, offset, starts & ~earlier, length);
}

static bool take(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    struct sieve *sieve = context;
    const jumble_ranker *ranker = sieve->ranker;
    if (ranker->kind == JUMBLE_BY_LENGTH || ranker->kind == JUMBLE_BY_RUN)
        take_by_bounds(sieve, offset, starts, length);
    else if (ranker->kind == JUMBLE_BY_ENTROPY)
        offer(sieve, jumble_entropy_best(&ranker->entropies, ranker->sign, offset, starts, length));
    else if (ranker->kind == JUMBLE_BY_RATIO || ranker->kind == JUMBLE_BY_CPG_RATIO)
        take_by_ratio(sieve, offset, starts, length);
    else if (ranker->over.gauge.is_class)
        take_by_class(sieve, offset, starts, length);
    else
        take_by_sums(sieve, offset, starts, length);
    return !sieve->lane->is_flat;
}

jumble_status jumble_sieve_best(const jumble_lane *lane, jumble_area area,
                                const jumble_monitor *monitor, jumble_rank *best,
                                jumble_error *error)
{
    struct sieve sieve = {.lane = lane, .ranker = lane->ranker, .best = JUMBLE_NO_RANK};
    jumble_window_sink sink = {.take = take, .context = &sieve};
    /* By length, the first slice of lengths that has any match has the best. */
    bool has_slices = lane->ranker->kind == JUMBLE_BY_LENGTH && lane->ranker->sign != 0;
    while (!jumble_area_is_empty(area) && !jumble_rank_exists(sieve.best)) {
        jumble_area slice = area;
        uint64_t spared = area.last_length - area.first_length;
        spared = has_slices && spared >= SLICE ? spared + 1 - SLICE : 0;
        if (lane->ranker->sign > 0)
            area.last_length = (slice.first_length += spared) - 1;
        else
            area.first_length = (slice.last_length -= spared) + 1;
        for (jumble_area gap; !sink.is_full && jumble_taken_next_gap(lane->taken, &slice, &gap);)
            JUMBLE_TRY(jumble_matcher_run(lane->matcher, gap, &sink, monitor, error));
    }
    flush(&sieve);
    *best = sieve.best;
    return JUMBLE_OK;
}
