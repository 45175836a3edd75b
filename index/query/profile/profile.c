/* A class's least and greatest count per length: the outer ends of its boundary, or a scan. */
#include <stdlib.h>

#include "base/error.h"
#include "cost/query.h"
#include "query/footprint.h"
#include "query/profile/where.h"
#include "text/runs.h"

struct jumble_profile {
    const jumble_text *text;
    jumble_gauge gauge; /* the index's, or that of `own`. Without a boundary it is scanned */
    uint64_t longest;
    uint64_t scanned; /* windows: of one length, or evaluated for `own` */
    jumble_projection own;
};

bool jumble_index_has_profile(const jumble_text *text, const jumble_index *index,
                              const jumble_class *members)
{
    return jumble_gauge_of_index(&(jumble_gauge){0}, text, index, members);
}

static bool boundary_pays(const jumble_profile_plan *plan)
{
    return (double)plan->length_count * JUMBLE_NS_SCAN_EXTREMES / 64 > JUMBLE_NS_BUILD_BOUNDARY;
}

uint64_t jumble_profile_footprint(const jumble_text *text, const jumble_profile_plan *plan)
{
    double each =
        boundary_pays(plan) ? JUMBLE_CLASS_BYTES + JUMBLE_PRUNING_BYTES : JUMBLE_PROJECTION_BYTES;
    return (uint64_t)(each * (double)text->size.symbols);
}

static jumble_status prepare(jumble_profile *profile, const jumble_index *index,
                             const jumble_profile_plan *plan, uint64_t spare,
                             const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_text *text = profile->text;
    jumble_projection *own = &profile->own;
    if (jumble_gauge_of_index(&profile->gauge, text, index, &plan->members))
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_projection_make(own, text, &plan->members, monitor, error));
    profile->scanned = text->size.symbols;
    if (boundary_pays(plan)) {
        jumble_build_stats work = {0};
        jumble_boundary_plan build = {text,
                                      &own->text.planes[0],
                                      profile->longest,
                                      {.threads = 1, .memory = JUMBLE_MAX(spare, 1)},
                                      monitor};
        JUMBLE_TRY(jumble_boundary_build(&build, &own->boundary, &work, error));
        profile->scanned = work.pairs_direct;
    }
    profile->gauge = jumble_gauge_of_projection(own, &plan->members);
    return JUMBLE_OK;
}

uint64_t jumble_profile_useful_bytes(const jumble_text *text, const jumble_profile_plan *plan)
{
    return boundary_pays(plan) ? jumble_boundary_useful_bytes(JUMBLE_METHOD_AUTO, text->longest_run)
                               : 0;
}

jumble_status jumble_profile_new(const jumble_text *text, const jumble_index *index,
                                 const jumble_profile_plan *plan, const jumble_monitor *monitor,
                                 jumble_profile **profile, jumble_error *error)
{
    return jumble_profile_new_within(text, index, plan, UINT64_MAX, monitor, profile, error);
}

