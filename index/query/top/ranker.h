/* A measure made ready to rank the windows of one text and strand. To find the lowest, the measure
 * is negated, so the best is always the greatest. */
#ifndef JUMBLE_QUERY_TOP_RANKER_H
#define JUMBLE_QUERY_TOP_RANKER_H

#include "query/top/entropy.h"
#include "query/top/repeats.h"
#include "query/top/summand.h"

/* It points into itself. All zeros may be freed. */
typedef struct jumble_ranker {
    enum {
        JUMBLE_BY_LENGTH, /* times `sign`, which may also be 0 */
        JUMBLE_BY_SUM,
        JUMBLE_BY_MEAN,
        JUMBLE_BY_RATIO,
        JUMBLE_BY_RUN,
        JUMBLE_BY_CPG_RATIO,
        JUMBLE_BY_ENTROPY
    } kind;
    const jumble_text *text;
    const jumble_measure *measure;
    bool reverse;
    int64_t sign;
    jumble_summand over; /* of a run: the symbols that count. Of cpg_oe: the word, unsigned */
    jumble_summand under;
    jumble_summand negated_under;
    jumble_rank ceiling; /* of a ratio */
    jumble_repeats repeats;
    jumble_gauge bases[2]; /* C and G */
    jumble_entropies entropies;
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
