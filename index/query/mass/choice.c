/* A pass takes time in proportion to its greatest mass, and saves a search for each member. So the
 * members are the lightest queries, up to the one at which the saving is greatest. */
#include "query/mass/choice.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"

/* A search takes a start's windows of a wider range in one step, and a pass one by one. */
#define WIDEST (64 * (int64_t)JUMBLE_DALTON)
/* The work of a search for a narrow range, per start, is the unit of these. */
#define STARTS_PER_WINDOW 4.0
#define STARTS_PER_SITE 3.0    /* of a fragment, with an enzyme */
#define STARTS_PER_SEARCH 4000 /* to make it ready */

double jumble_searches_per_pass(const jumble_chemistry *chemistry, int64_t mass)
{
    double lengths = 2 * (double)mass / (double)(chemistry->lightest + chemistry->heaviest);
    double windows = STARTS_PER_WINDOW * JUMBLE_MAX(lengths, 1);
    if (!chemistry->has_enzyme)
        return windows;
    return chemistry->is_semi
               ? windows / 2
               : JUMBLE_MIN(windows, STARTS_PER_SITE * ((double)chemistry->missed + 1));
}

/* Whether a pass can answer a range. If so, gives its greatest mass. */
static bool suits(const jumble_query_list *list, const jumble_text *text,
                  const jumble_range_query *range, uint64_t *most)
{
    const jumble_test *test = range->test_count == 1 ? jumble_mass_test(list, range) : NULL;
    if (!test || range->anchor ||
        JUMBLE_MIN(range->lengths.last, text->longest_run) > JUMBLE_PASS_LONGEST)
        return false;
    jumble_mass_range masses = jumble_masses_of(test);
    *most = (uint64_t)masses.most;
    return masses.least <= masses.most && masses.most >= 0 && masses.least >= masses.most - WIDEST;
}

jumble_status jumble_choose_masses(const jumble_query_list *list, const jumble_text *text,
                                   jumble_mass_member **members, size_t *count, jumble_error *error)
{
    *members = NULL;
    *count = 0;
    size_t suited = 0;
    uint64_t most;
    for (size_t i = 0; i < list->range_count; i++)
        suited += suits(list, text, &list->ranges[i], &most);
    if (suited < 2 || suited > JUMBLE_MOST_TABLED || text->size.symbols == 0)
        return JUMBLE_OK;
    uint64_t *masses = jumble_allocate(suited, sizeof *masses);
    if (!masses)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0, next = 0; i < list->range_count; i++)
        if (suits(list, text, &list->ranges[i], &most))
            masses[next++] = most;
    jumble_sort_rows(masses, suited, 1, 1);
    jumble_chemistry room;
    const jumble_chemistry *chemistry = jumble_chemistry_of(list, &room);
    double each = 1 + STARTS_PER_SEARCH / ((double)jumble_scope_symbols(&list->scope, text) + 1);
    double best = 0;
    uint64_t heaviest = 0;
    size_t chosen = 0;
    for (size_t i = 0; i < suited; i++) {
        double saved =
            each * (double)(i + 1) - jumble_searches_per_pass(chemistry, (int64_t)masses[i]);
        if (saved > best) {
            best = saved;
            heaviest = masses[i];
            chosen = i + 1;
        }
    }
    free(masses);
    if (chosen > 0 && !(*members = jumble_allocate(chosen, sizeof **members)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; *count < chosen; i++)
        if (suits(list, text, &list->ranges[i], &most) && most <= heaviest)
            (*members)[(*count)++].range = &list->ranges[i];
    return JUMBLE_OK;
}
