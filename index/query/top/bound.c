#include "query/top/bound.h"

#include <math.h>
#include <stdlib.h>

#define ROUNDING 0x1p-48 /* of a few operations on doubles, relative to their size */
#define MOST_BANDS_TO_SWEEP 8
#define NEAR_BANDS 60 /* of coarse blocks, across which heights differ by less than 2^15 */
#define MOST_LOOK_UPS 4096
#define LEAST_SQUARE 8
#define MOST_TO_SQUARE 4096 /* starts */

/* Bounds on a summand. Each is a line in the length, so it is greatest at an end of the lengths. */
struct limits {
    const jumble_summand *summand;
    bool is_mean;
    int64_t lengths[2];
    jumble_rank least; /* of the bounds so far */
};

/* Notes that the gauge measures at most these at the two ends. */
static inline void limit(struct limits *limits, int64_t at_first, int64_t at_last)
{
    const jumble_summand *summand = limits->summand;
    const int64_t *lengths = limits->lengths;
    jumble_rank first = {.over = summand->base * lengths[0] + summand->step * at_first,
                         .under = limits->is_mean ? lengths[0] : 1};
    jumble_rank last = {.over = summand->base * lengths[1] + summand->step * at_last,
                        .under = limits->is_mean ? lengths[1] : 1};
    limits->least = jumble_worse(limits->least, jumble_better(first, last));
}

/* The most that a window rises (gauge.h) in any of the area's blocks, at its first band. */
static inline __attribute__((always_inline)) double
greatest_rise(const jumble_gauge *gauge, unsigned level, const jumble_area *area)
{
    unsigned shift = jumble_level_shift(level);
    double greatest = -INFINITY;
    for (uint64_t block = area->first_start >> shift; block << shift < area->end_start; block++) {
        double low;
        double high;
        jumble_gauge_rise(gauge, level, block, area->first_length >> shift, &low, &high);
        greatest = JUMBLE_MAX(greatest, high);
    }
    return greatest;
}

/* The same at level 1. Heights there are kept modulo 2^16, which gives the difference of two that
 * are near each other as it is, and for many blocks at once. The arrays are padded, and what lies
 * past the text can only loosen the bound. */
static double greatest_coarse_rise(const jumble_gauge *gauge, const jumble_area *area)
{
    size_t first = area->first_start / JUMBLE_COARSE_BLOCK;
    size_t count = (area->end_start - 1) / JUMBLE_COARSE_BLOCK + 1 - first;
    size_t band = area->first_length / JUMBLE_COARSE_BLOCK;
    if (count < 8 || band > NEAR_BANDS || !gauge->is_class)
        return greatest_rise(gauge, 1, area);
    int32_t twice[64] = {0};
    for (unsigned axis = 0; axis < gauge->bounds->axes; axis++) {
        int32_t weight = (int32_t)gauge->reader.twice_weight[axis];
        const uint16_t *low = gauge->bounds->axis[axis].coarse_low + first;
        const uint16_t *width = gauge->bounds->axis[axis].coarse_width + first;
        for (size_t i = 0; weight > 0 && i < count; i++) {
            int16_t near = (int16_t)(low[i + band] + width[i + band] - low[i]);
            int16_t far = (int16_t)(low[i + band + 1] + width[i + band + 1] - low[i]);
            twice[i] += weight * (JUMBLE_MAX(near, far) + 1);
        }
        for (size_t i = 0; weight < 0 && i < count; i++) {
            int16_t near = (int16_t)(low[i] + width[i] - low[i + band]);
            int16_t far = (int16_t)(low[i] + width[i] - low[i + band + 1]);
            twice[i] -= weight * (JUMBLE_MAX(near, far) + 1);
        }
    }
    int32_t greatest = INT32_MIN;
    for (size_t i = 0; i < count; i++)
        greatest = JUMBLE_MAX(greatest, twice[i]);
    return greatest / 2.0;
}

static void limit_by_heights(struct limits *limits, unsigned level, const jumble_area *area)
{
    const jumble_gauge *gauge = &limits->summand->gauge;
    /* With its level known, a block's bounds need no word of the text. */
    double high = level == 0   ? greatest_rise(gauge, 0, area)
                  : level == 1 ? greatest_coarse_rise(gauge, area)
                               : greatest_rise(gauge, level, area);
    int64_t most[2];
    for (size_t end = 0; end < 2; end++) {
        double trend = gauge->slope * (double)limits->lengths[end];
        double sum = trend + high + ROUNDING * (fabs(trend) + fabs(high));
        /* It is rounded down, and then up if the lengths between need the line to stay above. */
        most[end] =
            (int64_t)sum - ((double)(int64_t)sum > sum) + (area->first_length != area->last_length);
    }
    limit(limits, most[0], most[1]);
}

