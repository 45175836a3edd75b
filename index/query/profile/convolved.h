/* The profile of any sum of levels, as a (max,+) convolution (paper, Remark 3.5).
 *
 * With P the prefix sums of a run, the greatest sum of k symbols is the greatest P[i + k] - P[i]:
 * a term of the convolution of P with -P reversed. The least is that of the negated levels. Where
 * the lengths are short, a run is taken in pieces that overlap, so the memory follows them. */
#ifndef JUMBLE_QUERY_PROFILE_CONVOLVED_H
#define JUMBLE_QUERY_PROFILE_CONVOLVED_H

#include "query/profile/levels.h"
#include "text/text.h"

/* Side 0 is of the negated levels. All zeros may be freed. */
typedef struct jumble_convolved {
    const jumble_text *text;
    jumble_length_range lengths; /* those that have a window, which index the arrays */
    int64_t *most[2];
    uint64_t *starts[2]; /* the first offset that has it, or NULL */
    uint64_t scanned;
} jumble_convolved;

uint64_t jumble_convolved_footprint(const jumble_text *text, jumble_length_range lengths,
                                    bool where);
/* No sum of a run's levels passes 2^60. The caller frees it, also on failure. */
jumble_status jumble_convolved_make(jumble_convolved *convolved, const jumble_text *text,
                                    const jumble_levels *levels, jumble_length_range lengths,
                                    bool where, const jumble_monitor *monitor, jumble_error *error);
jumble_place jumble_convolved_place(const jumble_convolved *convolved, unsigned side,
                                    uint64_t length);
void jumble_convolved_free(jumble_convolved *convolved);

#endif
