/* A class's least and greatest count per length: the outer ends of its boundary. */
#include <stdlib.h>

#include "base/error.h"
#include "index.h"

struct jumble_profile {
    const jumble_boundary *boundary; /* the index's, or `own` */
    bool complement;                 /* it counts the symbols outside the class */
    uint64_t longest;
    jumble_boundary own;
};

static jumble_status compute(jumble_profile *profile, const jumble_text *text,
                             const jumble_class *members, const jumble_monitor *monitor,
                             jumble_error *error)
{
    jumble_bits ones;
    jumble_build_stats unused;
    jumble_boundary_plan plan = {text, &ones, profile->longest, 1, monitor};
    jumble_status status = jumble_text_project(text, members, &ones)
                               ? jumble_boundary_build(&plan, &profile->own, &unused, error)
                               : JUMBLE_NO_MEMORY(error);
    jumble_bits_free(&ones);
    profile->boundary = &profile->own;
    return status;
}

jumble_status jumble_profile_new(const jumble_text *text, const jumble_index *index,
                                 const jumble_class *members, uint64_t max_length,
                                 const jumble_monitor *monitor, jumble_profile **profile,
                                 jumble_error *error)
{
    *profile = NULL;
    if (!text->finished)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the text is not finished");
    jumble_profile *made = calloc(1, sizeof *made);
    if (!made)
        return JUMBLE_NO_MEMORY(error);
    made->longest = JUMBLE_MIN(max_length, text->longest_run);
    jumble_status status = JUMBLE_OK;
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY) && members->has[0] != members->has[1]) {
        made->boundary = &index->boundary;
        made->complement = members->has[0];
    } else {
        status = compute(made, text, members, monitor, error);
    }
    if (status == JUMBLE_OK)
        *profile = made;
    else
        jumble_profile_free(made);
    return status;
}

uint64_t jumble_profile_longest(const jumble_profile *profile)
{
    return profile->longest;
}

void jumble_profile_at(const jumble_profile *profile, uint64_t length, uint64_t *least,
                       uint64_t *greatest)
{
    const jumble_boundary *boundary = profile->boundary;
    const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
    uint64_t fewest =
        jumble_strip_end(boundary, &boundary->strips[epoch->first_strip], JUMBLE_FEWEST, length);
    uint64_t most = jumble_strip_end(boundary, &boundary->strips[epoch[1].first_strip - 1],
                                     JUMBLE_MOST, length);
    *least = profile->complement ? length - most : fewest;
    *greatest = profile->complement ? length - fewest : most;
}

void jumble_profile_free(jumble_profile *profile)
{
    if (profile)
        jumble_boundary_free(&profile->own);
    free(profile);
}
