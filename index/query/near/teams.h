/* Near matches in a batch. Those of one length form teams, and a team takes one pass over the text.
 */
#ifndef JUMBLE_QUERY_NEAR_TEAMS_H
#define JUMBLE_QUERY_NEAR_TEAMS_H

#include "query/search/taker.h"
#include "query/search/toolbox.h"

/* As a row of words, it sorts by length. */
typedef struct jumble_teammate {
    uint64_t length;
    uint64_t range; /* of the list */
} jumble_teammate;

typedef struct jumble_team {
    const jumble_teammate *mates;
    size_t count;
    /* The most of each symbol that any of them wants, on either strand. */
    uint8_t most[JUMBLE_MAX_SYMBOLS];
} jumble_team;

/* All zeros may be freed. */
typedef struct jumble_teams {
    jumble_teammate *mates;
    jumble_team *items;
    size_t count;
    size_t capacity;
} jumble_teams;

/* Of the list's ranges from `first` up to `end`. The caller frees them, also on failure. */
JUMBLE_MUST_CHECK bool jumble_teams_form(jumble_teams *teams, const jumble_query_list *list,
                                         size_t first, size_t end);
void jumble_teams_free(jumble_teams *teams);
/* In nanoseconds. */
double jumble_team_cost(const jumble_toolbox *toolbox, const jumble_team *team);

/* pass.c. Each gives the team's queries their answers, or their explanations, by their numbers. */
jumble_status jumble_team_answer(const jumble_toolbox *toolbox, const jumble_team *team,
                                 const jumble_answers *answers, const jumble_monitor *monitor,
                                 jumble_error *error);
jumble_status jumble_team_list(const jumble_toolbox *toolbox, const jumble_team *team,
                               const jumble_taker *taker, jumble_explanation *explanations,
                               const jumble_monitor *monitor, jumble_error *error);

#define JUMBLE_SQUAD 128 /* the lanes that slide together: one for each query and strand */

#endif
