/* Profile: a class's extremes at the wanted lengths. */
#include <string.h>

#include "rpc/handlers.h"
#include "rpc/lengths.h"

#define ROWS 4096

struct profiler {
    jumble_profile_plan plan;
    jumble_profile *profile;
    struct lengths lengths;
    uint64_t columns[3][ROWS];
};

static void free_profiler(void *state)
{
    jumble_profile_free(((struct profiler *)state)->profile);
}

static jumble_status make_plan(struct call *call, Jumble__V1__ProfileRequest *request,
                               struct profiler *profiler)
{
    jumble_profile_plan *plan = &profiler->plan;
    JUMBLE_TRY(
        lengths_begin(&profiler->lengths, request->lengths, request->n_lengths, &call->error));
    plan->max_length = profiler->lengths.greatest;
    plan->length_count = profiler->lengths.about;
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

static jumble_status profile_step(struct call *call)
{
    Jumble__V1__ProfileRequest *request = (void *)call->request;
    struct profiler *profiler = call->state;
    if (!call->snapshot) {
        JUMBLE_TRY(make_plan(call, request, profiler));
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
    jumble_explanation how = jumble_profile_explain(profiler->profile);
    Jumble__V1__Explanation explanation = jumble_explanation_to_wire(&how);
    response.explanation = &explanation;
    size_t rows;
    do {
        for (rows = 0; rows < ROWS &&
                       lengths_next(&profiler->lengths, jumble_profile_longest(profiler->profile));
             rows++) {
            response.lengths[rows] = profiler->lengths.current;
            jumble_profile_at(profiler->profile, profiler->lengths.current, &response.min[rows],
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
