#include "query/search/toolbox.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "cost/query.h"
#include "query/measure/meter.h"
#include "query/search/gauge.h"
#include "query/search/tester.h"

/* One range's own classes may take this much memory, or 1 GiB. */
#define MOST_BYTES_PER_SYMBOL 5.0

jumble_status jumble_check_list(const jumble_text *text, const jumble_query_list *list,
                                jumble_error *error)
{
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    if (strcmp(list->alphabet->name, text->alphabet.name) != 0)
        return JUMBLE_INVALID(error, "the queries are on alphabet %s, but the text is on %s",
                              list->alphabet->name, text->alphabet.name);
    return jumble_check_case(text, list, error);
}

jumble_class jumble_class_of(const jumble_linear_term *term, const jumble_text *text)
{
    jumble_class members = {0};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        members.has[symbol] = jumble_members_have(&term->members, symbol);
    return members;
}

static jumble_status share_class(jumble_toolbox *toolbox, const jumble_class *members,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    size_t count = toolbox->projection_count;
    double bytes = JUMBLE_PROJECTION_BYTES * (double)text->size.symbols * (double)count;
    if (jumble_text_is_planar(text) || count == JUMBLE_SHARED_PROJECTIONS ||
        bytes > JUMBLE_SHARED_PROJECTION_BYTES ||
        jumble_gauge_of_index(&(jumble_gauge){0}, text, toolbox->index, members) ||
        jumble_projection_for(toolbox->projections, count, members, text->alphabet.size))
        return JUMBLE_OK;
    if (!toolbox->projections && !(toolbox->projections = jumble_allocate(
                                       JUMBLE_SHARED_PROJECTIONS, sizeof *toolbox->projections)))
        return JUMBLE_NO_MEMORY(error);
    return jumble_projection_make(&toolbox->projections[toolbox->projection_count++], text, members,
                                  monitor, error);
}

static jumble_status share_marks(jumble_toolbox *toolbox, const jumble_motif *motif,
                                 jumble_error *error)
{
    size_t count = toolbox->marks_count;
    if (count == JUMBLE_SHARED_MARKS || jumble_marks_for(toolbox->marks, count, motif))
        return JUMBLE_OK;
    if (!toolbox->marks &&
        !(toolbox->marks = jumble_allocate(JUMBLE_SHARED_MARKS, sizeof *toolbox->marks)))
        return JUMBLE_NO_MEMORY(error);
    return jumble_marks_make(&toolbox->marks[toolbox->marks_count++], toolbox->text, motif, error);
}

static jumble_status add_test(jumble_toolbox *toolbox, const jumble_test *test,
                              jumble_length_range lengths, jumble_error *error)
{
    for (unsigned reverse = 0; reverse <= jumble_has_two_strands(toolbox->list); reverse++) {
        jumble_demand demands[2];
        size_t count = jumble_demands_of(test, toolbox->text, reverse, demands);
        for (size_t i = 0; i < count; i++)
            if (demands[i].motif.width <= lengths.last)
                JUMBLE_TRY(share_marks(toolbox, &demands[i].motif, error));
        if (!jumble_test_wants_marks(test, lengths))
            continue;
        jumble_lexicon_plan plan = jumble_lexicon_plan_of(test->measure, &toolbox->text->alphabet);
        for (size_t i = 0; i < jumble_motif_count(test->measure); i++) {
            jumble_motif motif;
            jumble_motif_of(test->measure, i, reverse, &motif);
            if (motif.width <= lengths.last && !plan.digits[motif.width])
                JUMBLE_TRY(share_marks(toolbox, &motif, error));
        }
    }
    return JUMBLE_OK;
}

/* How many scans of a class take as long as one of this range, roughly. */
static double scans_for(const jumble_query_list *list, const jumble_range_query *range)
{
    double scans = 1;
    for (size_t i = 0; i < range->test_count; i++) {
        const jumble_test *test = &list->tests[range->first_test + i];
        scans += jumble_tester_kind_of(test->kind) ? 64 * JUMBLE_NS_SLIDE / JUMBLE_NS_SCAN_BLOCK
                 : test->measure ? (double)jumble_marks_needed(test->measure, list->alphabet)
                                 : 0;
    }
    return scans;
}

