/* Regions may overlap. Once those that lie inside another are dropped, later ones also end later.
 * So a window that starts in two belongs to the later, and each keeps the starts up to the next. */
#include "query/search/scope.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"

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
    jumble_sort_rows(&items->first_start, scope->region_count, sizeof *items / sizeof(uint64_t), 1);
    size_t kept = 0;
    for (size_t i = 0; i < scope->region_count; i++) {
        jumble_area *last = kept > 0 ? &items[kept - 1] : NULL;
        if (jumble_area_is_empty(items[i]) || (last && items[i].end <= last->end))
            continue;
        if (last && last->first_start == items[i].first_start)
            kept--;
        else if (last)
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

uint64_t jumble_scope_symbols(const jumble_scope *scope, const jumble_text *text)
{
    uint64_t most = text->size.symbols / JUMBLE_EXCERPT_BELOW;
    uint64_t sum = scope->regions ? 0 : most;
    for (size_t i = 0; sum < most && i < scope->region_count; i++)
        sum += scope->regions[i].end - scope->regions[i].start;
    return sum < most ? sum : text->size.symbols;
}

/* The part of a run that lies in a region, if it reaches the ends that the anchor names. */
static jumble_anchorage anchorage_in(const jumble_text *text, const jumble_run *run,
                                     jumble_region region, jumble_anchor anchor)
{
    uint64_t start = JUMBLE_MAX(run->start, region.start);
    uint64_t end = JUMBLE_MIN(run->start + jumble_run_own(text, run), region.end);
    if (run->record != region.record || start >= end ||
        ((anchor & JUMBLE_AT_START) && start != region.start) ||
        ((anchor & JUMBLE_AT_END) && end != region.end))
        return (jumble_anchorage){0};
    return (jumble_anchorage){run->offset + (anchor == JUMBLE_AT_END ? end : start) - run->start,
                              end - start};
}

jumble_anchorage jumble_anchorage_of(const jumble_text *text, jumble_region region,
                                     jumble_anchor anchor, size_t *run)
{
    if (region.start == region.end || text->run_count == 0)
        return (jumble_anchorage){0};
    jumble_text_offset(text, region.record, anchor == JUMBLE_AT_END ? region.end - 1 : region.start,
                       run);
    return anchorage_in(text, &text->runs[*run], region, anchor);
}

static jumble_region record_of(const jumble_text *text, const jumble_run *run)
{
    return (jumble_region){run->record, 0, text->records[run->record].length};
}

jumble_status jumble_anchored_of(jumble_anchored *anchored, const jumble_scope *scope,
                                 const jumble_text *text, jumble_anchor anchor, jumble_error *error)
{
    size_t most = scope->regions ? scope->region_count : text->run_count;
    jumble_anchorage *items = jumble_allocate(most, sizeof *items);
    *anchored = (jumble_anchored){.items = items};
    if (!items)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0, run = 0; i < most; i++) {
        jumble_anchorage next =
            scope->regions
                ? jumble_anchorage_of(text, scope->regions[i], anchor, &run)
                : anchorage_in(text, &text->runs[i], record_of(text, &text->runs[i]), anchor);
        if (next.longest > 0)
            items[anchored->count++] = next;
        anchored->longest = JUMBLE_MAX(anchored->longest, next.longest);
    }
    if (!scope->regions)
        return JUMBLE_OK;
    jumble_sort_rows(&items->offset, anchored->count, 2, 2);
    size_t kept = 0;
    for (size_t i = 0; i < anchored->count; i++) {
        bool is_in_next = i + 1 < anchored->count && items[i + 1].offset == items[i].offset &&
                          (anchor != JUMBLE_AT_BOTH || items[i + 1].longest == items[i].longest);
        if (!is_in_next)
            items[kept++] = items[i];
    }
    anchored->count = kept;
    return JUMBLE_OK;
}
