#include "query/top/ranker.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"

#define LARGEST_SUM 0x1p61
#define ROUNDING 0x1p-48 /* of a few operations on doubles, relative to their size */
#define MOST_LOOK_UPS 4096

static jumble_status gauge_class(jumble_summand *summand, jumble_cursor *cursor,
                                 const jumble_toolbox *toolbox, const jumble_class *members,
                                 jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    if (jumble_gauge_of_index(&summand->gauge, text, toolbox->index, members))
        return JUMBLE_OK;
    if (jumble_text_is_planar(text)) {
        summand->gauge = jumble_gauge_of_planes(text, toolbox->bounds, members);
        return JUMBLE_OK;
    }
    const jumble_projection *projection = jumble_projection_for(
        toolbox->projections, toolbox->projection_count, members, text->alphabet.size);
    if (!projection) {
        projection = &summand->projection;
        JUMBLE_TRY(jumble_cursor_claim(
            cursor, (uint64_t)(JUMBLE_PROJECTION_BYTES * (double)text->size.symbols), error));
        JUMBLE_TRY(
            jumble_projection_make(&summand->projection, text, members, cursor->monitor, error));
    }
    summand->gauge = jumble_gauge_of_projection(projection, members);
    return JUMBLE_OK;
}

static jumble_status make_summand(jumble_summand *summand, jumble_cursor *cursor,
                                  const jumble_toolbox *toolbox, const int32_t *weights,
                                  int64_t sign, bool reverse, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    int64_t low = INT64_MAX;
    int64_t high = INT64_MIN;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        int64_t weight = sign * weights[reverse ? jumble_complement(symbol) : symbol];
        summand->weights[symbol] = (int32_t)weight;
        low = JUMBLE_MIN(low, weight);
        high = JUMBLE_MAX(high, weight);
    }
    if ((double)JUMBLE_MAX(high, -low) * (double)text->size.symbols > LARGEST_SUM)
        return JUMBLE_INVALID(error, "the weights of '%.100s' are too large to be ranked exactly",
                              cursor->inquiry->by);
    jumble_class members = {0};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        members.has[symbol] = summand->weights[symbol] == high;
        if (!members.has[symbol] && summand->weights[symbol] != low) {
            summand->step = 1;
            summand->gauge = jumble_gauge_of_weights(text, toolbox->bounds, summand->weights);
            return JUMBLE_OK;
        }
    }
    summand->base = low;
    summand->step = high - low;
    return summand->step ? gauge_class(summand, cursor, toolbox, &members, error) : JUMBLE_OK;
}

