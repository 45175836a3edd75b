/* The order of top's windows: the greater value first, then the earlier, then the shorter. */
#ifndef JUMBLE_QUERY_TOP_RANK_H
#define JUMBLE_QUERY_TOP_RANK_H

#include "base/memory.h"

/* A window's place in that order, or a bound on the places of many. Its value is over / under, and
 * leaves out the factors that all windows share. An `under` of 0 makes it infinite. */
typedef struct jumble_rank {
    int64_t over;
    int64_t under;  /* not negative */
    uint64_t start; /* an offset */
    uint64_t length;
} jumble_rank;

#define JUMBLE_ANY_RANK ((jumble_rank){1, 0, 0, 0})
#define JUMBLE_NO_RANK ((jumble_rank){-1, 0, 0, 0})

static inline bool jumble_rank_exists(jumble_rank rank)
{
    return rank.under > 0 || rank.over > 0;
}

/* Above 0 if the first has the greater value, and 0 if they are equal. */
static inline int jumble_compare_values(jumble_rank a, jumble_rank b)
{
    if (a.under == b.under)
        return (a.over > b.over) - (a.over < b.over);
    jumble_signed_wide left = (jumble_signed_wide)a.over * b.under;
    jumble_signed_wide right = (jumble_signed_wide)b.over * a.under;
    return (left > right) - (left < right);
}

static inline bool jumble_is_placed_before(jumble_rank a, jumble_rank b)
{
    return a.start != b.start ? a.start < b.start : a.length < b.length;
}

static inline bool jumble_outranks(jumble_rank a, jumble_rank b)
{
    int order = jumble_compare_values(a, b);
    return order ? order > 0 : jumble_is_placed_before(a, b);
}

static inline jumble_rank jumble_better(jumble_rank a, jumble_rank b)
{
    return jumble_outranks(b, a) ? b : a;
}

static inline jumble_rank jumble_worse(jumble_rank a, jumble_rank b)
{
    return jumble_outranks(a, b) ? b : a;
}

#endif
