/* exists and count for the queries that share a pass for their masses (query/mass/pass.h). Its
 * table is made once, and serves every part. */
#ifndef JUMBLE_QUERY_EACH_MASSES_H
#define JUMBLE_QUERY_EACH_MASSES_H

#include "query/each/part.h"
#include "query/mass/pass.h"

/* All zeros may be freed. */
typedef struct jumble_shared_masses {
    jumble_mass_pass pass;
    jumble_mass_member *members;
    size_t count;
    /* The cursor's queries, in which the members have no lengths, and so take no search. It borrows
     * all but its ranges, and those too if there is no member. */
    jumble_query_list others;
} jumble_shared_masses;

/* The cursor's queries have been parsed. The caller frees the masses, also on failure. */
jumble_status jumble_shared_masses_open(jumble_shared_masses *masses, jumble_cursor *cursor,
                                        jumble_error *error);
/* Fills the members' answers about the part in hand. */
jumble_status jumble_shared_masses_answer(jumble_shared_masses *masses, const jumble_parts *parts,
                                          const jumble_answers *answers, jumble_error *error);
void jumble_shared_masses_free(jumble_shared_masses *masses);

#endif
