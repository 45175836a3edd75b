/* Symbols that count as one. A question about them is asked of a guise (text/guise.h), in which one
 * of each group stands for it all, so a vector stays one vector. */
#ifndef JUMBLE_QUERY_SCOPE_SAME_H
#define JUMBLE_QUERY_SCOPE_SAME_H

#include "query/language/dialect.h"
#include "query/language/model.h"

typedef struct jumble_sameness {
    const jumble_alphabet *alphabet; /* in which they are apart; NULL if there are none */
    uint8_t becomes[JUMBLE_MAX_SYMBOLS];
} jumble_sameness;

/* Reads the groups of a dialect's options. It refuses what would have to tell their symbols apart.
 */
jumble_status jumble_sameness_read(jumble_sameness *same, const jumble_alphabet *alphabet,
                                   const jumble_dialect *dialect, jumble_error *error);

/* jumble_query_list_add, for a list on the guise's alphabet. Where a vector gives the symbols of a
 * group a count each, those are added up. */
jumble_status jumble_sameness_add_query(const jumble_sameness *same, jumble_query_list *list,
                                        const char *text, jumble_error *error);

#endif
