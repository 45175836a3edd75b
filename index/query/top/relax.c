#include "query/top/relax.h"

#include "base/error.h"
#include "query/linear/slide.h"
#include "query/top/sieve.h"

#define LEAST_STRETCH 1024

struct relaxation {
    const jumble_lane *lane;
    jumble_form form;
    int64_t sign;  /* 1 to seek the longest window, -1 the shortest, and 0 the ranker's best */
    int64_t least; /* of the form's sum, unless the sign is 0 */
    jumble_rank best;
};

static bool is_linear(const jumble_ranker *ranker)
{
    return ranker->kind == JUMBLE_BY_SUM || ranker->kind == JUMBLE_BY_MEAN;
}

static size_t sides_of(const jumble_lane *lane)
{
    const jumble_predicate *predicate = &lane->matcher->predicate;
    size_t sides = 0;
    for (size_t i = 0; i < predicate->condition_count; i++)
        sides += (size_t)predicate->conditions[i].term.has_least +
                 predicate->conditions[i].term.has_most;
    return sides;
}

static bool is_by_length(const jumble_ranker *ranker)
{
    return ranker->kind == JUMBLE_BY_LENGTH && ranker->sign != 0;
}

bool jumble_can_relax(const jumble_lane *lane)
{
    return !lane->anchor && lane->matcher->first_length < lane->matcher->last_length &&
           (is_linear(lane->ranker) || sides_of(lane) > 0);
}

bool jumble_relaxing_solves(const jumble_top_cell *cell, const jumble_lane *lane)
{
    if (jumble_cell_is_settled(cell, lane))
        return is_linear(lane->ranker);
    return is_by_length(lane->ranker) && sides_of(lane) == 1 &&
           lane->matcher->predicate.condition_count == 1;
}

/* Dinkelbach's method: a window beats the mean p / q if its sum of q * weight - p is positive, and
 * the heaviest such window gives the next mean to beat. A few rounds are enough. The starts are
 * taken in stretches, most of which cannot beat those before, and so need only one. */
static jumble_status seek_densest(struct relaxation *relaxation, jumble_area area,
                                  jumble_error *error)
{
    const jumble_ranker *ranker = relaxation->lane->ranker;
    uint64_t step = JUMBLE_MAX(4 * (area.last_length - area.first_length), LEAST_STRETCH);
    for (jumble_area stretch = area; stretch.first_start < area.end_start;) {
        /* With no mean to beat, the first window gives one. */
        bool is_first = relaxation->best.under == 0;
        jumble_rank mean = is_first ? (jumble_rank){.under = 1} : relaxation->best;
        stretch.end_start = JUMBLE_MIN(area.end_start, stretch.first_start + (is_first ? 1 : step));
        stretch.last_length = is_first ? area.first_length : area.last_length;
        relaxation->form.times = mean.under * ranker->over.step;
        relaxation->form.each = mean.under * ranker->over.base - mean.over;
        jumble_weighed found;
        JUMBLE_TRY(jumble_form_heaviest(&relaxation->form, stretch, INT64_MAX, &found, error));
        int64_t sum = (found.sum + mean.over * (int64_t)found.length) / mean.under;
        relaxation->best = jumble_better(
            relaxation->best, jumble_rank_of_sum(ranker, sum, found.start, found.length));
        if (!is_first && found.sum <= 0)
            stretch.first_start = stretch.end_start;
    }
    return JUMBLE_OK;
}

/* The area lies in one run, and between two picks. */
static jumble_status seek_in_run(struct relaxation *relaxation, jumble_area area,
                                 jumble_error *error)
{
    const jumble_ranker *ranker = relaxation->lane->ranker;
    const jumble_form *form = &relaxation->form;
    jumble_weighed found;
    int64_t sign = relaxation->sign;
    if (sign == 0 && ranker->kind == JUMBLE_BY_MEAN)
        return seek_densest(relaxation, area, error);
    if (sign == 0) {
        JUMBLE_TRY(jumble_form_heaviest(form, area, INT64_MAX, &found, error));
    } else {
        /* Runs come in order, so a tie is of no use. */
        if (jumble_rank_exists(relaxation->best) && sign > 0)
            area.first_length = relaxation->best.length + 1;
        else if (jumble_rank_exists(relaxation->best))
            area.last_length = JUMBLE_MIN(area.last_length, relaxation->best.length - 1);
        if (jumble_area_is_empty(area = jumble_area_meet(area, JUMBLE_EVERYWHERE)))
            return JUMBLE_OK;
        JUMBLE_TRY((sign > 0 ? jumble_form_longest
                             : jumble_form_shortest)(form, area, relaxation->least, &found, error));
        found.sum = sign * (int64_t)found.length;
    }
    if (found.length > 0)
        relaxation->best =
            jumble_better(relaxation->best, (jumble_rank){found.sum, 1, found.start, found.length});
    return JUMBLE_OK;
}

