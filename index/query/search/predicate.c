#include "query/search/predicate.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/search/conditions.h"

#define LENGTHS_PER_PAUSE 65536
#define ROUNDING 0x1p-48 /* of a few operations on doubles, relative to their size */

static jumble_signed_wide divide_down(jumble_signed_wide number, uint64_t divisor)
{
    if (divisor == 1)
        return number;
    return number >= 0 ? (jumble_signed_wide)((jumble_wide)number / divisor)
                       : -(jumble_signed_wide)(((jumble_wide)-number + divisor - 1) / divisor);
}

jumble_allowed jumble_condition_at(const jumble_condition *condition, uint64_t length)
{
    const jumble_linear_term *term = &condition->term;
    jumble_allowed possible = {(jumble_signed_wide)condition->gauge.lightest * length,
                               (jumble_signed_wide)condition->gauge.heaviest * length};
    jumble_allowed allowed = possible;
    if (term->has_least) {
        jumble_signed_wide least =
            -divide_down(-jumble_line_at(&term->least, length), term->divisor);
        allowed.least = JUMBLE_MIN(JUMBLE_MAX(least, possible.least), possible.most + 1);
    }
    if (term->has_most) {
        jumble_signed_wide most = divide_down(jumble_line_at(&term->most, length), term->divisor);
        allowed.most = JUMBLE_MAX(JUMBLE_MIN(most, possible.most), possible.least - 1);
    }
    return allowed;
}

bool jumble_condition_holds(const jumble_condition *condition, uint64_t offset, uint64_t length)
{
    if (condition->tester)
        return condition->tester->kind->holds(condition->tester, offset, length);
    const jumble_gauge *gauge = &condition->gauge;
    jumble_signed_wide sum = gauge->is_class ? jumble_gauge_count(gauge, offset, offset + length)
                                             : jumble_gauge_sum(gauge, offset, length);
    jumble_allowed allowed = jumble_condition_at(condition, length);
    return sum >= allowed.least && sum <= allowed.most;
}

bool jumble_predicate_holds(const jumble_predicate *predicate, const jumble_test *known,
                            uint64_t offset, uint64_t length)
{
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i];
        if ((!known || condition->test != known) &&
            !jumble_condition_holds(condition, offset, length))
            return false;
    }
    return true;
}

static jumble_status gauge_class(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                 const jumble_class *members, const jumble_monitor *monitor,
                                 jumble_gauge *gauge, jumble_error *error)
{
    const jumble_text *text = predicate->text;
    if (jumble_gauge_of_index(gauge, text, toolbox->index, members))
        return JUMBLE_OK;
    if (jumble_text_is_planar(text)) {
        *gauge = jumble_gauge_of_planes(text, toolbox->bounds, members);
        return JUMBLE_OK;
    }
    const jumble_projection *projection = jumble_projection_for(
        toolbox->projections, toolbox->projection_count, members, text->alphabet.size);
    if (!projection) {
        jumble_projection *own = &predicate->projections[predicate->projection_count++];
        JUMBLE_TRY(jumble_projection_make(own, text, members, monitor, error));
        projection = own;
    }
    *gauge = jumble_gauge_of_projection(projection, members);
    return JUMBLE_OK;
}

/* Drops the sides of a class's term that every window meets. A class that must fill the window
 * becomes its complement, which must be absent: counts show that at once, where shares cannot. */
static void simplify(const jumble_predicate *predicate, jumble_linear_term *term,
                     jumble_class *members)
{
    term->has_least &= !jumble_stays_below(predicate, term->least, 0, 1);
    term->has_most &= !jumble_stays_below(predicate, term->most, term->divisor, -1);
    if (!term->has_least || term->has_most || term->least.constant != 0 ||
        term->least.slope != term->divisor)
        return;
    *term = (jumble_linear_term){.divisor = 1, .has_most = true};
    for (uint32_t symbol = 0; symbol < predicate->text->alphabet.size; symbol++)
        members->has[symbol] = !members->has[symbol];
}

static jumble_rough_line roughen(const jumble_predicate *predicate,
                                 const jumble_condition *condition, const jumble_line *line)
{
    const jumble_gauge *gauge = &condition->gauge;
    double constant = (double)line->constant / (double)condition->term.divisor;
    double slope = (double)line->slope / (double)condition->term.divisor;
    double weight = fmax(fabs((double)gauge->lightest), fabs((double)gauge->heaviest));
    double size = fabs(constant) + (fabs(slope) + 8 * weight) * (double)predicate->last_length;
    return (jumble_rough_line){constant, slope - gauge->slope, ROUNDING * size};
}

static void roughen_lines(const jumble_predicate *predicate, jumble_condition *condition)
{
    const jumble_linear_term *term = &condition->term;
    condition->floor = term->has_least ? roughen(predicate, condition, &term->least)
                                       : (jumble_rough_line){.constant = -INFINITY};
    condition->ceiling = term->has_most ? roughen(predicate, condition, &term->most)
                                        : (jumble_rough_line){.constant = INFINITY};
}

