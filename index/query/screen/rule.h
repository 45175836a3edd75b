/* A rule is a query that every window of its lengths must meet. Unlike a query's, its terms keep
 * their measures and limits apart, since a verdict comes with the worst value. */
#ifndef JUMBLE_QUERY_SCREEN_RULE_H
#define JUMBLE_QUERY_SCREEN_RULE_H

#include "query/language/model.h"

/* over / under, exactly. `under` is above 0. */
typedef struct jumble_quotient {
    jumble_signed_wide over;
    jumble_signed_wide under;
} jumble_quotient;

/* The ends of a term's limits, and the extremes that are compared with them. */
typedef enum jumble_side {
    JUMBLE_SIDE_LEAST,
    JUMBLE_SIDE_MOST
} jumble_side;

typedef struct jumble_rule_term {
    struct span text; /* in the rule's */
    struct span name; /* its left side */
    jumble_measure measure;
    bool is_spread;
    bool is_share;      /* the limits are on the measure per symbol */
    bool is_percentage; /* values are shown times 100 */
    bool never_falls;   /* a window has at least the value of any window inside it */
    bool slides;        /* the measure is one of slide.h */
    bool has_limit[2];
    jumble_quotient limits[2]; /* on the sum of the weights, so times the measure's unit */
} jumble_rule_term;

/* All zeros may be freed. */
typedef struct jumble_rule {
    bool is_whole; /* len=all */
    jumble_length_range lengths;
    jumble_anchor anchor; /* one end, or none */
    jumble_rule_term *terms;
    size_t term_count;
    size_t term_capacity;
} jumble_rule;

/* The list gives the alphabet and the measures. The rule borrows the text. The caller frees the
 * rule, also on failure. */
jumble_status jumble_rule_parse(const jumble_query_list *list, const char *text, jumble_rule *rule,
                                jumble_error *error);
void jumble_rule_free(jumble_rule *rule);
jumble_status jumble_rule_check(const jumble_alphabet *alphabet,
                                const struct jumble_dialect *dialect, const char *text,
                                jumble_error *error);

/* Below 0, 0 or above 0, as a is less than b, equal or greater. */
int jumble_quotient_compare(jumble_quotient a, jumble_quotient b);

static inline jumble_signed_wide jumble_quotient_floor(jumble_quotient level)
{
    return level.over / level.under - (level.over % level.under < 0);
}

/* The least or the greatest whole value that a limit allows a window of a length. */
jumble_signed_wide jumble_rule_bound(const jumble_rule_term *term, jumble_side side,
                                     uint64_t length);

/* A level in the units in which the term was written. */
static inline double jumble_rule_shown(const jumble_rule_term *term, jumble_quotient level)
{
    return (double)(level.over * (term->is_percentage ? 100 : 1)) /
           (double)(level.under * term->measure.unit);
}

#endif