static jumble_status make_run(jumble_ranker *ranker, jumble_cursor *cursor,
                              const jumble_toolbox *toolbox, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    int32_t counted[JUMBLE_MAX_SYMBOLS] = {0};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        counted[symbol] = ranker->measure->weights[symbol] != 0;
    ranker->kind = JUMBLE_BY_RUN;
    JUMBLE_TRY(make_summand(&ranker->over, cursor, toolbox, counted, 1, ranker->reverse, error));
    JUMBLE_TRY(jumble_cursor_claim(
        cursor, (uint64_t)(JUMBLE_REPEATS_BYTES * (double)text->size.symbols), error));
    return jumble_repeats_init(&ranker->repeats, text,
                               ranker->over.step ? &ranker->over.gauge.reader : NULL)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_ranker_make(jumble_ranker *ranker, jumble_cursor *cursor,
                                 const jumble_toolbox *toolbox, const jumble_measure *measure,
                                 bool reverse, jumble_error *error)
{
    int64_t sign = cursor->inquiry->lowest ? -1 : 1;
    *ranker = (jumble_ranker){
        .text = toolbox->text, .measure = measure, .reverse = reverse, .sign = sign};
    switch (measure->kind) {
    case JUMBLE_MEASURE_RUN:
        return make_run(ranker, cursor, toolbox, error);
    case JUMBLE_MEASURE_RATIO:
        ranker->kind = JUMBLE_BY_RATIO;
        JUMBLE_TRY(
            make_summand(&ranker->under, cursor, toolbox, measure->under, 1, reverse, error));
        JUMBLE_TRY(make_summand(&ranker->negated_under, cursor, toolbox, measure->under, -1,
                                reverse, error));
        return make_summand(&ranker->over, cursor, toolbox, measure->weights, sign, reverse, error);
    case JUMBLE_MEASURE_SUM:
    case JUMBLE_MEASURE_MEAN:
    case JUMBLE_MEASURE_LENGTH:
    case JUMBLE_MEASURE_BREAKS: /* a window has none, and all the weights are 0 */
        break;
    default:
        ranker->kind = JUMBLE_BY_METER;
        return JUMBLE_OK;
    }
    jumble_summand *over = &ranker->over;
    bool is_mean = measure->kind == JUMBLE_MEASURE_MEAN;
    JUMBLE_TRY(make_summand(over, cursor, toolbox, measure->weights, sign, reverse, error));
    ranker->kind = !over->step ? JUMBLE_BY_LENGTH : is_mean ? JUMBLE_BY_MEAN : JUMBLE_BY_SUM;
    if (!over->step)
        ranker->sign = is_mean ? 0 : (over->base > 0) - (over->base < 0);
    return JUMBLE_OK;
}

void jumble_ranker_free(jumble_ranker *ranker)
{
    jumble_projection_free(&ranker->over.projection);
    jumble_projection_free(&ranker->under.projection);
    jumble_projection_free(&ranker->negated_under.projection);
    jumble_repeats_free(&ranker->repeats);
}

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

static void limit_by_heights(struct limits *limits, unsigned level, jumble_area area)
{
    const jumble_gauge *gauge = &limits->summand->gauge;
    unsigned shift = jumble_level_shift(level);
    double low;
    double high;
    jumble_gauge_rise(gauge, level, area.first_start >> shift, area.first_length >> shift, &low,
                      &high);
    int64_t most[2];
    for (size_t end = 0; end < 2; end++) {
        double trend = gauge->slope * (double)limits->lengths[end];
        double sum = trend + high + ROUNDING * (fabs(trend) + fabs(high));
        /* It is rounded down, and then up if the lengths between need the line to stay above. */
        most[end] =
            (int64_t)sum - ((double)(int64_t)sum > sum) + (area.first_length != area.last_length);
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
    if (summand->gauge.bounds)
        limit_by_heights(&limits, level, area);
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
    return (jumble_rank){.over = over, .under = JUMBLE_MAX(under, 1)};
}

static int64_t bound_run(const jumble_ranker *ranker, jumble_area area)
{
    const jumble_repeats *repeats = &ranker->repeats;
    uint64_t core_end = area.first_start + area.first_length;
    if (ranker->sign > 0) {
        uint64_t longest = jumble_repeats_longest(repeats, area.first_start, reach_of(area));
        return (int64_t)JUMBLE_MIN(longest, area.last_length);
    }
    if (area.end_start > core_end)
        return repeats->members ? 0 : -1;
    return -(int64_t)jumble_repeats_longest(repeats, area.end_start - 1, core_end);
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
    default:
        rank = JUMBLE_ANY_RANK;
    }
    rank.start = area.first_start;
    rank.length = area.first_length;
    return rank;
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
        if (largest * (double)(over->step + llabs(over->base)) > LARGEST_SUM)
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

bool jumble_ranker_likes_length(const jumble_ranker *ranker)
{
    const jumble_summand *over = &ranker->over;
    if (ranker->kind == JUMBLE_BY_SUM)
        return over->base + over->step * over->gauge.heaviest > 0;
    return (ranker->kind == JUMBLE_BY_LENGTH || ranker->kind == JUMBLE_BY_RUN) && ranker->sign > 0;
}

/* A window of twice the first length has two halves, and the better has at least its mean. Where a
 * symbol more never helps, a window loses to its own beginning. */
uint64_t jumble_ranker_longest_pick(const jumble_ranker *ranker, uint64_t first_length)
{
    if (ranker->kind == JUMBLE_BY_RATIO || ranker->kind == JUMBLE_BY_METER ||
        jumble_ranker_likes_length(ranker))
        return UINT64_MAX;
    return ranker->kind == JUMBLE_BY_MEAN ? 2 * first_length - 1 : first_length;
}