/* What a gauge measures between two offsets, with each weight raised to at least `least`. */
static int64_t weigh(const jumble_summand *summand, uint64_t first, uint64_t end, int32_t least)
{
    const jumble_gauge *gauge = &summand->gauge;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    int64_t sum = 0;
    if (gauge->is_class)
        return (int64_t)jumble_class_count(&gauge->reader, first, end);
    jumble_text_tally(gauge->text, first, end - first, counts);
    for (uint32_t symbol = 0; symbol < gauge->text->alphabet.size; symbol++)
        sum += JUMBLE_MAX(summand->weights[symbol], least) * (int64_t)counts[symbol];
    for (size_t i = 0; i < gauge->part_count; i++) {
        const jumble_weighed_marks *part = &gauge->parts[i];
        if (end - first > part->overhang)
            sum += JUMBLE_MAX(part->weight, least) *
                   (int64_t)(jumble_bits_rank(part->plane, end - part->overhang) -
                             jumble_bits_rank(part->plane, first));
    }
    return sum;
}

static uint64_t reach_of(jumble_area area)
{
    return JUMBLE_MIN(area.end_start - 1 + area.last_length, area.end);
}

/* Every window holds the core that all of them share, and lies within what any of them reaches. */
static void limit_by_counts(struct limits *limits, jumble_area area)
{
    const jumble_summand *summand = limits->summand;
    uint64_t core = area.end_start - 1;
    uint64_t core_end = JUMBLE_MAX(area.first_start + area.first_length, core);
    int64_t heaviest = summand->gauge.heaviest;
    int64_t inner = core < core_end ? weigh(summand, core, core_end, INT32_MIN) : 0;
    int64_t shortfall = heaviest * (int64_t)(core_end - core) - inner;
    limit(limits, heaviest * limits->lengths[0] - shortfall,
          heaviest * limits->lengths[1] - shortfall);
    int64_t most = weigh(summand, area.first_start, reach_of(area), 0);
    if (core < core_end && !summand->gauge.is_class)
        most += inner - weigh(summand, core, core_end, 0);
    limit(limits, most, most);
}

static jumble_rank bound_sum(const jumble_summand *summand, bool is_mean, unsigned level,
                             jumble_area area)
{
    struct limits limits = {
        summand, is_mean, {(int64_t)area.first_length, (int64_t)area.last_length}, JUMBLE_ANY_RANK};
    if (!summand->step) {
        limit(&limits, 0, 0);
        return limits.least;
    }
    bool is_one = area.first_start + 1 == area.end_start && area.first_length == area.last_length;
    if (summand->gauge.bounds && !is_one && level != JUMBLE_OFF_GRID)
        limit_by_heights(&limits, level, &area);
    limit_by_counts(&limits, area);
    return limits.least;
}

static jumble_rank bound_ratio(const jumble_ranker *ranker, unsigned level, jumble_area area)
{
    int64_t over = bound_sum(&ranker->over, false, level, area).over;
    int64_t most = bound_sum(&ranker->under, false, level, area).over;
    if (most <= 0)
        return JUMBLE_NO_RANK;
    int64_t under = over > 0 ? -bound_sum(&ranker->negated_under, false, level, area).over : most;
    return jumble_worse((jumble_rank){.over = over, .under = JUMBLE_MAX(under, 1)},
                        ranker->ceiling);
}

/* A window has no more CG than it has of either base. So more of them help only until the scarcer
 * base runs out. */
static jumble_rank bound_cpg_ratio(const jumble_ranker *ranker, jumble_area area)
{
    uint64_t core = area.end_start - 1;
    uint64_t core_end = JUMBLE_MAX(area.first_start + area.first_length, core);
    int64_t least[2];
    int64_t most[2];
    for (size_t i = 0; i < 2; i++) {
        least[i] = (int64_t)JUMBLE_MAX(jumble_gauge_count(&ranker->bases[i], core, core_end), 1);
        most[i] = (int64_t)JUMBLE_MIN(
            jumble_gauge_count(&ranker->bases[i], area.first_start, reach_of(area)),
            area.last_length);
    }
    if (most[0] == 0 || most[1] == 0)
        return JUMBLE_NO_RANK;
    if (ranker->sign < 0)
        return (jumble_rank){.over = -weigh(&ranker->over, core, core_end, 0) *
                                     (int64_t)area.first_length,
                             .under = most[0] * most[1]};
    int64_t words = weigh(&ranker->over, area.first_start, reach_of(area), 0);
    return (jumble_rank){.over = JUMBLE_MIN(words, JUMBLE_MIN(least[0], least[1])) *
                                 (int64_t)area.last_length,
                         .under = least[0] * least[1]};
}

