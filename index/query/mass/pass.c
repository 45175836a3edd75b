#include "query/mass/pass.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/mass/tile.h"
#include "query/search/toolbox.h"

#define WINDOWS_PER_PAUSE (UINT64_C(1) << 20)

uint64_t jumble_mass_pass_footprint(const jumble_query_list *list, const jumble_text *text,
                                    size_t count)
{
    return 2 * jumble_balance_footprint(list, text) + jumble_mass_table_footprint(count) +
           count * (sizeof(jumble_mass_member) + sizeof(jumble_mass_range));
}

jumble_status jumble_mass_pass_open(jumble_mass_pass *pass, const jumble_query_list *list,
                                    const jumble_text *text, jumble_error *error)
{
    *pass = (jumble_mass_pass){
        .list = list, .text = text, .strands = jumble_has_two_strands(list) ? 2 : 1};
    for (unsigned strand = 0; strand < pass->strands; strand++)
        if (!(pass->balances[strand] = jumble_balance_new(list, text, NULL, strand == 1)))
            return JUMBLE_NO_MEMORY(error);
    pass->tile = jumble_allocate(1, sizeof *pass->tile);
    return pass->tile ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_mass_pass_aim(jumble_mass_pass *pass, jumble_mass_member *members,
                                   size_t count, bool lists, jumble_error *error)
{
    jumble_mass_table_free(&pass->table);
    pass->members = members;
    pass->count = count;
    pass->lengths = (jumble_length_range){UINT64_MAX, 0};
    pass->has_terms = false;
    jumble_mass_range *masses = jumble_allocate(count, sizeof *masses);
    if (!masses)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const jumble_range_query *range = members[i].range;
        masses[i] = jumble_masses_of(jumble_mass_test(pass->list, range));
        jumble_length_range possible =
            jumble_mass_lengths(&pass->balances[0]->chemistry, masses[i]);
        pass->has_terms |= range->term_count > 0 || range->lengths.first > possible.first ||
                           range->lengths.last < possible.last;
        pass->lengths.first = JUMBLE_MIN(pass->lengths.first, range->lengths.first);
        pass->lengths.last = JUMBLE_MAX(pass->lengths.last, range->lengths.last);
    }
    pass->lengths.last = JUMBLE_MIN(pass->lengths.last, JUMBLE_PASS_LONGEST);
    uint64_t look_ups = pass->text->size.symbols;
    bool fits = lists || pass->has_terms || !jumble_has_one_mass(pass)
                    ? jumble_table_entries(&pass->table, masses, count, look_ups)
                    : jumble_table_gaps(&pass->table, masses, count, look_ups);
    free(masses);
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

/* Gives the members all their windows so far. Returns whether all have one. */
static bool settle(jumble_mass_pass *pass)
{
    jumble_look_up_waiting(pass);
    jumble_mass_table *table = &pass->table;
    if (table->gaps)
        jumble_table_add_up(table);
    bool have_all = true;
    for (size_t i = 0; i < pass->count; i++) {
        pass->members[i].windows += table->gaps ? jumble_table_windows(table, i) : 0;
        have_all &= pass->members[i].windows > 0;
    }
    if (table->gaps)
        jumble_table_clear(table);
    return have_all;
}

struct progress {
    const jumble_monitor *monitor;
    uint64_t starts;
    uint64_t next_pause; /* these two count windows and starts */
    uint64_t next_look;  /* at whether all are found */
    bool is_over;
};

static jumble_status weigh_run(jumble_mass_pass *pass, jumble_area area, struct progress *progress,
                               jumble_error *error)
{
    struct jumble_mass_tile *tile = pass->tile;
    /* Few starts of long windows are as much work as many of short ones. */
    uint64_t step = JUMBLE_MIN(JUMBLE_TILE_STARTS, WINDOWS_PER_PAUSE / (area.last_length + 1));
    for (; !jumble_area_is_empty(area) && !progress->is_over; area.first_start += step) {
        tile->area = area;
        tile->area.end_start = JUMBLE_MIN(area.end_start, area.first_start + step);
        jumble_weigh_tile(pass);
        progress->starts += tile->area.end_start - area.first_start;
        uint64_t work = pass->weighed + progress->starts;
        if (work >= progress->next_look) {
            progress->next_look = 2 * work;
            progress->is_over = settle(pass);
        }
        if (work < progress->next_pause)
            continue;
        progress->next_pause = work + WINDOWS_PER_PAUSE / 16;
        if (!jumble_proceed(progress->monitor, 0))
            return JUMBLE_STOPPED(error);
    }
    return JUMBLE_OK;
}

jumble_status jumble_mass_pass_run(jumble_mass_pass *pass, const jumble_areas *areas,
                                   bool exhaustive, const jumble_monitor *monitor,
                                   jumble_error *error)
{
    const jumble_text *text = pass->text;
    const jumble_area all = {0, UINT64_MAX, pass->lengths.first, pass->lengths.last,
                             text->size.symbols};
    struct progress progress = {monitor, .next_look = exhaustive ? UINT64_MAX : 16 * pass->count};
    struct jumble_mass_tile *tile = pass->tile;
    pass->weighed = tile->waiting = 0;
    for (size_t i = 0; i < pass->count; i++)
        pass->members[i].windows = pass->members[i].last = 0;
    for (size_t i = 0; i < areas->count; i++) {
        jumble_area area = jumble_area_meet(all, areas->items ? areas->items[i] : all);
        if (jumble_area_is_empty(area))
            continue;
        size_t hint = text->runs[pass->run].offset <= area.first_start ? pass->run : 0;
        pass->run = jumble_text_run_at(text, area.first_start, hint);
        for (tile->run = text->runs + pass->run;
             tile->run < text->runs + text->run_count && tile->run->offset < area.end_start &&
             !progress.is_over;
             tile->run++)
            JUMBLE_TRY(
                weigh_run(pass, jumble_area_in_run(text, area, tile->run), &progress, error));
    }
    settle(pass);
    return JUMBLE_OK;
}

jumble_explanation jumble_mass_pass_explain(const jumble_mass_pass *pass,
                                            const jumble_mass_member *member)
{
    return (jumble_explanation){.route = JUMBLE_ROUTE_PASS,
                                .scanned = pass->weighed,
                                .verified = member->windows,
                                .shared = pass->count};
}

void jumble_mass_pass_free(jumble_mass_pass *pass)
{
    free(pass->tile);
    free(pass->balances[0]);
    free(pass->balances[1]);
    jumble_mass_table_free(&pass->table);
}
