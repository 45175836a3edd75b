#include "query/each/part.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/footprint.h"
#include "query/search/scope.h"

static uint64_t positions_of(const jumble_region *regions, size_t count)
{
    uint64_t positions = 0;
    for (size_t i = 0; i < count; i++)
        positions += regions[i].end - regions[i].start;
    return positions;
}

static void take(jumble_parts *parts, const jumble_region *items, size_t count)
{
    const jumble_text *text = parts->cursor->text;
    bool is_all = jumble_parts_are_records(parts) && count == text->size.records;
    parts->items = is_all ? NULL : items;
    parts->count = count;
    parts->positions = is_all ? text->size.length : positions_of(items, count);
}

jumble_status jumble_parts_open(jumble_parts *parts, jumble_cursor *cursor, jumble_error *error)
{
    const char *per = cursor->inquiry->per;
    *parts = (jumble_parts){.cursor = cursor, .per = jumble_inquiry_per(cursor->inquiry)};
    if (parts->per == JUMBLE_PER_DATASET) {
        take(parts, cursor->regions.items, cursor->regions.count);
        return JUMBLE_OK;
    }
    if (parts->per == JUMBLE_PER_FILE)
        JUMBLE_TRY(
            jumble_cursor_claim(cursor, 2 * sizeof(jumble_region) * cursor->regions.count, error));
    JUMBLE_TRY(jumble_rows_add_column(&cursor->rows, (struct span){per, strlen(per)},
                                      JUMBLE_COLUMN_TEXT, error));
    return jumble_parts_next(parts, error);
}

jumble_status jumble_parts_next(jumble_parts *parts, jumble_error *error)
{
    jumble_cursor *cursor = parts->cursor;
    jumble_groups *groups = &parts->groups;
    if (parts->per != JUMBLE_PER_DATASET) {
        cursor->rows.rows.done =
            (double)groups->next / (double)JUMBLE_MAX(cursor->regions.count, 1);
        JUMBLE_TRY(jumble_groups_next(groups, &cursor->regions, parts->per, error));
    }
    if (!(parts->have_ended = groups->count == 0))
        take(parts, groups->items, groups->count);
    return JUMBLE_OK;
}

void jumble_parts_free(jumble_parts *parts)
{
    jumble_groups_free(&parts->groups);
    jumble_excerpt_free(&parts->excerpt);
}

jumble_status jumble_parts_claim(jumble_parts *parts, uint64_t bytes, jumble_error *error)
{
    if (bytes <= parts->claimed)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_cursor_claim(parts->cursor, bytes - parts->claimed, error));
    parts->claimed = bytes;
    return JUMBLE_OK;
}

static jumble_status begin_excerpt(jumble_parts *parts, jumble_excerpt_kind kind, uint64_t symbols,
                                   size_t stretches, jumble_error *error)
{
    const jumble_text *text = parts->cursor->text;
    JUMBLE_TRY(
        jumble_parts_claim(parts, jumble_excerpt_footprint(text, symbols, stretches), error));
    return jumble_excerpt_begin(&parts->excerpt, text, kind, error);
}

jumble_status jumble_parts_copy(jumble_parts *parts, jumble_excerpt_kind kind,
                                const jumble_region *regions, size_t count, jumble_error *error)
{
    const jumble_text *text = parts->cursor->text;
    bool wraps = kind == JUMBLE_OF_RECORDS && text->has_circular;
    JUMBLE_TRY(begin_excerpt(parts, kind, positions_of(regions, count) << wraps, count, error));
    for (size_t i = 0; kind == JUMBLE_OF_REGIONS && i < count; i++)
        JUMBLE_TRY(jumble_excerpt_add_region(&parts->excerpt, regions[i], error));
    if (kind == JUMBLE_OF_RECORDS) {
        size_t *run = &parts->excerpt.run;
        uint64_t first = jumble_text_offset(text, regions->record, 0, run);
        uint64_t end = jumble_text_offset(text, regions->record + count, 0, &(size_t){*run});
        JUMBLE_TRY(jumble_excerpt_add(&parts->excerpt, first, end, error));
        parts->excerpt.text->spellings = text->spellings; /* an enzyme tells a stop by its letter */
    }
    return jumble_excerpt_finish(&parts->excerpt, error);
}

/* The areas start and end in the same order, so those that hold a window are neighbours. A window
 * in k of them is thus in k - 1 overlaps of one with the next. */
static jumble_stretch stretch_of(const jumble_area *area, bool overlaps)
{
    return (jumble_stretch){overlaps ? area->end_start : area->first_start, area->end};
}

static jumble_status copy_areas(jumble_parts *parts, const jumble_areas *areas, bool overlaps,
                                jumble_error *error)
{
    uint64_t symbols = 0;
    for (size_t i = 0; i < areas->count; i++) {
        jumble_stretch stretch = stretch_of(&areas->items[i], overlaps);
        symbols += stretch.end - stretch.first;
    }
    JUMBLE_TRY(begin_excerpt(parts, JUMBLE_OF_STRETCHES, symbols, areas->count, error));
    for (size_t i = 0; i < areas->count; i++) {
        jumble_stretch stretch = stretch_of(&areas->items[i], overlaps);
        JUMBLE_TRY(jumble_excerpt_add(&parts->excerpt, stretch.first, stretch.end, error));
    }
    return jumble_excerpt_finish(&parts->excerpt, error);
}

jumble_status jumble_parts_copy_windows(jumble_parts *parts, bool overlaps, jumble_error *error)
{
    const jumble_scope scope = {.regions = parts->items, .region_count = parts->count};
    jumble_areas areas;
    jumble_status status = jumble_areas_of(&areas, &scope, parts->cursor->text, error);
    if (status == JUMBLE_OK)
        status = copy_areas(parts, &areas, overlaps, error);
    free(areas.items);
    return status;
}
