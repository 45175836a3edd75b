/* What the words and the lower case of a measure weigh in a stretch of offsets.
 *
 * That takes a few operations per 64 offsets and letter of a word. Once those have come to as much
 * as the whole text would take, a ledger keeps the running total at every 1,024th offset, and a
 * stretch takes constant time. So all the stretches together cost at most twice what they must. */
#ifndef JUMBLE_QUERY_MEASURE_LEDGER_H
#define JUMBLE_QUERY_MEASURE_LEDGER_H

#include "query/measure/lexicon.h"

#define JUMBLE_LEDGER_SPACING 1024

/* Set the first three, and leave the rest zero. */
typedef struct jumble_ledger {
    const jumble_text *text;
    const jumble_measure *measure;
    bool reverse;
    uint64_t spent;             /* offsets that were read */
    jumble_signed_wide *totals; /* or NULL */
    bool has_begun;
    jumble_lexicon *lexicons[JUMBLE_LEXICON_SIZES]; /* by size; each may be NULL */
} jumble_ledger;

/* Of those that start from `first` up to `until`, lie in one run, and end by `end`. `run` is at or
 * before that of `first`. */
jumble_signed_wide jumble_ledger_weigh(const jumble_ledger *ledger, size_t run, uint64_t first,
                                       uint64_t until, uint64_t end);
/* Notes that so many offsets are about to be weighed, and makes the lexicons and the totals if they
 * are due. Where memory is short it goes on without them. */
void jumble_ledger_spend(jumble_ledger *ledger, uint64_t offsets);
void jumble_ledger_free(jumble_ledger *ledger);

#endif
