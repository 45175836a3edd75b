#include "query/search/toolbox.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "cost/query.h"
#include "query/search/gauge.h"

/* One range's own classes may take this much memory, or 1 GiB. */
#define MOST_BYTES_PER_SYMBOL 5.0

jumble_status jumble_check_list(const jumble_text *text, const jumble_query_list *list,
                                jumble_error *error)
{
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    if (strcmp(list->alphabet->name, text->alphabet.name) == 0)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "the queries are on alphabet %s, but the text is on %s",
                          list->alphabet->name, text->alphabet.name);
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

static jumble_status add_range(jumble_toolbox *toolbox, size_t number, double starts,
                               const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    const jumble_range_query *range = &toolbox->list->ranges[number];
    double size = (double)text->size.symbols;
    double room = fmax(MOST_BYTES_PER_SYMBOL, 0x1p30 / (size + 1)) / JUMBLE_PROJECTION_BYTES;
    if (!jumble_text_is_planar(text) && (double)range->term_count > room)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "range %zu: on this dataset a query has at most %zu terms", number + 1,
                           (size_t)room);
    for (size_t i = 0; i < range->term_count; i++) {
        const jumble_linear_term *term = &toolbox->list->terms[range->first_term + i];
        const jumble_class members = jumble_class_of(term, text);
        if (!term->weights)
            JUMBLE_TRY(share_class(toolbox, &members, monitor, error));
    }
    double last = (double)JUMBLE_MIN(range->lengths.last, text->longest_run);
    double windows = starts * fmax(last - (double)range->lengths.first + 1, 0);
    toolbox->heaviest = fmax(toolbox->heaviest, windows);
    toolbox->total += windows;
    return JUMBLE_OK;
}

jumble_status jumble_toolbox_make(jumble_toolbox *toolbox, const jumble_text *text,
                                  const jumble_index *index, const jumble_query_list *list,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    *toolbox = (jumble_toolbox){.text = text, .index = index, .list = list};
    const jumble_areas *areas = &toolbox->areas;
    JUMBLE_TRY(jumble_areas_of(&toolbox->areas, &list->scope, text, error));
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
    free(toolbox->areas.items);
}
