/* Regions may overlap. Once those that lie inside another are dropped, later ones also end later.
 * So a window that starts in two belongs to the later, and each keeps the starts up to the next. */
#include "query/search/scope.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"

static int compare_areas(const void *a, const void *b)
{
    const jumble_area *left = a;
    const jumble_area *right = b;
    if (left->first_start != right->first_start)
        return left->first_start < right->first_start ? -1 : 1;
    return (left->end < right->end) - (left->end > right->end);
}

jumble_status jumble_areas_of(jumble_areas *areas, const jumble_scope *scope,
                              const jumble_text *text, jumble_error *error)
{
    *areas = (jumble_areas){.count = 1};
    if (!scope->regions)
        return JUMBLE_OK;
    jumble_area *items = areas->items = jumble_allocate(scope->region_count, sizeof *items);
    if (!items)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0, run = 0; i < scope->region_count; i++) {
        jumble_region region = scope->regions[i];
        if (region.record >= text->size.records || region.start > region.end ||
            region.end > text->records[region.record].length)
            return JUMBLE_INVALID(error, "record %" PRIu64 " has no region %" PRIu64 "-%" PRIu64,
                                  region.record, region.start, region.end);
        uint64_t end = jumble_text_offset(text, region.record, region.end, &run);
        items[i] = (jumble_area){jumble_text_offset(text, region.record, region.start, &run), end,
                                 1, UINT64_MAX, end};
    }
    qsort(items, scope->region_count, sizeof *items, compare_areas);
    size_t kept = 0;
    for (size_t i = 0; i < scope->region_count; i++) {
        jumble_area *last = kept > 0 ? &items[kept - 1] : NULL;
        if (jumble_area_is_empty(items[i]) || (last && items[i].end <= last->end))
            continue;
        if (last)
            last->end_start = JUMBLE_MIN(last->end_start, items[i].first_start);
        items[kept++] = items[i];
    }
    areas->count = kept;
    return JUMBLE_OK;
}

size_t jumble_areas_from(const jumble_areas *areas, uint64_t offset)
{
    size_t first = 0;
    for (size_t end = areas->items ? areas->count : 0; first < end;) {
        size_t middle = (first + end) / 2;
        if (areas->items[middle].end_start <= offset)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}
