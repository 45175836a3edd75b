#include "query/top/ranker.h"

#include "base/error.h"

#define LONGEST_FOR_PRODUCTS INT32_MAX /* two counts are multiplied in 64 bits */

static jumble_status make_summand(const jumble_ranker *ranker, jumble_summand *summand,
                                  jumble_cursor *cursor, const jumble_toolbox *toolbox,
                                  const int32_t *weights, int64_t sign, jumble_error *error)
{
    const jumble_summand_plan plan = {weights, sign, ranker->reverse,
                                      summand == &ranker->over ? ranker->measure : NULL};
    return jumble_summand_make(summand, cursor, toolbox, plan, error);
}

static jumble_status make_run(jumble_ranker *ranker, jumble_cursor *cursor,
                              const jumble_toolbox *toolbox, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    int32_t counted[JUMBLE_MAX_SYMBOLS] = {0};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        counted[symbol] = ranker->measure->weights[symbol] != 0;
    ranker->kind = JUMBLE_BY_RUN;
    JUMBLE_TRY(make_summand(ranker, &ranker->over, cursor, toolbox, counted, 1, error));
    JUMBLE_TRY(jumble_cursor_claim(
        cursor, (uint64_t)(JUMBLE_REPEATS_BYTES * (double)text->size.symbols), error));
    return jumble_repeats_init(&ranker->repeats, text,
                               ranker->over.step ? &ranker->over.gauge.reader : NULL)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

/* No window has more than its best symbol has, unless some symbol gains for nothing. */
static jumble_rank greatest_ratio(const jumble_ranker *ranker)
{
    jumble_rank greatest = JUMBLE_NO_RANK;
    for (uint32_t symbol = 0; symbol < ranker->text->alphabet.size; symbol++) {
        jumble_rank own = {.over = ranker->sign * ranker->measure->weights[symbol],
                           .under = ranker->measure->under[symbol]};
        if (own.under == 0 && own.over > 0)
            return JUMBLE_ANY_RANK;
        greatest = own.under > 0 ? jumble_better(greatest, own) : greatest;
    }
    return greatest;
}

static jumble_status make_cpg_ratio(jumble_ranker *ranker, jumble_cursor *cursor,
                                    const jumble_toolbox *toolbox, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    if (text->longest_run > LONGEST_FOR_PRODUCTS)
        return JUMBLE_INVALID(error, "a record is too long for cpg_oe to be ranked exactly");
    ranker->kind = JUMBLE_BY_CPG_RATIO;
    for (size_t i = 0; i < 2; i++) {
        jumble_class members = {0};
        members.has[text->alphabet.code[i ? 'G' : 'C']] = true;
        ranker->bases[i] = jumble_gauge_of_planes(text, NULL, &members);
    }
    return make_summand(ranker, &ranker->over, cursor, toolbox, ranker->measure->weights, 1, error);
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
        ranker->ceiling = greatest_ratio(ranker);
        JUMBLE_TRY(make_summand(ranker, &ranker->under, cursor, toolbox, measure->under, 1, error));
        JUMBLE_TRY(make_summand(ranker, &ranker->negated_under, cursor, toolbox, measure->under, -1,
                                error));
        return make_summand(ranker, &ranker->over, cursor, toolbox, measure->weights, sign, error);
    case JUMBLE_MEASURE_CPG_RATIO:
        return make_cpg_ratio(ranker, cursor, toolbox, error);
    case JUMBLE_MEASURE_ENTROPY:
        ranker->kind = JUMBLE_BY_ENTROPY;
        return jumble_entropies_init(&ranker->entropies, toolbox->text) ? JUMBLE_OK
                                                                        : JUMBLE_NO_MEMORY(error);
    default: /* a mass has the same constant in all windows, and none of them has a break */
        break;
    }
    jumble_summand *over = &ranker->over;
    bool is_mean =
        measure->kind == JUMBLE_MEASURE_MEAN || measure->kind == JUMBLE_MEASURE_WORD_MEAN;
    JUMBLE_TRY(make_summand(ranker, over, cursor, toolbox, measure->weights, sign, error));
    ranker->kind = !over->step ? JUMBLE_BY_LENGTH : is_mean ? JUMBLE_BY_MEAN : JUMBLE_BY_SUM;
    if (!over->step)
        ranker->sign = is_mean ? 0 : (over->base > 0) - (over->base < 0);
    return JUMBLE_OK;
}

void jumble_ranker_free(jumble_ranker *ranker)
{
    jumble_summand_free(&ranker->over);
    jumble_summand_free(&ranker->under);
    jumble_summand_free(&ranker->negated_under);
    jumble_entropies_free(&ranker->entropies);
    jumble_repeats_free(&ranker->repeats);
}

bool jumble_ranker_likes_length(const jumble_ranker *ranker)
{
    const jumble_summand *over = &ranker->over;
    if (ranker->kind == JUMBLE_BY_SUM)
        return over->base + over->step * over->gauge.heaviest > 0;
    return (ranker->kind == JUMBLE_BY_LENGTH || ranker->kind == JUMBLE_BY_RUN) && ranker->sign > 0;
}

/* A window of twice the first length has two halves. The better has at least its mean, unless a
 * word is cut, and at most its entropy. Where a symbol more never helps, a window loses to its own
 * beginning. */
uint64_t jumble_ranker_longest_pick(const jumble_ranker *ranker, uint64_t first_length)
{
    switch (ranker->kind) {
    case JUMBLE_BY_RATIO:
    case JUMBLE_BY_CPG_RATIO:
        return UINT64_MAX;
    case JUMBLE_BY_MEAN:
        return ranker->measure->word_count > 0 ? UINT64_MAX : 2 * first_length - 1;
    case JUMBLE_BY_ENTROPY:
        return ranker->sign > 0 ? UINT64_MAX : 2 * first_length - 1;
    default:
        return jumble_ranker_likes_length(ranker) ? UINT64_MAX : first_length;
    }
}
