#include "query/mass/listing.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/mass/choice.h"

/* Within these, there is room for a hit per symbol. Writing that many rows takes as long as the
 * pass that gathers them. */
#define LEAST_ROOM (UINT64_C(1) << 16)
#define MOST_ROOM (UINT64_C(1) << 24)

jumble_status jumble_mass_listing_open(jumble_mass_listing *listing, const jumble_query_list *list,
                                       const jumble_text *text, uint64_t limit, jumble_error *error)
{
    uint64_t symbols = jumble_scope_symbols(&list->scope, text);
    *listing =
        (jumble_mass_listing){.pass = {.list = list, .text = text},
                              .limit = limit,
                              .most_hits = JUMBLE_MIN(JUMBLE_MAX(symbols, LEAST_ROOM), MOST_ROOM)};
    return jumble_choose_masses(list, text, &listing->members, &listing->count, error);
}

uint64_t jumble_mass_listing_footprint(const jumble_mass_listing *listing)
{
    const jumble_mass_pass *pass = &listing->pass;
    return listing->count == 0
               ? 0
               : jumble_mass_pass_footprint(pass->list, pass->text, listing->count) +
                     pass->list->scope.region_count * sizeof(jumble_area) +
                     listing->most_hits * sizeof *listing->hits;
}

static jumble_status count_all(jumble_mass_listing *listing, const jumble_monitor *monitor,
                               jumble_error *error)
{
    jumble_mass_pass *pass = &listing->pass;
    listing->is_counted = true;
    JUMBLE_TRY(jumble_mass_pass_open(pass, pass->list, pass->text, error));
    JUMBLE_TRY(jumble_areas_of(&listing->areas, &pass->list->scope, pass->text, error));
    JUMBLE_TRY(jumble_mass_pass_aim(pass, listing->members, listing->count, false, error));
    return jumble_mass_pass_run(pass, &listing->areas, true, monitor, error);
}

/* Gathers the hits of the next members, unless so few fit that searches are quicker. */
static jumble_status gather_group(jumble_mass_listing *listing, const jumble_monitor *monitor,
                                  jumble_error *error)
{
    jumble_mass_pass *pass = &listing->pass;
    jumble_mass_member *first = listing->members + listing->next;
    jumble_mass_member *end = first;
    uint64_t total = 0;
    int64_t heaviest = 0;
    for (; end < listing->members + listing->count; end++) {
        uint64_t own = JUMBLE_MIN(end->windows, listing->limit);
        if (total + own > listing->most_hits)
            break;
        total += own;
        int64_t most = jumble_masses_of(jumble_mass_test(pass->list, end->range)).most;
        heaviest = JUMBLE_MAX(heaviest, most);
    }
    size_t count = (size_t)(end - first);
    listing->group_end = listing->next + JUMBLE_MAX(count, 1);
    if (total == 0 ||
        (count < listing->count &&
         (double)count < jumble_searches_per_pass(&pass->balances[0]->chemistry, heaviest)))
        return JUMBLE_OK;
    if (total > listing->capacity) {
        free(listing->hits);
        listing->hits = jumble_allocate(total, sizeof *listing->hits);
        if (!(listing->capacity = listing->hits ? total : 0))
            return JUMBLE_NO_MEMORY(error);
    }
    uint64_t *hits = listing->hits;
    for (jumble_mass_member *member = first; member < end; hits += member++->room) {
        member->hits = hits;
        member->room = JUMBLE_MIN(member->windows, listing->limit);
    }
    JUMBLE_TRY(jumble_mass_pass_aim(pass, first, count, true, error));
    return jumble_mass_pass_run(pass, &listing->areas, true, monitor, error);
}

jumble_status jumble_mass_listing_take(jumble_mass_listing *listing, size_t number,
                                       const jumble_monitor *monitor,
                                       const jumble_mass_member **member, jumble_error *error)
{
    *member = NULL;
    if (listing->next == listing->count || listing->members[listing->next].range->number != number)
        return JUMBLE_OK;
    if (!listing->is_counted)
        JUMBLE_TRY(count_all(listing, monitor, error));
    if (listing->next == listing->group_end)
        JUMBLE_TRY(gather_group(listing, monitor, error));
    const jumble_mass_member *own = &listing->members[listing->next++];
    *member = own->room > 0 || own->windows == 0 ? own : NULL;
    return JUMBLE_OK;
}

void jumble_mass_listing_free(jumble_mass_listing *listing)
{
    jumble_mass_pass_free(&listing->pass);
    free(listing->areas.items);
    free(listing->members);
    free(listing->hits);
}
