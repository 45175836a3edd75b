/* The groups of regions.h. Going through them all takes one sort of the regions. */
#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"
#include "query/scope/regions.h"
#include "text/letters.h"

static const char *group_of(const jumble_regions *regions, jumble_per per, uint64_t record)
{
    return per == JUMBLE_PER_FILE ? jumble_text_file(regions->text, record)
                                  : jumble_text_record_name(regions->text, record);
}

/* It fails before any row is given, if it is going to. */
static jumble_status begin(jumble_groups *groups, const jumble_regions *regions, jumble_per per,
                           jumble_error *error)
{
    const char *loss =
        per == JUMBLE_PER_FILE ? jumble_text_loss(regions->text, JUMBLE_LOST_FILES) : NULL;
    for (size_t i = 0; loss && i < regions->count; i++)
        if (!group_of(regions, per, jumble_regions_at(regions, i).record))
            return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "--per file cannot be used: %s",
                               loss);
    if (!regions->items)
        return JUMBLE_OK;
    if (!(groups->room = jumble_allocate(regions->count, sizeof *groups->room)))
        return JUMBLE_NO_MEMORY(error);
    memcpy(groups->room, regions->items, regions->count * sizeof *groups->room);
    jumble_sort_rows(&groups->room->record, regions->count, 3, 3);
    return JUMBLE_OK;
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
    if (groups->next == 0)
        JUMBLE_TRY(begin(groups, regions, per, error));
    /* Each record has a name at an address of its own, and neighbours share that of their file. */
    const char *name = "";
    for (; groups->next < regions->count; groups->next++, groups->count++) {
        uint64_t record = regions->items ? groups->room[groups->next].record : groups->next;
        const char *own = group_of(regions, per, record);
        if (groups->count > 0 && own != name)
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
    return jumble_buffer_append(&groups->name, name, strlen(name)) ? JUMBLE_OK
                                                                   : JUMBLE_NO_MEMORY(error);
}

void jumble_groups_free(jumble_groups *groups)
{
    jumble_buffer_free(&groups->name);
    free(groups->room);
}
