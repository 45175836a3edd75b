/* The value of a measure on any stretch of a text. The stretch may hold breaks, which are left out
 * of every sum and share. A linear measure takes constant time, and a run a word per 64 symbols.
 * So do words and lower case, but for the help of ledgers (ledger.h). */
#ifndef JUMBLE_QUERY_MEASURE_METER_H
#define JUMBLE_QUERY_MEASURE_METER_H

#include <math.h>

#include "query/language/model.h"
#include "text/text.h"

/* over / under, exactly. It has no value if `under` is 0. */
typedef struct jumble_fraction {
    jumble_signed_wide over;
    jumble_signed_wide under; /* not negative */
} jumble_fraction;

/* NaN if it has no value. */
static inline double jumble_fraction_value(jumble_fraction fraction)
{
    bool is_small = fraction.over == (int64_t)fraction.over && fraction.under <= INT64_MAX;
    return fraction.under == 0 ? NAN
           : is_small          ? (double)(int64_t)fraction.over / (double)(int64_t)fraction.under
                               : (double)fraction.over / (double)fraction.under;
}

/* Set its text, and leave the rest zero. One that will read many long stretches may also set
 * `keeps_ledgers`. Then the measures must outlive it unchanged, and it must be freed. */
typedef struct jumble_meter {
    const jumble_text *text;
    bool keeps_ledgers;
    struct jumble_ledger *ledgers;
    size_t ledger_count;
    size_t ledger_capacity;
    const jumble_region *regions;
    size_t count;
    bool reverse;
    size_t run; /* near the last position that was looked up */
    uint64_t positions;
    uint64_t symbols;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
} jumble_meter;

/* Points it at some regions, which it borrows and measures as one. With `reverse` it measures their
 * reverse complement. A region of a circular record may end past the record's length, and wraps. */
void jumble_meter_aim(jumble_meter *meter, const jumble_region *regions, size_t count,
                      bool reverse);
/* Lower case has no value on a text that has lost it. */
jumble_fraction jumble_meter_read(jumble_meter *meter, const jumble_measure *measure);
void jumble_meter_free(jumble_meter *meter);

/* NULL if the text knows which letters were in lower case. Else why not, and what to do. */
const char *jumble_case_loss(const jumble_text *text);
/* Refuses queries that limit lower case on such a text, since any answer would be a guess. */
jumble_status jumble_check_case(const jumble_text *text, const jumble_query_list *queries,
                                jumble_error *error);

/* Whether the value meets a test's limits. An entropy does if it is within 1e-9 of them. */
bool jumble_fraction_meets(jumble_fraction value, const jumble_test *test);
/* Below 0, 0 or above 0, as a is less than b, equal or greater. Both have a value. */
int jumble_fraction_compare(jumble_fraction a, jumble_fraction b);

/* count * log2(count), in units of 2^-JUMBLE_ENTROPY_BITS. Sums of these do not depend on their
 * order. */
#define JUMBLE_ENTROPY_BITS 40
jumble_signed_wide jumble_entropy_term(uint64_t count);

/* By how much the `over` of an entropy may miss a limit. */
static inline jumble_signed_wide jumble_entropy_slack(jumble_signed_wide under)
{
    return under / 1000000000;
}

/* Bit i says whether the symbol at `offset` + i is the same as the next. Past the text's end, and
 * across the end of a run, it means nothing. */
uint64_t jumble_repeats_at(const jumble_text *text, uint64_t offset);

#endif
