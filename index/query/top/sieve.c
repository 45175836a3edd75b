#include "query/top/sieve.h"

#include "base/error.h"
#include "query/measure/meter.h"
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

/* Slides a window over the first `count` starts. */
static void sum_windows(const jumble_text *text, const int32_t *weights, uint64_t offset,
                        uint64_t length, unsigned count, int64_t sums[64])
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    uint8_t room[2][64];
    const uint8_t *leaving = jumble_text_read(text, offset, room[0]);
    const uint8_t *entering = jumble_text_read(text, offset + length, room[1]);
    int64_t sum = 0;
    jumble_text_tally(text, offset, length, counts);
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        sum += weights[symbol] * (int64_t)counts[symbol];
    for (unsigned i = 0; i < count; i++) {
        sums[i] = sum;
        sum += (int64_t)weights[entering[i]] - weights[leaving[i]];
    }
}

static void take_by_weights(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    const jumble_ranker *ranker = sieve->ranker;
    bool is_ratio = ranker->kind == JUMBLE_BY_RATIO;
    unsigned count = jumble_bit_length(starts);
    int64_t overs[64];
    int64_t unders[64];
    sum_windows(ranker->text, ranker->over.weights, offset, length, count, overs);
    if (is_ratio)
        sum_windows(ranker->text, ranker->under.weights, offset, length, count, unders);
    for (unsigned i = 0; i < count; i++) {
        jumble_rank rank = jumble_rank_of_sum(ranker, overs[i], offset + i, length);
        rank.under = is_ratio ? unders[i] : rank.under;
        if (starts >> i & 1 && rank.under > 0)
            offer(sieve, rank);
    }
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

static void take_by_meter(struct sieve *sieve, uint64_t offset, uint64_t starts, uint64_t length)
{
    const jumble_ranker *ranker = sieve->ranker;
    jumble_meter meter = {.text = ranker->text};
    for (size_t run = 0; starts; starts &= starts - 1) {
        uint64_t start = offset + jumble_lowest_one(starts);
        jumble_window window = jumble_window_at(ranker->text, &run, start, length);
        const jumble_region region = {window.record, window.start, window.end};
        jumble_meter_aim(&meter, &region, 1, ranker->reverse);
        jumble_fraction value = jumble_meter_read(&meter, ranker->measure);
        if (value.under > 0)
            offer(sieve, (jumble_rank){ranker->sign * (int64_t)value.over, (int64_t)value.under,
                                       start, length});
    }
}

static bool take(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    struct sieve *sieve = context;
    const jumble_ranker *ranker = sieve->ranker;
    if (ranker->kind == JUMBLE_BY_LENGTH || ranker->kind == JUMBLE_BY_RUN)
        take_by_bounds(sieve, offset, starts, length);
    else if (ranker->kind == JUMBLE_BY_METER)
        take_by_meter(sieve, offset, starts, length);
    else if (ranker->kind != JUMBLE_BY_RATIO && ranker->over.gauge.is_class)
        take_by_class(sieve, offset, starts, length);
    else
        take_by_weights(sieve, offset, starts, length);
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
