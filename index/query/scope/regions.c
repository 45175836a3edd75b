#include "query/scope/regions.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"
#include "base/rows.h"
#include "text/letters.h"

uint64_t jumble_regions_footprint(const jumble_inquiry *inquiry)
{
    return 4 * sizeof(jumble_region) * (inquiry->region.count + inquiry->regions.records.count);
}

static bool find_record(const jumble_text *text, struct span name, uint64_t *record)
{
    for (*record = 0; *record < text->size.records; ++*record) {
        const char *own = jumble_text_record_name(text, *record);
        if (strncmp(own, name.text, name.size) == 0 && !own[name.size])
            return true;
    }
    return false;
}

static jumble_status read_region(const jumble_text *text, const char *given, jumble_region *region,
                                 jumble_error *error)
{
    *region = (jumble_region){0, 0, UINT64_MAX};
    if (find_record(text, (struct span){given, strlen(given)}, &region->record))
        return JUMBLE_OK;
    const char *colon = strrchr(given, ':');
    const char *dash = colon ? strchr(colon, '-') : NULL;
    if (!dash ||
        !find_record(text, (struct span){given, (size_t)(colon - given)}, &region->record) ||
        !jumble_parse_whole(colon + 1, (size_t)(dash - colon - 1), &region->start) ||
        !jumble_parse_whole(dash + 1, strlen(dash + 1), &region->end) || region->start-- == 0)
        return JUMBLE_INVALID(error, "there is no region '%.200s'", given);
    return JUMBLE_OK;
}

jumble_status jumble_regions_of(jumble_regions *regions, const jumble_text *text,
                                const jumble_inquiry *inquiry, jumble_error *error)
{
    const jumble_intervals *bed = &inquiry->regions;
    *regions = (jumble_regions){.text = text, .inquiry = inquiry, .count = text->size.records};
    if (!jumble_inquiry_has_regions(inquiry))
        return JUMBLE_OK;
    regions->count = inquiry->region.count + bed->records.count;
    if (!(regions->items = jumble_allocate(regions->count, sizeof *regions->items)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < regions->count; i++) {
        jumble_region *region = &regions->items[i];
        size_t row = i - inquiry->region.count;
        if (i < inquiry->region.count) {
            JUMBLE_TRY(read_region(text, inquiry->region.items[i], region, error));
        } else {
            const char *name = bed->records.items[row];
            *region = (jumble_region){0, bed->starts[row], bed->ends[row]};
            if (!find_record(text, (struct span){name, strlen(name)}, &region->record))
                return JUMBLE_INVALID(error, "there is no record '%.200s'", name);
        }
        region->end = JUMBLE_MIN(region->end, text->records[region->record].length);
        if (region->start > region->end)
            return JUMBLE_INVALID(error, "region %zu starts after its end", i + 1);
    }
    return JUMBLE_OK;
}

void jumble_regions_free(jumble_regions *regions)
{
    free(regions->items);
}

static bool append(jumble_buffer *buffer, const char *text)
{
    return jumble_buffer_append(buffer, text, strlen(text));
}

bool jumble_regions_name(const jumble_regions *regions, size_t number, jumble_buffer *name)
{
    const jumble_inquiry *inquiry = regions->inquiry;
    jumble_region region = jumble_regions_at(regions, number);
    const char *record = jumble_text_record_name(regions->text, region.record);
    if (!regions->items)
        return append(name, record);
    if (number < inquiry->region.count)
        return append(name, inquiry->region.items[number]);
    size_t row = number - inquiry->region.count;
    if (row < inquiry->regions.names.count && *inquiry->regions.names.items[row])
        return append(name, inquiry->regions.names.items[row]);
    char place[48];
    snprintf(place, sizeof place, ":%" PRIu64 "-%" PRIu64, region.start + 1, region.end);
    return append(name, record) && append(name, place);
}

static const char *group_of(const jumble_regions *regions, jumble_per per, uint64_t record)
{
    return per == JUMBLE_PER_FILE ? jumble_text_file(regions->text, record)
                                  : jumble_text_record_name(regions->text, record);
}

jumble_status jumble_groups_next(jumble_groups *groups, const jumble_regions *regions,
                                 jumble_per per, jumble_error *error)
{
    groups->count = groups->name.size = 0;
    if (groups->next == regions->count)
        return JUMBLE_OK;
    if (per == JUMBLE_PER_REGION && regions->items) {
        groups->items = &regions->items[groups->next];
        groups->count = 1;
        return jumble_regions_name(regions, groups->next++, &groups->name)
                   ? JUMBLE_OK
                   : JUMBLE_NO_MEMORY(error);
    }
    if (regions->items && !groups->room) {
        if (!(groups->room = jumble_allocate(regions->count, sizeof *groups->room)))
            return JUMBLE_NO_MEMORY(error);
        memcpy(groups->room, regions->items, regions->count * sizeof *groups->room);
        jumble_sort_rows(&groups->room->record, regions->count, 3, 3);
    }
    const char *name = NULL;
    for (; groups->next < regions->count; groups->next++, groups->count++) {
        uint64_t record = regions->items ? groups->room[groups->next].record : groups->next;
        const char *own = group_of(regions, per, record);
        if (!own)
            return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                               "the dataset does not say which file each record is from");
        if (name && own != name)
            break;
        name = own;
        if (regions->items)
            continue;
        if (!jumble_reserve(&groups->room, &groups->capacity, groups->count + 1,
                            sizeof *groups->room))
            return JUMBLE_NO_MEMORY(error);
        groups->room[groups->count] = jumble_regions_at(regions, record);
    }
    groups->items = groups->room + (regions->items ? groups->next - groups->count : 0);
    return append(&groups->name, name) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

void jumble_groups_free(jumble_groups *groups)
{
    jumble_buffer_free(&groups->name);
    free(groups->room);
}