jumble_status jumble_profile_new_within(const jumble_text *text, const jumble_index *index,
                                        const jumble_profile_plan *plan, uint64_t spare,
                                        const jumble_monitor *monitor, jumble_profile **profile,
                                        jumble_error *error)
{
    *profile = NULL;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    jumble_profile *made = calloc(1, sizeof *made);
    if (!made)
        return JUMBLE_NO_MEMORY(error);
    made->text = text;
    made->longest = JUMBLE_MIN(plan->max_length, text->longest_run);
    jumble_status status = prepare(made, index, plan, spare, monitor, error);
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

/* Slides a window along a run, 64 steps at once where they cannot reach a new extreme. */
static void scan_run(const jumble_bits *bits, const jumble_run *run, uint64_t length,
                     uint64_t ends[JUMBLE_SIDES])
{
    uint64_t ones =
        jumble_bits_rank(bits, run->offset + length) - jumble_bits_rank(bits, run->offset);
    uint64_t last = run->offset + run->length - length;
    uint64_t fewest = JUMBLE_MIN(ends[JUMBLE_FEWEST], ones);
    uint64_t most = JUMBLE_MAX(ends[JUMBLE_MOST], ones);
    for (uint64_t at = run->offset; at < last; at += 64) {
        uint64_t enter = jumble_word_at(bits->words, at + length);
        uint64_t changes = (enter ^ jumble_word_at(bits->words, at)) & jumble_low_mask(last - at);
        uint64_t rises = jumble_popcount(changes & enter);
        uint64_t falls = jumble_popcount(changes) - rises;
        if (ones + rises <= most && ones >= fewest + falls) {
            ones += rises - falls;
            continue;
        }
        for (; changes; changes &= changes - 1) {
            ones += 2 * (enter >> jumble_lowest_one(changes) & 1) - 1;
            fewest = JUMBLE_MIN(fewest, ones);
            most = JUMBLE_MAX(most, ones);
        }
    }
    ends[JUMBLE_FEWEST] = fewest;
    ends[JUMBLE_MOST] = most;
}

void jumble_profile_at(const jumble_profile *profile, uint64_t length, uint64_t *least,
                       uint64_t *greatest)
{
    const jumble_boundary *boundary = profile->gauge.boundary;
    uint64_t ends[JUMBLE_SIDES] = {UINT64_MAX, 0};
    if (boundary) {
        const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
        const jumble_strip *strips = boundary->strips;
        ends[JUMBLE_FEWEST] =
            jumble_strip_end(boundary, &strips[epoch->first_strip], JUMBLE_FEWEST, length);
        ends[JUMBLE_MOST] =
            jumble_strip_end(boundary, &strips[epoch[1].first_strip - 1], JUMBLE_MOST, length);
    }
    for (size_t i = 0; !boundary && i < profile->text->run_count; i++)
        if (jumble_run_longest(profile->text, &profile->text->runs[i]) >= length)
            scan_run(profile->gauge.reader.planes, &profile->text->runs[i], length, ends);
    *least = profile->gauge.complement ? length - ends[JUMBLE_MOST] : ends[JUMBLE_FEWEST];
    *greatest = profile->gauge.complement ? length - ends[JUMBLE_FEWEST] : ends[JUMBLE_MOST];
}

jumble_status jumble_profile_where(const jumble_profile *profile, const uint64_t *lengths,
                                   size_t count, const jumble_monitor *monitor, jumble_place *least,
                                   jumble_place *greatest, jumble_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (lengths[i] <= (i ? lengths[i - 1] : 0) || lengths[i] > profile->longest)
            return JUMBLE_INVALID(error, "the lengths must rise, and have windows");
    uint64_t members[JUMBLE_SIDES][JUMBLE_WHERE_BAND];
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (;
             end < count && lengths[end] / JUMBLE_WHERE_BAND == lengths[first] / JUMBLE_WHERE_BAND;
             end++)
            jumble_profile_at(profile, lengths[end], &members[JUMBLE_FEWEST][end - first],
                              &members[JUMBLE_MOST][end - first]);
        for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
            jumble_sought sought = {&profile->gauge, side == JUMBLE_FEWEST, lengths + first,
                                    members[side], end - first};
            JUMBLE_TRY(
                jumble_locate(&sought, monitor, (sought.fewest ? least : greatest) + first, error));
        }
    }
    return JUMBLE_OK;
}

uint64_t jumble_profile_members(const jumble_profile *profile)
{
    const jumble_text *text = profile->text;
    uint64_t members = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++)
        members += jumble_class_count(&profile->gauge.reader, run->offset,
                                      run->offset + jumble_run_own(text, run));
    return members;
}

jumble_explanation jumble_profile_explain(const jumble_profile *profile)
{
    const jumble_boundary *boundary = profile->gauge.boundary;
    return (jumble_explanation){.route = !boundary ? JUMBLE_ROUTE_SCAN
                                         : boundary == &profile->own.boundary
                                             ? JUMBLE_ROUTE_BUILT
                                             : JUMBLE_ROUTE_BOUNDARY,
                                .scanned = profile->scanned};
}

void jumble_profile_free(jumble_profile *profile)
{
    if (profile)
        jumble_projection_free(&profile->own);
    free(profile);
}