static jumble_status add_range(jumble_toolbox *toolbox, size_t number, double starts,
                               const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    const jumble_range_query *range = &toolbox->list->ranges[number];
    double size = (double)text->size.symbols;
    double room = fmax(MOST_BYTES_PER_SYMBOL, 0x1p30 / (size + 1)) / JUMBLE_PROJECTION_BYTES;
    if (!jumble_text_is_planar(text) && (double)range->term_count > room)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "query %zu: on this dataset a range has at most %zu terms",
                           range->number, (size_t)room);
    for (size_t i = 0; i < range->term_count; i++) {
        const jumble_linear_term *term = &toolbox->list->terms[range->first_term + i];
        const jumble_class members = jumble_class_of(term, text);
        if (!term->weights)
            JUMBLE_TRY(share_class(toolbox, &members, monitor, error));
    }
    for (size_t i = 0; i < range->test_count; i++)
        JUMBLE_TRY(
            add_test(toolbox, &toolbox->list->tests[range->first_test + i], range->lengths, error));
    jumble_anchored *anchored = &toolbox->anchored[range->anchor];
    if (range->anchor && !anchored->items)
        JUMBLE_TRY(jumble_anchored_of(anchored, &toolbox->list->scope, text, range->anchor, error));
    double last = (double)JUMBLE_MIN(range->lengths.last, text->longest_run);
    double lengths = fmax(last - (double)range->lengths.first + 1, 0);
    if (range->anchor) { /* it has no use for bounds, and judges a window in the time of a block */
        double each = range->anchor == JUMBLE_AT_BOTH ? 1 : lengths;
        toolbox->heaviest =
            fmax(toolbox->heaviest, 64 * fmin((double)anchored->count * each, starts));
        return JUMBLE_OK;
    }
    double windows = starts * lengths;
    toolbox->heaviest = fmax(toolbox->heaviest, windows * scans_for(toolbox->list, range));
    toolbox->total += windows;
    return JUMBLE_OK;
}

/* Moves the areas into an excerpt, if they are a small part of the text. */
static jumble_status take_excerpt(jumble_toolbox *toolbox, jumble_error *error)
{
    jumble_area *items = toolbox->areas.items;
    size_t count = toolbox->areas.count;
    uint64_t symbols = 0;
    for (size_t i = 0; i < count; i++)
        symbols += items[i].end_start - items[i].first_start;
    if (symbols >= toolbox->text->size.symbols / JUMBLE_EXCERPT_BELOW)
        return JUMBLE_OK;
    jumble_excerpt *excerpt = &toolbox->excerpt;
    JUMBLE_TRY(jumble_excerpt_begin(excerpt, toolbox->text, JUMBLE_OF_STRETCHES, error));
    for (size_t i = 0; i < count;) {
        /* Areas that touch stay in one run, so that their windows can be merged. */
        uint64_t first = items[i].first_start;
        uint64_t end = first;
        uint64_t dropped = first - excerpt->text->size.symbols;
        for (; i < count && items[i].first_start <= end; i++) {
            end = items[i].end;
            items[i].first_start -= dropped;
            items[i].end_start -= dropped;
            items[i].end -= dropped;
        }
        JUMBLE_TRY(jumble_excerpt_add(excerpt, first, end, error));
    }
    toolbox->text = excerpt->text;
    toolbox->index = NULL;
    return jumble_excerpt_finish(excerpt, error);
}

jumble_status jumble_toolbox_make(jumble_toolbox *toolbox, const jumble_text *text,
                                  const jumble_index *index, const jumble_query_list *list,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    *toolbox = (jumble_toolbox){.text = text, .index = index, .list = list};
    const jumble_areas *areas = &toolbox->areas;
    JUMBLE_TRY(jumble_areas_of(&toolbox->areas, &list->scope, text, error));
    if (areas->items)
        JUMBLE_TRY(take_excerpt(toolbox, error));
    text = toolbox->text;
    index = toolbox->index;
    uint64_t starts = areas->items ? 0 : text->size.symbols;
    for (size_t i = 0; areas->items && i < areas->count; i++)
        starts += areas->items[i].end_start - areas->items[i].first_start;
    for (size_t i = 0; i < list->range_count; i++)
        JUMBLE_TRY(add_range(toolbox, i, (double)starts, monitor, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        toolbox->bounds = &index->bounds;
    if (toolbox->bounds || !jumble_text_is_planar(text) ||
        toolbox->total / 64 * JUMBLE_NS_SCAN_BLOCK <=
            JUMBLE_NS_BUILD_BOUNDS * (double)text->size.symbols)
        return JUMBLE_OK;
    toolbox->bounds = &toolbox->own_bounds;
    return jumble_bounds_build(&toolbox->own_bounds, text, 1, monitor, error);
}

void jumble_toolbox_free(jumble_toolbox *toolbox)
{
    jumble_bounds_free(&toolbox->own_bounds);
    for (size_t i = 0; i < toolbox->projection_count; i++)
        jumble_projection_free(&toolbox->projections[i]);
    free(toolbox->projections);
    for (size_t i = 0; i < toolbox->marks_count; i++)
        jumble_marks_free(&toolbox->marks[i]);
    free(toolbox->marks);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(toolbox->anchored); i++)
        free(toolbox->anchored[i].items);
    free(toolbox->areas.items);
    jumble_excerpt_free(&toolbox->excerpt);
}
