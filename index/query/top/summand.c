#include "query/top/summand.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"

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

static jumble_status add_parts(jumble_summand *summand, jumble_cursor *cursor,
                               const jumble_toolbox *toolbox, jumble_summand_plan plan,
                               jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    size_t count = jumble_motif_count(plan.words);
    summand->parts = jumble_allocate(count, sizeof *summand->parts);
    summand->marks = jumble_allocate(count, sizeof *summand->marks);
    if (!summand->parts || !summand->marks)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        jumble_motif motif;
        int64_t weight = jumble_motif_of(plan.words, i, plan.reverse, &motif);
        const jumble_marks *marks = jumble_marks_for(toolbox->marks, toolbox->marks_count, &motif);
        if (!jumble_proceed(cursor->monitor, 0))
            return JUMBLE_STOPPED(error);
        if (!marks) {
            JUMBLE_TRY(jumble_cursor_claim(
                cursor, (uint64_t)(JUMBLE_MARKS_BYTES * (double)text->size.symbols), error));
            marks = &summand->marks[summand->marks_count];
            JUMBLE_TRY(
                jumble_marks_make(&summand->marks[summand->marks_count++], text, &motif, error));
        }
        summand->parts[i] =
            (jumble_weighed_marks){marks->text.planes, motif.width - 1, plan.sign * weight};
    }
    jumble_gauge_add_parts(&summand->gauge, summand->parts, count);
    return JUMBLE_OK;
}

static double weight_of_words(const jumble_measure *measure)
{
    double sum = measure ? fabs((double)measure->lower) : 0;
    for (size_t i = 0; measure && i < measure->word_count; i++)
        sum += fabs((double)measure->words[i].weight);
    return sum;
}

jumble_status jumble_summand_make(jumble_summand *summand, jumble_cursor *cursor,
                                  const jumble_toolbox *toolbox, jumble_summand_plan plan,
                                  jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    int64_t low = INT64_MAX;
    int64_t high = INT64_MIN;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        int64_t weight =
            plan.sign * plan.weights[plan.reverse ? jumble_complement(symbol) : symbol];
        summand->weights[symbol] = (int32_t)weight;
        low = JUMBLE_MIN(low, weight);
        high = JUMBLE_MAX(high, weight);
    }
    double words = weight_of_words(plan.words);
    if (((double)JUMBLE_MAX(high, -low) + words) * (double)text->size.symbols >
        JUMBLE_LARGEST_RANKED_SUM)
        return JUMBLE_INVALID(error, "the weights of '%.100s' are too large to be ranked exactly",
                              cursor->inquiry->by);
    jumble_class members = {0};
    bool has_two = true;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        members.has[symbol] = summand->weights[symbol] == high;
        has_two &= members.has[symbol] || summand->weights[symbol] == low;
    }
    if (has_two && words == 0) {
        summand->base = low;
        summand->step = high - low;
        return summand->step ? gauge_class(summand, cursor, toolbox, &members, error) : JUMBLE_OK;
    }
    if (low == high) {
        summand->base = low;
        memset(summand->weights, 0, sizeof summand->weights);
    }
    summand->step = 1;
    summand->gauge =
        jumble_gauge_of_weights(text, words > 0 ? NULL : toolbox->bounds, summand->weights);
    return words > 0 ? add_parts(summand, cursor, toolbox, plan, error) : JUMBLE_OK;
}

void jumble_summand_free(jumble_summand *summand)
{
    jumble_projection_free(&summand->projection);
    for (size_t i = 0; i < summand->marks_count; i++)
        jumble_marks_free(&summand->marks[i]);
    free(summand->marks);
    free(summand->parts);
}
