/* The least and greatest sum of levels among the windows of each length.
 *
 * Up to a few levels, each symbol is written as so many bits, of which the last `level` are ones. A
 * window of bits that starts inside a symbol ends inside another at the same place, and so has a
 * count between those of the two whole windows beside it. The profile of that class is then the
 * sum's. More levels are convolved (convolved.h). */
#ifndef JUMBLE_QUERY_PROFILE_SUMMED_H
#define JUMBLE_QUERY_PROFILE_SUMMED_H

#include "query/profile/convolved.h"

typedef struct jumble_summed_plan {
    jumble_levels levels;
    jumble_length_range lengths; /* the least and the greatest that will be asked for */
    uint64_t length_count;       /* about how many */
    bool where;
    bool is_frugal; /* it takes no memory for strings full of ties, which are then slow */
} jumble_summed_plan;

/* All zeros may be freed. */
typedef struct jumble_summed {
    jumble_profile *profile; /* NULL if it was convolved */
    uint64_t width;          /* the bits of a symbol */
    jumble_text bits;        /* unless that is 1 */
    jumble_convolved convolved;
} jumble_summed;

/* The index may be NULL. The memory is 0 if it has the profile. */
uint64_t jumble_summed_footprint(const jumble_text *text, const jumble_index *index,
                                 const jumble_summed_plan *plan);
/* The caller frees it, also on failure. */
jumble_status jumble_summed_make(jumble_summed *summed, const jumble_text *text,
                                 const jumble_index *index, const jumble_summed_plan *plan,
                                 const jumble_monitor *monitor, jumble_error *error);

/* These are as those of a jumble_profile. */
void jumble_summed_at(const jumble_summed *summed, uint64_t length, uint64_t *least,
                      uint64_t *greatest);
/* It takes at most JUMBLE_WHERE_BAND lengths. */
jumble_status jumble_summed_where(const jumble_summed *summed, const uint64_t *lengths,
                                  size_t count, const jumble_monitor *monitor, jumble_place *least,
                                  jumble_place *greatest, jumble_error *error);
jumble_explanation jumble_summed_explain(const jumble_summed *summed);
/* It leaves all zeros. */
void jumble_summed_free(jumble_summed *summed);

#endif
