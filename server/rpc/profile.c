/* Profile: a class's extremes at the wanted lengths. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "rpc/handlers.h"

#define ROWS 4096

struct profiler {
    jumble_profile_plan plan;
    jumble_profile *profile;
    size_t range;    /* of the request's, which are sorted */
    uint64_t length; /* the last one sent */
    uint64_t columns[3][ROWS];
};

static void free_profiler(void *state)
{
    jumble_profile_free(((struct profiler *)state)->profile);
}

static int by_first(const void *a, const void *b)
{
    uint64_t left = (*(Jumble__V1__LengthRange *const *)a)->first;
    uint64_t right = (*(Jumble__V1__LengthRange *const *)b)->first;
    return (left > right) - (left < right);
}

static jumble_status sort_lengths(Jumble__V1__ProfileRequest *request, jumble_profile_plan *plan,
                                  jumble_error *error)
{
    plan->max_length = plan->length_count = request->n_lengths ? 0 : UINT64_MAX;
    for (size_t i = 0; i < request->n_lengths; i++) {
        const Jumble__V1__LengthRange *range = request->lengths[i];
        if (range->first == 0 || range->first > range->last)
            return JUMBLE_INVALID(
                error, "lengths %" PRIu64 "..%" PRIu64 " must start at 1 or more, and rise",
                range->first, range->last);
        plan->max_length = JUMBLE_MAX(plan->max_length, range->last);
        plan->length_count += JUMBLE_MIN(range->last - range->first + 1, JUMBLE_MAX_LENGTH);
    }
    if (request->n_lengths > 1)
        qsort(request->lengths, request->n_lengths, sizeof(Jumble__V1__LengthRange *), by_first);
    return JUMBLE_OK;
}

static jumble_status make_plan(struct call *call, Jumble__V1__ProfileRequest *request,
                               jumble_profile_plan *plan)
{
    JUMBLE_TRY(sort_lengths(request, plan, &call->error));
    JUMBLE_TRY(call_open_dataset(call, request->dataset));
    const jumble_alphabet *alphabet = jumble_text_alphabet(snapshot_text(call->snapshot));
    plan->members = (jumble_class){.has = {false, true}};
    if (*request->symbol_class)
        return jumble_class_parse(alphabet, request->symbol_class, strlen(request->symbol_class),
                                  &plan->members, &call->error);
    if (alphabet->size != 2)
        return JUMBLE_INVALID(&call->error,
                              "dataset '%s' has %u symbols, so name the class to count",
                              request->dataset, alphabet->size);
    return JUMBLE_OK;
}

/* Moves to the next wanted length that has a window, if there is one. */
static bool next_length(const Jumble__V1__ProfileRequest *request, struct profiler *profiler)
{
    uint64_t next = profiler->length + 1;
    while (profiler->range < request->n_lengths && request->lengths[profiler->range]->last < next)
        profiler->range++;
    if (profiler->range < request->n_lengths)
        next = JUMBLE_MAX(next, request->lengths[profiler->range]->first);
    if (next > jumble_profile_longest(profiler->profile))
        return false;
    profiler->length = next;
    return true;
}

static jumble_status profile_step(struct call *call)
{
    Jumble__V1__ProfileRequest *request = (void *)call->request;
    struct profiler *profiler = call->state;
    if (!call->snapshot) {
        JUMBLE_TRY(make_plan(call, request, &profiler->plan));
        if (!jumble_index_has_profile(snapshot_index(call->snapshot), &profiler->plan.members)) {
            call->next = CALL_SLOWLY;
            return JUMBLE_OK;
        }
    }
    jumble_monitor monitor = call_monitor(call);
    if (!profiler->profile)
        JUMBLE_TRY(jumble_profile_new(snapshot_text(call->snapshot), snapshot_index(call->snapshot),
                                      &profiler->plan, &monitor, &profiler->profile, &call->error));
    Jumble__V1__ProfileResponse response = JUMBLE__V1__PROFILE_RESPONSE__INIT;
    response.lengths = profiler->columns[0];
    response.min = profiler->columns[1];
    response.max = profiler->columns[2];
    size_t rows;
    do {
        for (rows = 0; rows < ROWS && next_length(request, profiler); rows++) {
            response.lengths[rows] = profiler->length;
            jumble_profile_at(profiler->profile, profiler->length, &response.min[rows],
                              &response.max[rows]);
        }
        response.n_lengths = response.n_min = response.n_max = rows;
        if (rows > 0)
            JUMBLE_TRY(call_send(call, &response.base));
    } while (rows == ROWS && !call_yields(call));
    return JUMBLE_OK;
}

const struct method method_profile = {
    .name = "Profile",
    .request = &jumble__v1__profile_request__descriptor,
    .lane = LANE_QUERY,
    .step = profile_step,
    .state_size = sizeof(struct profiler),
    .clean_up = free_profiler,
};