/* Counts alone bound marks well against a limit that does not move with the length. */
static bool wants_terrain(const jumble_condition *condition)
{
    const jumble_gauge *gauge = &condition->gauge;
    bool moves = condition->term.least.slope != 0 || condition->term.most.slope != 0;
    return !condition->tester && !gauge->bounds && (gauge->is_of_marks ? moves : !gauge->is_class);
}

static jumble_status survey(jumble_predicate *predicate, const jumble_monitor *monitor,
                            jumble_error *error)
{
    if (predicate->anchor ||
        predicate->last_length - predicate->first_length + 1 < JUMBLE_LENGTHS_TO_SURVEY)
        return JUMBLE_OK;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        jumble_condition *condition = &predicate->conditions[i];
        if (!wants_terrain(condition))
            continue;
        if (!predicate->terrains && !(predicate->terrains = jumble_allocate(
                                          predicate->condition_count, sizeof *predicate->terrains)))
            return JUMBLE_NO_MEMORY(error);
        JUMBLE_TRY(jumble_gauge_survey(&condition->gauge, &predicate->terrains[i], monitor, error));
        roughen_lines(predicate, condition);
    }
    return JUMBLE_OK;
}

/* The boundary of a condition's class, if its limits rise by 0 to 1 per length, as counts do. */
static const jumble_boundary *boundary_of(const jumble_condition *condition)
{
    const jumble_linear_term *term = &condition->term;
    bool gentle =
        (!term->has_least || (term->least.slope >= 0 && term->least.slope <= term->divisor)) &&
        (!term->has_most || (term->most.slope >= 0 && term->most.slope <= term->divisor));
    return gentle ? condition->gauge.boundary : NULL;
}

/* A window's reverse complement has the sum that the window has with complementary weights. */
static jumble_status add_condition(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                   jumble_linear_term term, bool reverse,
                                   const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = predicate->text;
    jumble_class members = jumble_class_of(&term, text);
    int32_t of_bases[JUMBLE_BASES];
    for (unsigned base = 0; text->alphabet.size == JUMBLE_BASES && base < JUMBLE_BASES; base++) {
        unsigned other = jumble_complement(base);
        predicate->symmetric &= jumble_term_weight(&term, base) == jumble_term_weight(&term, other);
        of_bases[base] = jumble_term_weight(&term, reverse ? other : base);
        members.has[base] = of_bases[base] != 0;
    }
    jumble_condition *condition = &predicate->conditions[predicate->condition_count];
    if (term.weights) {
        condition->gauge =
            jumble_gauge_of_weights(text, toolbox->bounds, reverse ? of_bases : term.weights);
    } else {
        simplify(predicate, &term, &members);
        if (!term.has_least && !term.has_most)
            return JUMBLE_OK;
        JUMBLE_TRY(gauge_class(predicate, toolbox, &members, monitor, &condition->gauge, error));
    }
    condition->is_of_bases = text->alphabet.size == JUMBLE_BASES;
    for (unsigned base = 0; text->alphabet.size == JUMBLE_BASES && base < JUMBLE_BASES; base++)
        condition->of_bases[base] = term.weights ? of_bases[base] : members.has[base];
    condition->term = term;
    condition->boundary = boundary_of(condition);
    roughen_lines(predicate, condition);
    predicate->condition_count++;
    return JUMBLE_OK;
}

/* 0 if a window of this length meets all the conditions that have this boundary. Else how many
 * lengths from it on have none: a gap between counts and limits closes by at most 1 per length. */
static uint64_t lengths_to_skip(const jumble_predicate *predicate, const jumble_boundary *boundary,
                                uint64_t length)
{
    uint64_t fewest = 0;
    uint64_t most = length;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_condition *condition = &predicate->conditions[i];
        if (condition->boundary != boundary)
            continue;
        jumble_allowed allowed = jumble_condition_at(condition, length);
        if (allowed.least > allowed.most)
            return (uint64_t)(allowed.least - allowed.most);
        uint64_t low = (uint64_t)allowed.least;
        uint64_t high = (uint64_t)allowed.most;
        fewest = JUMBLE_MAX(fewest, condition->gauge.complement ? length - high : low);
        most = JUMBLE_MIN(most, condition->gauge.complement ? length - low : high);
    }
    if (fewest > most)
        return fewest - most;
    const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
    uint64_t gap = UINT64_MAX;
    for (uint64_t i = epoch->first_strip; i < epoch[1].first_strip; i++) {
        uint64_t low = jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_FEWEST, length);
        uint64_t high = jumble_strip_end(boundary, &boundary->strips[i], JUMBLE_MOST, length);
        gap = JUMBLE_MIN(gap, high < fewest ? fewest - high : low > most ? low - most : 0);
    }
    return gap;
}

