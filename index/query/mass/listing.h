/* find for many masses. A first pass counts each one's windows. Each further pass then gathers
 * those of as many queries, in their order, as a fixed room holds. */
#ifndef JUMBLE_QUERY_MASS_LISTING_H
#define JUMBLE_QUERY_MASS_LISTING_H

#include "query/mass/pass.h"

/* All zeros may be freed. */
typedef struct jumble_mass_listing {
    jumble_mass_pass pass;
    jumble_areas areas;
    jumble_mass_member *members;
    size_t count;
    uint64_t limit; /* of one query's hits */
    uint64_t most_hits;
    bool is_counted;
    size_t next;      /* the member that is asked for next */
    size_t group_end; /* those before it have been gathered, or are left to a search */
    uint64_t *hits;
    size_t capacity;
} jumble_mass_listing;

/* Chooses the members. It will keep up to `limit` hits of each. It borrows the list and the text.
 * The caller frees the listing, also on failure. */
jumble_status jumble_mass_listing_open(jumble_mass_listing *listing, const jumble_query_list *list,
                                       const jumble_text *text, uint64_t limit,
                                       jumble_error *error);
/* What it will take from the first query on. */
uint64_t jumble_mass_listing_footprint(const jumble_mass_listing *listing);

/* Gives the member that is the query of this number, whose first `room` hits last until the next
 * call. It gives NULL if the query has to be searched for alone. Numbers must rise. */
jumble_status jumble_mass_listing_take(jumble_mass_listing *listing, size_t number,
                                       const jumble_monitor *monitor,
                                       const jumble_mass_member **member, jumble_error *error);
void jumble_mass_listing_free(jumble_mass_listing *listing);

#endif
