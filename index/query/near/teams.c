#include "query/near/teams.h"

#include <stdlib.h>

#include "base/rows.h"

/* How far a window is from a limit must fit a signed byte. */
#define LONGEST 127
/* Fewer are quicker one by one. */
#define FEWEST_MATES 8
/* With these a team's table takes some hundreds of kilobytes as a rule, and at most 4 MiB. */
#define MOST_MATES 1024
#define MOST_ROWS 2048

static bool suits(const jumble_query_list *list, const jumble_range_query *range)
{
    return range->term_count == 0 && range->test_count == 1 && !range->anchor &&
           list->tests[range->first_test].kind == JUMBLE_MEASURE_DISTANCE &&
           range->lengths.last <= LONGEST;
}

/* Takes the first of some mates that have one length. */
static void fill_team(jumble_team *team, const jumble_query_list *list, size_t candidates)
{
    for (size_t rows = 0; team->count < candidates && rows < MOST_ROWS - 2 * LONGEST;) {
        const jumble_range_query *range = &list->ranges[team->mates[team->count++].range];
        const uint64_t *counts = list->tests[range->first_test].counts;
        for (uint32_t symbol = 0; symbol < list->alphabet->size; symbol++) {
            uint64_t other = jumble_has_two_strands(list) ? counts[jumble_complement(symbol)] : 0;
            uint64_t most = JUMBLE_MAX(JUMBLE_MAX(counts[symbol], other), team->most[symbol]);
            rows += most - team->most[symbol];
            team->most[symbol] = (uint8_t)most;
        }
    }
}

bool jumble_teams_form(jumble_teams *teams, const jumble_query_list *list, size_t first, size_t end)
{
    *teams = (jumble_teams){0};
    if (end - first < FEWEST_MATES || list->test_count < FEWEST_MATES)
        return true;
    jumble_teammate *mates = teams->mates = jumble_allocate(end - first, sizeof *mates);
    size_t count = 0;
    if (!mates)
        return false;
    for (size_t i = first; i < end; i++)
        if (suits(list, &list->ranges[i]))
            mates[count++] = (jumble_teammate){list->ranges[i].lengths.last, i};
    jumble_sort_rows(&mates->length, count, 2, 2);
    for (size_t next = 0; next < count;) {
        size_t alike = jumble_rows_below(&mates->length, count, 2, mates[next].length + 1) - next;
        if (alike < FEWEST_MATES) {
            next += alike;
            continue;
        }
        if (!jumble_reserve(&teams->items, &teams->capacity, teams->count + 1,
                            sizeof *teams->items))
            return false;
        jumble_team *team = &teams->items[teams->count++];
        *team = (jumble_team){.mates = mates + next};
        fill_team(team, list, JUMBLE_MIN(alike, MOST_MATES));
        next += team->count;
    }
    return true;
}

void jumble_teams_free(jumble_teams *teams)
{
    free(teams->mates);
    free(teams->items);
}

double jumble_team_cost(const jumble_toolbox *toolbox, const jumble_team *team)
{
    size_t lanes = team->count << jumble_has_two_strands(toolbox->list);
    size_t squads = (lanes + JUMBLE_SQUAD - 1) / JUMBLE_SQUAD;
    /* The team slides one count, and each squad adds about as much as a pass takes per window. */
    return (JUMBLE_NS_SLIDE + JUMBLE_NS_PASS_MAP * (double)squads) *
           (double)toolbox->text->size.symbols;
}
