/* One pass over the windows of a text, for many queries that have a mass. Each window up to the
 * greatest mass is weighed once and looked up (table.h), so the time hardly grows with the queries.
 * No window is stored but those that are asked for, and the memory is that of the queries. */
#ifndef JUMBLE_QUERY_MASS_PASS_H
#define JUMBLE_QUERY_MASS_PASS_H

#include "query/mass/balance.h"
#include "query/mass/table.h"
#include "query/search/scope.h"

#define JUMBLE_PASS_LONGEST 4095

/* A window in one word, which sorts as find's rows do. */
static inline uint64_t jumble_pack_hit(uint64_t offset, uint64_t length, bool reverse)
{
    return (offset * (JUMBLE_PASS_LONGEST + 1) + length) * 2 + reverse;
}

static inline jumble_stretch jumble_stretch_of_hit(uint64_t hit)
{
    uint64_t offset = hit / 2 / (JUMBLE_PASS_LONGEST + 1);
    return (jumble_stretch){offset, offset + hit / 2 % (JUMBLE_PASS_LONGEST + 1)};
}

/* A query that a pass answers. */
typedef struct jumble_mass_member {
    const jumble_range_query *range;
    uint64_t windows;
    /* Where its first windows go, in order. The caller may set these. */
    uint64_t *hits;
    uint64_t room;
    uint64_t last; /* the window that was counted last, so that none counts twice */
} jumble_mass_member;

/* All zeros may be freed. */
typedef struct jumble_mass_pass {
    const jumble_query_list *list;
    const jumble_text *text;
    jumble_balance *balances[2];
    unsigned strands;
    struct jumble_mass_tile *tile;

    jumble_mass_member *members; /* borrowed */
    size_t count;
    jumble_length_range lengths; /* of all */
    bool has_terms;              /* some member limits more than the mass */
    jumble_mass_table table;
    size_t run;       /* the first of the last area */
    uint64_t weighed; /* windows, in the last run */
} jumble_mass_pass;

/* With its members. */
uint64_t jumble_mass_pass_footprint(const jumble_query_list *list, const jumble_text *text,
                                    size_t count);
/* It borrows the list and the text. The caller frees the pass, also on failure. */
jumble_status jumble_mass_pass_open(jumble_mass_pass *pass, const jumble_query_list *list,
                                    const jumble_text *text, jumble_error *error);
/* Makes it ready for some chosen members, at least one. Only with `lists` do they get hits. */
jumble_status jumble_mass_pass_aim(jumble_mass_pass *pass, jumble_mass_member *members,
                                   size_t count, bool lists, jumble_error *error);
/* Counts each member's windows in some areas afresh. Unless it is `exhaustive`, it may stop once
 * all have one. */
jumble_status jumble_mass_pass_run(jumble_mass_pass *pass, const jumble_areas *areas,
                                   bool exhaustive, const jumble_monitor *monitor,
                                   jumble_error *error);
jumble_explanation jumble_mass_pass_explain(const jumble_mass_pass *pass,
                                            const jumble_mass_member *member);
void jumble_mass_pass_free(jumble_mass_pass *pass);

#endif
