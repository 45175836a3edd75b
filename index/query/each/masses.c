#include "query/each/masses.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/mass/choice.h"

jumble_status jumble_shared_masses_open(jumble_shared_masses *masses, jumble_cursor *cursor,
                                        jumble_error *error)
{
    const jumble_query_list *list = &cursor->queries;
    jumble_query_list *others = &masses->others;
    *others = *list;
    JUMBLE_TRY(jumble_choose_masses(list, cursor->text, &masses->members, &masses->count, error));
    if (masses->count == 0)
        return JUMBLE_OK;
    size_t size = list->range_count * sizeof *list->ranges;
    others->ranges = NULL;
    JUMBLE_TRY(jumble_cursor_claim(
        cursor, size + jumble_mass_pass_footprint(list, cursor->text, masses->count), error));
    if (!(others->ranges = malloc(size)))
        return JUMBLE_NO_MEMORY(error);
    memcpy(others->ranges, list->ranges, size);
    for (size_t i = 0; i < masses->count; i++)
        others->ranges[masses->members[i].range - list->ranges].lengths =
            (jumble_length_range){1, 0};
    JUMBLE_TRY(jumble_mass_pass_open(&masses->pass, list, cursor->text, error));
    return jumble_mass_pass_aim(&masses->pass, masses->members, masses->count, false, error);
}

static jumble_status run_pass(jumble_mass_pass *pass, const jumble_parts *parts, bool exhaustive,
                              jumble_error *error)
{
    const jumble_monitor *monitor = parts->cursor->monitor;
    if (parts->items && jumble_parts_are_records(parts)) { /* their windows may wrap */
        jumble_area area = JUMBLE_EVERYWHERE;
        size_t run = pass->run;
        area.first_start = jumble_text_offset(pass->text, parts->items->record, 0, &run);
        area.end_start =
            jumble_text_offset(pass->text, parts->items->record + parts->count, 0, &run);
        return jumble_mass_pass_run(pass, &(jumble_areas){&area, 1}, exhaustive, monitor, error);
    }
    const jumble_scope scope = {.regions = parts->items, .region_count = parts->count};
    jumble_areas areas;
    jumble_status status = jumble_areas_of(&areas, &scope, pass->text, error);
    if (status == JUMBLE_OK)
        status = jumble_mass_pass_run(pass, &areas, exhaustive, monitor, error);
    free(areas.items);
    return status;
}

jumble_status jumble_shared_masses_answer(jumble_shared_masses *masses, const jumble_parts *parts,
                                          const jumble_answers *answers, jumble_error *error)
{
    if (masses->count == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(run_pass(&masses->pass, parts, answers->windows != NULL, error));
    for (const jumble_mass_member *member = masses->members;
         member < masses->members + masses->count; member++) {
        size_t number = member->range->number;
        if (answers->windows)
            answers->windows[number] = member->windows;
        else
            answers->found[number] = member->windows > 0;
        if (answers->explanations)
            answers->explanations[number] = jumble_mass_pass_explain(&masses->pass, member);
    }
    return JUMBLE_OK;
}

void jumble_shared_masses_free(jumble_shared_masses *masses)
{
    jumble_mass_pass_free(&masses->pass);
    free(masses->members);
    if (masses->count > 0)
        free(masses->others.ranges);
}