/* Answers one easier question. */
static jumble_status seek(struct relaxation *relaxation, const jumble_top_cell *cell,
                          jumble_error *error)
{
    const jumble_lane *lane = relaxation->lane;
    const jumble_text *text = lane->ranker->text;
    jumble_area rest = cell->area;
    relaxation->best = JUMBLE_NO_RANK;
    for (jumble_area gap; jumble_taken_next_gap(lane->taken, &rest, &gap);) {
        for (size_t run = jumble_text_run_at(text, gap.first_start, cell->run);
             run < text->run_count && text->runs[run].offset < gap.end_start; run++) {
            jumble_area area = jumble_area_in_run(text, gap, &text->runs[run]);
            if (!jumble_area_is_empty(area))
                JUMBLE_TRY(seek_in_run(relaxation, area, error));
        }
    }
    lane->matcher->work->scanned += cell->area.end_start - cell->area.first_start;
    return JUMBLE_OK;
}

/* The window that was found is the best of more than the cell has. It may be the cell's too. */
static jumble_status note_best(const struct relaxation *relaxation, jumble_top_cell *cell,
                               jumble_error *error)
{
    jumble_rank best = relaxation->best;
    jumble_rank match = best;
    if (jumble_rank_exists(best) && !jumble_cell_is_settled(cell, relaxation->lane))
        JUMBLE_TRY(jumble_sieve_best(
            relaxation->lane,
            (jumble_area){best.start, best.start + 1, best.length, best.length, UINT64_MAX},
            relaxation->form.monitor, &match, error));
    bool is_solved = jumble_rank_exists(match) || !jumble_rank_exists(best);
    cell->rank = is_solved ? best : jumble_worse(cell->rank, best);
    cell->state = is_solved ? JUMBLE_CELL_SOLVED : JUMBLE_CELL_RELAXED;
    return JUMBLE_OK;
}

/* Cuts the cell's lengths, at the end that the ranker likes, to those that one limit allows. */
static jumble_status keep_one_limit(struct relaxation *relaxation,
                                    const jumble_condition *condition, bool is_most,
                                    jumble_top_cell *cell, jumble_error *error)
{
    const jumble_lane *lane = relaxation->lane;
    if (!jumble_form_of_limit(&relaxation->form, condition, is_most, &relaxation->least) ||
        !jumble_form_serves(&relaxation->form, cell->area))
        return JUMBLE_OK;
    relaxation->sign = jumble_ranker_likes_length(lane->ranker) ? 1 : -1;
    JUMBLE_TRY(seek(relaxation, cell, error));
    if (is_by_length(lane->ranker) || !jumble_rank_exists(relaxation->best))
        JUMBLE_TRY(note_best(relaxation, cell, error));
    if (cell->state == JUMBLE_CELL_SOLVED)
        return JUMBLE_OK;
    if (relaxation->sign > 0)
        cell->area.last_length = relaxation->best.length;
    else
        cell->area.first_length = relaxation->best.length;
    return JUMBLE_OK;
}

static jumble_status keep_no_limit(struct relaxation *relaxation, jumble_top_cell *cell,
                                   jumble_error *error)
{
    const jumble_ranker *ranker = relaxation->lane->ranker;
    relaxation->form = jumble_summand_form(&ranker->over, relaxation->form.monitor);
    /* The forms of a mean are multiplied by a length, and then lose a sum. */
    jumble_form largest = relaxation->form;
    if (ranker->kind == JUMBLE_BY_MEAN) {
        largest.times *= (int64_t)cell->area.last_length;
        largest.each = (int64_t)(2 * (jumble_form_stride(&relaxation->form) + 1)) *
                       (int64_t)cell->area.last_length;
    }
    if (!jumble_form_serves(&largest, cell->area))
        return JUMBLE_OK;
    relaxation->sign = 0;
    JUMBLE_TRY(seek(relaxation, cell, error));
    return note_best(relaxation, cell, error);
}

jumble_status jumble_relax(jumble_top_cell *cell, const jumble_lane *lane,
                           const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_predicate *predicate = &lane->matcher->predicate;
    struct relaxation relaxation = {.lane = lane, .form.monitor = monitor};
    size_t sides = jumble_cell_is_settled(cell, lane) ? 0 : 2 * predicate->condition_count;
    cell->state = JUMBLE_CELL_RELAXED;
    for (size_t i = 0; i < sides && cell->state != JUMBLE_CELL_SOLVED; i++)
        JUMBLE_TRY(keep_one_limit(&relaxation, &predicate->conditions[i / 2], i % 2, cell, error));
    return is_linear(lane->ranker) && cell->state != JUMBLE_CELL_SOLVED
               ? keep_no_limit(&relaxation, cell, error)
               : JUMBLE_OK;
}