static int64_t bound_run(const jumble_ranker *ranker, jumble_area area)
{
    const jumble_repeats *repeats = &ranker->repeats;
    uint64_t core_end = area.first_start + area.first_length;
    if (ranker->sign > 0) {
        uint64_t longest = jumble_repeats_longest(repeats, area.first_start, reach_of(area));
        return (int64_t)JUMBLE_MIN(longest, area.last_length);
    }
    uint64_t core = JUMBLE_MIN(area.end_start - 1, core_end);
    uint64_t least =
        core < core_end ? jumble_repeats_longest(repeats, core, core_end) : !repeats->members;
    if (least >= core_end - core) {
        /* The shortest windows miss only so much of the longest run that they reach. */
        uint64_t missed = area.end_start - 1 - area.first_start;
        uint64_t longest = jumble_repeats_longest(repeats, area.first_start, core_end + missed);
        least = longest > least + missed ? longest - missed : least;
    }
    return -(int64_t)least;
}

jumble_rank jumble_ranker_bound(const jumble_ranker *ranker, unsigned level, jumble_area area)
{
    jumble_rank rank = {.under = 1};
    switch (ranker->kind) {
    case JUMBLE_BY_LENGTH:
        rank.over =
            ranker->sign * (int64_t)(ranker->sign > 0 ? area.last_length : area.first_length);
        break;
    case JUMBLE_BY_SUM:
    case JUMBLE_BY_MEAN:
        rank = bound_sum(&ranker->over, ranker->kind == JUMBLE_BY_MEAN, level, area);
        break;
    case JUMBLE_BY_RATIO:
        rank = bound_ratio(ranker, level, area);
        break;
    case JUMBLE_BY_RUN:
        rank.over = bound_run(ranker, area);
        break;
    case JUMBLE_BY_CPG_RATIO:
        rank = bound_cpg_ratio(ranker, area);
        break;
    case JUMBLE_BY_ENTROPY:
        rank.over = jumble_entropy_bound(&ranker->entropies, ranker->sign, area);
        break;
    }
    rank.start = area.first_start;
    rank.length = area.first_length;
    return rank;
}

/* Where short windows share little, the bounds of squares are far tighter, and cost far less than
 * the windows would. */
static bool sweep_squares(const jumble_ranker *ranker, jumble_area area, jumble_rank *bound)
{
    uint64_t lengths = area.last_length - area.first_length + 1;
    if (lengths < LEAST_SQUARE || lengths > 64 ||
        area.end_start - area.first_start > MOST_TO_SQUARE)
        return false;
    *bound = JUMBLE_NO_RANK;
    for (uint64_t length = area.first_length, side; length <= area.last_length; length += side) {
        side = JUMBLE_MIN(JUMBLE_MAX(length / 8, LEAST_SQUARE), 64);
        for (uint64_t start = area.first_start; start < area.end_start; start += side) {
            jumble_area square = jumble_area_meet(
                area, (jumble_area){start, start + side, length, length + side - 1, UINT64_MAX});
            if (!jumble_area_is_empty(square))
                *bound =
                    jumble_better(*bound, jumble_ranker_bound(ranker, JUMBLE_OFF_GRID, square));
        }
    }
    bound->start = area.first_start;
    bound->length = area.first_length;
    return true;
}

bool jumble_ranker_sweep(const jumble_ranker *ranker, unsigned level, jumble_area area,
                         jumble_rank *bound)
{
    if (ranker->kind >= JUMBLE_BY_RATIO && ranker->kind != JUMBLE_BY_RUN)
        return sweep_squares(ranker, area, bound);
    bool is_mean = ranker->kind == JUMBLE_BY_MEAN;
    unsigned finer = level > JUMBLE_GROUP_LEVEL;
    unsigned shift = jumble_level_shift(finer);
    if ((!is_mean && ranker->kind != JUMBLE_BY_SUM) || !ranker->over.gauge.bounds || level == 0 ||
        level > JUMBLE_GROUP_LEVEL + 1 ||
        (area.last_length >> shift) - (area.first_length >> shift) >= MOST_BANDS_TO_SWEEP)
        return false;
    *bound = JUMBLE_NO_RANK;
    for (jumble_area band = area; band.first_length <= area.last_length;
         band.first_length = band.last_length + 1) {
        band.last_length = JUMBLE_MIN(area.last_length, band.first_length | jumble_low_mask(shift));
        struct limits limits = {&ranker->over,
                                is_mean,
                                {(int64_t)band.first_length, (int64_t)band.last_length},
                                JUMBLE_ANY_RANK};
        limit_by_heights(&limits, finer, &band);
        *bound = jumble_better(*bound, limits.least);
    }
    bound->start = area.first_start;
    bound->length = area.first_length;
    return true;
}

