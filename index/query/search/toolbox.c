/* Checking the ranges of a question, and building once what they share. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "query/search/predicate.h"

#define SCANS_PER_BOUNDS 8 /* what building the bounds of the planes costs */
/* One range's own classes may take this much memory, or 1 GiB. */
#define MOST_BYTES_PER_SYMBOL 5.0

static jumble_status check_term(const jumble_text *text, const jumble_term *term,
                                jumble_class *members, jumble_error *error)
{
    const char *name = term->symbol_class ? term->symbol_class : "";
    JUMBLE_TRY(jumble_class_parse(&text->alphabet, name, strlen(name), members, error));
    if (term->min > term->max)
        return JUMBLE_INVALID(error, "its limits %" PRIu64 " and %" PRIu64 " must rise", term->min,
                              term->max);
    if (term->per && term->min > term->per)
        return JUMBLE_INVALID(error, "%" PRIu64 " per %" PRIu64 " is more than the whole window",
                              term->min, term->per);
    return JUMBLE_OK;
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

static jumble_status add_range(jumble_toolbox *toolbox, const jumble_range *range, size_t number,
                               const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = toolbox->text;
    jumble_length_range lengths = range->lengths;
    double size = (double)text->size.symbols;
    if (lengths.first == 0 || lengths.first > lengths.last)
        return JUMBLE_INVALID(
            error, "range %zu: lengths %" PRIu64 "..%" PRIu64 " must start at 1 or more, and rise",
            number, lengths.first, lengths.last);
    double room = fmax(MOST_BYTES_PER_SYMBOL, 0x1p30 / (size + 1)) / JUMBLE_PROJECTION_BYTES;
    size_t most_terms =
        jumble_text_is_planar(text) ? JUMBLE_MAX_TERMS : (size_t)fmin(room, JUMBLE_MAX_TERMS);
    if (range->term_count > most_terms)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "range %zu: on this dataset a query has at most %zu terms", number,
                           most_terms);
    for (size_t i = 0; i < range->term_count; i++) {
        jumble_class members;
        jumble_error cause;
        if (check_term(text, &range->terms[i], &members, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "range %zu, term %zu: %s", number, i + 1, cause.message);
        JUMBLE_TRY(share_class(toolbox, &members, monitor, error));
    }
    double last = (double)JUMBLE_MIN(lengths.last, text->longest_run);
    double windows = size * fmax(last - (double)lengths.first + 1, 0);
    toolbox->heaviest = fmax(toolbox->heaviest, windows);
    toolbox->total += windows;
    return JUMBLE_OK;
}

jumble_status jumble_toolbox_make(jumble_toolbox *toolbox, const jumble_text *text,
                                  const jumble_index *index, const jumble_queries *queries,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    *toolbox = (jumble_toolbox){.text = text, .index = index};
    for (size_t i = 0; i < queries->range_count; i++)
        JUMBLE_TRY(add_range(toolbox, &queries->ranges[i], i + 1, monitor, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        toolbox->bounds = &index->bounds;
    if (toolbox->bounds || !jumble_text_is_planar(text) ||
        toolbox->total <= SCANS_PER_BOUNDS * (double)text->size.symbols)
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
}
