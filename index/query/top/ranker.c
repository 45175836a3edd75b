#include "query/top/ranker.h"

#include "base/error.h"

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
    if ((double)JUMBLE_MAX(high, -low) * (double)text->size.symbols > JUMBLE_LARGEST_RANKED_SUM)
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