static jumble_rank ceiling_of_boundary(const jumble_ranker *ranker, jumble_length_range lengths)
{
    const jumble_summand *over = &ranker->over;
    const jumble_boundary *boundary = over->gauge.boundary;
    if (!boundary || lengths.last > boundary->longest ||
        lengths.last - lengths.first >= MOST_LOOK_UPS)
        return JUMBLE_ANY_RANK;
    jumble_rank ceiling = JUMBLE_NO_RANK;
    for (uint64_t length = lengths.first; length <= lengths.last; length++) {
        const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
        const jumble_strip *first = &boundary->strips[epoch->first_strip];
        const jumble_strip *last = &boundary->strips[epoch[1].first_strip - 1];
        uint64_t most = over->gauge.complement
                            ? length - jumble_strip_end(boundary, first, JUMBLE_FEWEST, length)
                            : jumble_strip_end(boundary, last, JUMBLE_MOST, length);
        int64_t sum = over->base * (int64_t)length + over->step * (int64_t)most;
        ceiling = jumble_better(ceiling, jumble_rank_of_sum(ranker, sum, 0, length));
    }
    ceiling.length = 0;
    return ceiling;
}

/* Whether the term puts a line above its divisor times the count of the ranked class. */
static bool caps_class(const jumble_ranker *ranker, const jumble_linear_term *term,
                       jumble_line *line)
{
    bool is_same = !term->weights && term->has_most;
    bool is_rest = !term->weights && term->has_least;
    for (uint32_t symbol = 0; symbol < ranker->text->alphabet.size; symbol++) {
        bool is_ranked = ranker->sign * ranker->measure->weights[symbol] != ranker->over.base;
        is_same &= jumble_members_have(&term->members, symbol) == is_ranked;
        is_rest &= jumble_members_have(&term->members, symbol) != is_ranked;
    }
    *line = is_same ? term->most
                    : (jumble_line){-term->least.constant, term->divisor - term->least.slope};
    return is_same || is_rest;
}

static jumble_rank ceiling_of_line(const jumble_ranker *ranker, jumble_length_range lengths,
                                   jumble_line line, uint64_t divisor)
{
    const jumble_summand *over = &ranker->over;
    jumble_rank ceiling = JUMBLE_NO_RANK;
    for (size_t end = 0; end < 2; end++) {
        uint64_t length = end ? lengths.last : lengths.first;
        jumble_signed_wide most = jumble_line_at(&line, length);
        double largest = fmax(fabs((double)most), (double)divisor * (double)length);
        if (largest * (double)(over->step + llabs(over->base)) > JUMBLE_LARGEST_RANKED_SUM)
            return JUMBLE_ANY_RANK;
        if (lengths.first == lengths.last && most > 0)
            most -= most % divisor;
        int64_t sum = over->base * (int64_t)(divisor * length) + over->step * (int64_t)most;
        jumble_rank rank = jumble_rank_of_sum(ranker, sum, 0, length);
        ceiling = jumble_better(ceiling, (jumble_rank){sum, rank.under * (int64_t)divisor, 0, 0});
    }
    return ceiling;
}

jumble_rank jumble_ranker_ceiling(const jumble_ranker *ranker, jumble_length_range lengths,
                                  const jumble_linear_term *terms, size_t term_count)
{
    bool is_linear = ranker->kind == JUMBLE_BY_SUM || ranker->kind == JUMBLE_BY_MEAN;
    if (!is_linear || !ranker->over.gauge.is_class)
        return JUMBLE_ANY_RANK;
    jumble_rank ceiling = ceiling_of_boundary(ranker, lengths);
    jumble_line line;
    for (size_t i = 0; i < term_count; i++)
        if (caps_class(ranker, &terms[i], &line))
            ceiling =
                jumble_worse(ceiling, ceiling_of_line(ranker, lengths, line, terms[i].divisor));
    return ceiling;
}
