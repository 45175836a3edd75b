/* A measure made ready to rank the windows of one text and strand. To find the lowest, the measure
 * is negated, so the best is always the greatest. */
#ifndef JUMBLE_QUERY_TOP_RANKER_H
#define JUMBLE_QUERY_TOP_RANKER_H

#include "query/rows/cursor.h"
#include "query/search/gauge.h"
#include "query/search/toolbox.h"
#include "query/top/rank.h"
#include "query/top/repeats.h"

#define JUMBLE_LARGEST_RANKED_SUM 0x1p59 /* a bound may be several times a sum */

/* A sum of weights, as read forward. It is `base` * length + `step` * what the gauge measures. Two
 * weights make the gauge a class: that of the heavier. */
typedef struct jumble_summand {
    int32_t weights[JUMBLE_MAX_SYMBOLS];
    int64_t base;
    int64_t step; /* 0 if all weigh the same, and then there is no gauge */
    jumble_gauge gauge;
    jumble_projection projection;
} jumble_summand;

/* It points into itself. All zeros may be freed. */
typedef struct jumble_ranker {
    enum {
        JUMBLE_BY_LENGTH, /* times `sign`, which may also be 0 */
        JUMBLE_BY_SUM,
        JUMBLE_BY_MEAN,
        JUMBLE_BY_RATIO,
        JUMBLE_BY_RUN,
        JUMBLE_BY_METER /* any other measure. It has no bounds, and its fractions fit 64 bits */
    } kind;
    const jumble_text *text;
    const jumble_measure *measure;
    bool reverse;
    int64_t sign;
    jumble_summand over; /* of a run: the symbols that count */
    jumble_summand under;
    jumble_summand negated_under;
    jumble_repeats repeats;
} jumble_ranker;

/* For the cursor's "lowest". It borrows the measure. The caller frees it, also on failure. */
jumble_status jumble_ranker_make(jumble_ranker *ranker, jumble_cursor *cursor,
                                 const jumble_toolbox *toolbox, const jumble_measure *measure,
                                 bool reverse, jumble_error *error);
void jumble_ranker_free(jumble_ranker *ranker);

/* The rank of a window whose summand `over` has this sum. It is by a sum or a mean. */
static inline jumble_rank jumble_rank_of_sum(const jumble_ranker *ranker, int64_t sum,
                                             uint64_t start, uint64_t length)
{
    return (jumble_rank){sum, ranker->kind == JUMBLE_BY_MEAN ? (int64_t)length : 1, start, length};
}

/* Whether a window may outrank both its halves. */
bool jumble_ranker_likes_length(const jumble_ranker *ranker);
/* Where every window matches, none is picked that is longer than this. */
uint64_t jumble_ranker_longest_pick(const jumble_ranker *ranker, uint64_t first_length);

#endif
