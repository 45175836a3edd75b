#include "query/top/relax.h"

#include <math.h>

#include "base/error.h"
#include "query/top/linear.h"
#include "query/top/sieve.h"

#define LEAST_STRETCH 1024

struct relaxation {
    const jumble_lane *lane;
    jumble_form form;
    int64_t least; /* of the form's sum, if the windows are ranked by length */
    jumble_rank best;
};

size_t jumble_relaxations(const jumble_lane *lane)
{
    const jumble_ranker *ranker = lane->ranker;
    size_t sides = 0;
    if (lane->anchor || lane->matcher->counts)
        return 0;
    if (ranker->kind != JUMBLE_BY_LENGTH || ranker->sign == 0)
        return ranker->kind == JUMBLE_BY_SUM || ranker->kind == JUMBLE_BY_MEAN;
    for (size_t i = 0; i < lane->term_count; i++)
        sides += (size_t)lane->terms[i].has_least + lane->terms[i].has_most;
    return sides;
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
        bool is_first = !jumble_rank_exists(relaxation->best);
        jumble_rank mean = is_first ? (jumble_rank){.under = 1} : relaxation->best;
        stretch.end_start = JUMBLE_MIN(area.end_start, stretch.first_start + (is_first ? 1 : step));
        stretch.last_length = is_first ? area.first_length : area.last_length;
        for (uint32_t symbol = 0; symbol < ranker->text->alphabet.size; symbol++)
            relaxation->form.weights[symbol] =
                mean.under * ranker->over.weights[symbol] - mean.over;
        jumble_weighed found;
        JUMBLE_TRY(jumble_form_heaviest(&relaxation->form, stretch, &found, error));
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
    if (ranker->kind == JUMBLE_BY_MEAN)
        return seek_densest(relaxation, area, error);
    if (ranker->kind == JUMBLE_BY_SUM) {
        JUMBLE_TRY(jumble_form_heaviest(form, area, &found, error));
    } else {
        /* Runs come in order, so a tie is of no use. */
        if (jumble_rank_exists(relaxation->best) && ranker->sign > 0)
            area.first_length = relaxation->best.length + 1;
        else if (jumble_rank_exists(relaxation->best))
            area.last_length = JUMBLE_MIN(area.last_length, relaxation->best.length - 1);
        if (jumble_area_is_empty(area = jumble_area_meet(area, JUMBLE_EVERYWHERE)))
            return JUMBLE_OK;
        JUMBLE_TRY((ranker->sign > 0 ? jumble_form_longest : jumble_form_shortest)(
            form, area, relaxation->least, &found, error));
        found.sum = ranker->sign * (int64_t)found.length;
    }
    if (found.length > 0)
        relaxation->best =
            jumble_better(relaxation->best, (jumble_rank){found.sum, 1, found.start, found.length});
    return JUMBLE_OK;
}

/* Answers one easier question, and notes in the cell what that shows. */
static jumble_status seek(struct relaxation *relaxation, jumble_top_cell *cell, jumble_error *error)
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
    jumble_rank best = relaxation->best;
    jumble_rank match = best;
    lane->matcher->work->scanned += cell->area.end_start - cell->area.first_start;
    if (jumble_rank_exists(best) && !jumble_cell_is_settled(cell, lane))
        JUMBLE_TRY(jumble_sieve_best(
            lane, (jumble_area){best.start, best.start + 1, best.length, best.length, UINT64_MAX},
            relaxation->form.monitor, &match, error));
    bool is_solved = jumble_rank_exists(match) || !jumble_rank_exists(best);
    cell->rank = is_solved ? best : jumble_worse(cell->rank, best);
    cell->state = is_solved ? JUMBLE_CELL_SOLVED : JUMBLE_CELL_RELAXED;
    return JUMBLE_OK;
}

jumble_status jumble_relax(jumble_top_cell *cell, const jumble_lane *lane,
                           const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_ranker *ranker = lane->ranker;
    uint64_t reach = cell->area.end_start - cell->area.first_start + cell->area.last_length + 128;
    struct relaxation relaxation = {lane, {.text = ranker->text, .monitor = monitor}, 0, {0}};
    cell->state = JUMBLE_CELL_RELAXED;
    if (ranker->kind == JUMBLE_BY_LENGTH) {
        for (size_t i = 0; i < 2 * lane->term_count && cell->state != JUMBLE_CELL_SOLVED; i++) {
            const jumble_linear_term *term = &lane->terms[i / 2];
            if ((i % 2 ? term->has_most : term->has_least) &&
                jumble_form_of_limit(&relaxation.form, term, i % 2, lane->reverse, reach,
                                     &relaxation.least))
                JUMBLE_TRY(seek(&relaxation, cell, error));
        }
        return JUMBLE_OK;
    }
    double largest = 0;
    for (uint32_t symbol = 0; symbol < ranker->text->alphabet.size; symbol++) {
        relaxation.form.weights[symbol] = ranker->over.weights[symbol];
        largest = fmax(largest, fabs((double)ranker->over.weights[symbol]));
    }
    largest *= ranker->kind == JUMBLE_BY_MEAN ? 2 * (double)cell->area.last_length : 1;
    return largest * (double)reach < JUMBLE_LARGEST_FORM_SUM ? seek(&relaxation, cell, error)
                                                             : JUMBLE_OK;
}
