/* One linear limit over a range of lengths, for a count, a merge, or any one window.
 *
 * Where bounds decide most cells, the descent is far quicker than any pass. So it goes first, over
 * slices of the starts, for as long as it costs no more than a linear pass would have, and half of
 * the whole pass besides. Once it falls behind, the pass takes all that is left. */
#include "query/search/engine.h"

#include "base/error.h"
#include "base/parallel.h"
#include "query/linear/count.h"
#include "query/linear/slide.h"
#include "query/search/descent.h"

#define FEWEST_LENGTHS 64 /* with fewer, a scan per length is as quick */
#define FIRST_SLICES 16
#define LEAST_SLICE 4096
#define RUNS_PER_PAUSE 1024
/* The cells and blocks that a descent takes in the time of one offset of a sliding maximum. They
 * never change an answer. */
#define STEPS_OF_A_CLASS 0.5
#define STEPS_OF_WEIGHTS 0.125
#define STARTS_PER_LENGTH 256 /* whose time a descent takes to begin on a length */

/* The sides of the one condition. */
struct sides {
    size_t count;
    jumble_form forms[2];
    int64_t leasts[2];
};

static bool are_in_order(const jumble_linear_term *term, uint64_t length)
{
    return jumble_line_at(&term->least, length) <= jumble_line_at(&term->most, length);
}

/* Also cuts the area down to the lengths that they are to serve. A count can take two sides, if no
 * window fails both. */
static bool read_sides(const jumble_predicate *predicate, const jumble_window_sink *sink,
                       struct sides *sides, jumble_area *area)
{
    const jumble_condition *condition = predicate->conditions;
    area->last_length = JUMBLE_MIN(area->last_length, area->end - area->first_start);
    if (predicate->condition_count != 1 || area->last_length < area->first_length + FEWEST_LENGTHS)
        return false;
    const jumble_linear_term *term = &condition->term;
    if (term->has_least && term->has_most &&
        !(sink->total && are_in_order(term, area->first_length) &&
          are_in_order(term, area->last_length)))
        return false;
    sides->count = (size_t)term->has_least + term->has_most;
    for (size_t i = 0; i < sides->count; i++) {
        jumble_form *form = &sides->forms[i];
        if (!jumble_form_of_limit(form, condition, i > 0 || !term->has_least, &sides->leasts[i]))
            return false;
        area->first_length = JUMBLE_MAX(area->first_length, jumble_form_first_length(form));
        if (jumble_area_is_empty(*area = jumble_area_meet(*area, JUMBLE_EVERYWHERE)) ||
            !jumble_form_serves(form, *area))
            return false;
    }
    return sides->count > 0;
}

static bool fits(const jumble_matcher *matcher, const void *state, jumble_area area,
                 const jumble_window_sink *sink)
{
    (void)state;
    return (sink->total || sink->covered || sink->wants_one) &&
           read_sides(&matcher->predicate, sink, &(struct sides){0}, &area);
}

static jumble_status pass_in_run(const struct sides *sides, jumble_area area,
                                 jumble_window_sink *sink, jumble_error *error)
{
    for (size_t i = 0; sink->total && i < sides->count; i++)
        JUMBLE_TRY(jumble_form_count(&sides->forms[i], area, sides->leasts[i], JUMBLE_COUNTING_ROOM,
                                     sink->total, error));
    if (sink->total)
        return JUMBLE_OK;
    if (sink->covered)
        return jumble_form_cover(sides->forms, area, *sides->leasts, sink, error);
    jumble_weighed found;
    JUMBLE_TRY(jumble_form_heaviest(sides->forms, area, *sides->leasts, &found, error));
    jumble_sink_windows(sink, found.start, found.sum >= *sides->leasts, found.length);
    return JUMBLE_OK;
}

static jumble_status pass(const jumble_matcher *matcher, const struct sides *sides,
                          jumble_area area, jumble_window_sink *sink, jumble_error *error)
{
    const jumble_text *text = matcher->predicate.text;
    for (size_t run = jumble_text_run_at(text, area.first_start, 0);
         run < text->run_count && text->runs[run].offset < area.end_start && !sink->is_full;
         run++) {
        jumble_area own = jumble_area_in_run(text, area, &text->runs[run]);
        if (run % RUNS_PER_PAUSE == 0 && !jumble_proceed(sides->forms->monitor, 0))
            return JUMBLE_STOPPED(error);
        if (jumble_area_is_empty(own))
            continue;
        JUMBLE_TRY(pass_in_run(sides, own, sink, error));
        if (sides->count == 2) /* each window was counted once more than it should be */
            *sink->total -= jumble_area_windows(text, own, &text->runs[run]);
        matcher->work->scanned += own.end_start - own.first_start;
        matcher->work->verified += own.end_start - own.first_start;
    }
    return JUMBLE_OK;
}

static double steps_of(const jumble_explanation *work)
{
    return (double)work->probed + (double)work->scanned / 64;
}

static jumble_status search(const jumble_matcher *matcher, void *state, jumble_area area,
                            jumble_window_sink *sink, const jumble_monitor *monitor,
                            jumble_error *error)
{
    (void)state;
    const jumble_predicate *predicate = &matcher->predicate;
    struct sides sides = {.forms = {{.monitor = monitor}, {.monitor = monitor}}};
    jumble_area rest = area;
    if (!read_sides(predicate, sink, &sides, &rest))
        return jumble_descend(predicate, area, sink, monitor, matcher->work, error);
    area.last_length = rest.first_length - 1;
    if (!jumble_area_is_empty(area))
        JUMBLE_TRY(jumble_descend(predicate, area, sink, monitor, matcher->work, error));
    uint64_t starts = rest.end_start - rest.first_start;
    uint64_t reach = JUMBLE_MIN(starts + rest.last_length, rest.end - rest.first_start);
    if (starts < STARTS_PER_LENGTH && reach > 2 * starts && reach < LEAST_SLICE)
        return pass(matcher, &sides, rest, sink, error); /* a descent would begin on each length */
    double effort = !sink->total;
    for (size_t i = 0; sink->total && i < sides.count; i++)
        effort += jumble_counting_effort(&sides.forms[i], rest);
    double rate = (sides.forms->gauge->is_class ? STEPS_OF_A_CLASS : STEPS_OF_WEIGHTS) * effort *
                  (double)starts / (double)(starts + STARTS_PER_LENGTH);
    double allowed = steps_of(matcher->work) + rate * (double)(reach - rest.first_length) / 2;
    for (uint64_t size = JUMBLE_MAX(starts / FIRST_SLICES + 1, LEAST_SLICE);
         rest.first_start < rest.end_start && !sink->is_full; size *= 2) {
        jumble_area slice = rest;
        slice.end_start =
            JUMBLE_MIN(rest.end_start, ((rest.first_start + size - 1) | (LEAST_SLICE - 1)) + 1);
        allowed += rate * (double)(slice.end_start - slice.first_start);
        jumble_wide before = sink->total ? *sink->total : 0;
        sink->patience = (uint64_t)JUMBLE_MAX(allowed - steps_of(matcher->work), 1);
        jumble_status status =
            jumble_descend(predicate, slice, sink, monitor, matcher->work, error);
        sink->patience = 0;
        if (status == JUMBLE_ABORTED && sink->total)
            *sink->total = before;
        if (status == JUMBLE_ABORTED)
            return pass(matcher, &sides, rest, sink, error);
        JUMBLE_TRY(status);
        rest.first_start = slice.end_start;
    }
    return JUMBLE_OK;
}

const jumble_searcher jumble_linear_engine = {.fits = fits, .search = search};