/* Moves the first length up to one that the boundaries allow. */
static jumble_status narrow(jumble_predicate *predicate, const jumble_monitor *monitor,
                            jumble_error *error)
{
    const jumble_condition *conditions = predicate->conditions;
    predicate->route = JUMBLE_ROUTE_SCAN;
    predicate->certain = predicate->condition_count > 0 && !predicate->anchor;
    for (size_t i = 0; i < predicate->condition_count; i++) {
        const jumble_boundary *boundary = conditions[i].boundary;
        predicate->certain &= boundary && boundary == conditions->boundary;
        predicate->route = conditions[i].gauge.bounds ? JUMBLE_ROUTE_BUCKET : predicate->route;
    }
    for (uint64_t tries = 1; predicate->first_length <= predicate->last_length; tries++) {
        uint64_t gap = 0;
        for (size_t i = 0; i < predicate->condition_count && gap == 0; i++) {
            const jumble_boundary *boundary = conditions[i].boundary;
            gap = boundary ? lengths_to_skip(predicate, boundary, predicate->first_length) : 0;
        }
        if (gap == 0)
            return JUMBLE_OK;
        if (tries % LENGTHS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        predicate->first_length += JUMBLE_MIN(gap, predicate->last_length);
    }
    predicate->certain = false;
    predicate->route = JUMBLE_ROUTE_BOUNDARY;
    return JUMBLE_OK;
}

/* A window is no shorter than the count that it must have of a class. */
static uint64_t shortest_for(const jumble_linear_term *term)
{
    if (term->weights || !term->has_least || term->least.slope != 0 || term->least.constant < 0)
        return 0;
    jumble_signed_wide count = divide_down(term->least.constant, term->divisor);
    return (uint64_t)JUMBLE_MIN(count, UINT64_MAX);
}

/* Nor is it shorter than its run, and none has a break. */
static uint64_t shortest_for_test(const jumble_test *test)
{
    return test->kind == JUMBLE_MEASURE_BREAKS && test->least > 0 ? UINT64_MAX
           : test->kind == JUMBLE_MEASURE_RUN                     ? test->least
                                                                  : 0;
}

static jumble_status add_strand(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                const jumble_range_query *range, bool reverse,
                                const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_query_list *list = toolbox->list;
    for (size_t i = 0; i < range->term_count; i++)
        JUMBLE_TRY(add_condition(predicate, toolbox, list->terms[range->first_term + i], reverse,
                                 monitor, error));
    for (size_t i = 0; i < range->test_count; i++) {
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(jumble_predicate_add_test(
            predicate, toolbox, &list->tests[range->first_test + i], reverse, monitor, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_predicate_make(jumble_predicate *predicate, const jumble_toolbox *toolbox,
                                    const jumble_range_query *range, jumble_strands strands,
                                    const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    const jumble_linear_term *terms = toolbox->list->terms;
    size_t end = range->first_term + range->term_count;
    *predicate =
        (jumble_predicate){.text = text,
                           .first_length = range->lengths.first,
                           .last_length = JUMBLE_MIN(range->lengths.last, text->longest_run),
                           .anchor = range->anchor,
                           .symmetric = true,
                           .route = JUMBLE_ROUTE_IMPOSSIBLE};
    for (size_t i = range->first_term; i < end; i++)
        predicate->first_length = JUMBLE_MAX(predicate->first_length, shortest_for(&terms[i]));
    for (size_t i = 0; i < range->test_count; i++)
        predicate->first_length =
            JUMBLE_MAX(predicate->first_length,
                       shortest_for_test(&toolbox->list->tests[range->first_test + i]));
    if (predicate->first_length > predicate->last_length)
        return JUMBLE_OK;
    size_t most_demands = range->test_count * 2 * JUMBLE_CONDITIONS_PER_TEST;
    if (range->test_count > 0 && !jumble_make_room_for_tests(predicate, toolbox->list, range))
        return JUMBLE_NO_MEMORY(error);
    predicate->conditions =
        jumble_allocate(2 * range->term_count + most_demands, sizeof *predicate->conditions);
    predicate->projections = jumble_allocate(jumble_text_is_planar(text) ? 0 : range->term_count,
                                             sizeof *predicate->projections);
    if (!predicate->conditions || !predicate->projections)
        return JUMBLE_NO_MEMORY(error);
    for (unsigned strand = JUMBLE_FORWARD; strand <= JUMBLE_REVERSE; strand++)
        if (strands & strand)
            JUMBLE_TRY(
                add_strand(predicate, toolbox, range, strand == JUMBLE_REVERSE, monitor, error));
    JUMBLE_TRY(survey(predicate, monitor, error));
    return narrow(predicate, monitor, error);
}

void jumble_predicate_free(jumble_predicate *predicate)
{
    for (size_t i = 0; i < predicate->projection_count; i++)
        jumble_projection_free(&predicate->projections[i]);
    free(predicate->projections);
    for (size_t i = 0; i < predicate->marks_count; i++)
        jumble_marks_free(&predicate->marks[i]);
    free(predicate->marks);
    free(predicate->parts);
    for (size_t i = 0; i < predicate->tester_count; i++)
        free(predicate->testers[i].tables);
    free(predicate->testers);
    for (size_t i = 0; predicate->terrains && i < predicate->condition_count; i++)
        jumble_terrain_free(&predicate->terrains[i]);
    free(predicate->terrains);
    free(predicate->conditions);
    *predicate = (jumble_predicate){0};
}
