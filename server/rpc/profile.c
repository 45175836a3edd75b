/* Profile: a class's extremes at the wanted lengths. */
#include <string.h>

#include "base/memory.h"
#include "query/footprint.h"
#include "query/search/work.h"
#include "rpc/handlers.h"
#include "rpc/lengths.h"

#define ROWS 4096
/* Even with two records of the longest name per row, a message is within stock clients' 4 MiB. */
#define ROWS_WITH_PLACES 1024

/* The places of a message, for the least counts and the greatest. */
struct places {
    jumble_place found[2][ROWS];
    Jumble__V1__Places messages[2];
    uint32_t record_indexes[2][ROWS_WITH_PLACES];
    uint64_t starts[2][ROWS_WITH_PLACES];
    Jumble__V1__Record records[2 * ROWS_WITH_PLACES];
    Jumble__V1__Record *record_list[2 * ROWS_WITH_PLACES];
};

struct profiler {
    jumble_profile_plan plan;
    jumble_profile *profile;
    uint64_t members;
    struct lengths lengths;
    uint64_t columns[3][ROWS];
    struct places places;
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
    JUMBLE_TRY(call_open_dataset(
        call, (struct wanted){request->dataset, DEPTH_RANGES, request->dataset_id, 0}));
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

static void add_places(Jumble__V1__ProfileResponse *response, struct places *places,
                       const jumble_text *text, size_t first)
{
    response->records = places->record_list;
    response->min_places = &places->messages[0];
    response->max_places = &places->messages[1];
    for (size_t side = 0; side < 2; side++) {
        Jumble__V1__Places *message = &places->messages[side];
        jumble__v1__places__init(message);
        message->n_records = message->n_starts = response->n_lengths;
        message->records = places->record_indexes[side];
        message->starts = places->starts[side];
        const jumble_place *found = places->found[side] + first;
        for (size_t row = 0; row < response->n_lengths; row++) {
            if (row == 0 || found[row].record != found[row - 1].record) {
                Jumble__V1__Record *record = &places->records[response->n_records];
                places->record_list[response->n_records++] = record;
                jumble__v1__record__init(record);
                record->name = (char *)jumble_text_record_name(text, found[row].record);
                record->number = found[row].record;
            }
            message->records[row] = (uint32_t)response->n_records - 1;
            message->starts[row] = found[row].start;
            jumble_text_place(text, found[row].record, &message->starts[row],
                              &(uint64_t){found[row].start + 1});
        }
    }
}

static jumble_status send_rows(struct call *call, struct profiler *profiler, size_t rows,
                               bool where)
{
    const jumble_text *text = snapshot_text(call->snapshot);
    jumble_monitor monitor = call_monitor(call);
    if (where)
        JUMBLE_TRY(jumble_profile_where(profiler->profile, profiler->columns[0], rows, &monitor,
                                        profiler->places.found[0], profiler->places.found[1],
                                        &call->error));
    jumble_explanation how = jumble_profile_explain(profiler->profile);
    if (how.route == JUMBLE_ROUTE_SCAN && rows > 0) { /* its work is that of the shortest length */
        uint64_t shortest = profiler->columns[0][0];
        jumble_work_fit(&how, text, &(jumble_window_count){.lengths = {shortest, shortest}});
    }
    Jumble__V1__Explanation explanation = jumble_explanation_to_wire(&how);
    size_t each = where ? ROWS_WITH_PLACES : ROWS;
    for (size_t first = 0; first < rows; first += each) {
        Jumble__V1__ProfileResponse response = JUMBLE__V1__PROFILE_RESPONSE__INIT;
        response.n_lengths = response.n_min = response.n_max = JUMBLE_MIN(rows - first, each);
        response.lengths = profiler->columns[0] + first;
        response.min = profiler->columns[1] + first;
        response.max = profiler->columns[2] + first;
        response.explanation = &explanation;
        response.member_count = profiler->members;
        response.symbol_count = jumble_text_measure(text).symbols;
        if (where)
            add_places(&response, &profiler->places, text, first);
        JUMBLE_TRY(call_send(call, &response.base));
    }
    return JUMBLE_OK;
}

/* What only makes it quicker unloads nothing, leaves half of the rest to others, and is given back.
 */
static jumble_status make_profile(struct call *call, struct profiler *profiler)
{
    const jumble_text *text = snapshot_text(call->snapshot);
    const jumble_monitor monitor = call_monitor(call);
    struct claim spare = {call->claim.ledger, 0};
    if (spare.ledger) /* else the profile is stored */
        claim_raise(&spare, JUMBLE_MIN(jumble_profile_useful_bytes(text, &profiler->plan),
                                       ledger_free(spare.ledger) / 2));
    jumble_status status =
        jumble_profile_new_within(text, snapshot_index(call->snapshot), &profiler->plan,
                                  spare.bytes, &monitor, &profiler->profile, &call->error);
    if (spare.ledger)
        claim_set(&spare, 0);
    return status;
}

static jumble_status profile_step(struct call *call)
{
    Jumble__V1__ProfileRequest *request = (void *)call->request;
    struct profiler *profiler = call->state;
    if (!call->snapshot) {
        JUMBLE_TRY(make_plan(call, request, profiler));
        const jumble_text *text = snapshot_text(call->snapshot);
        bool stored =
            jumble_index_has_profile(text, snapshot_index(call->snapshot), &profiler->plan.members);
        if (!stored)
            JUMBLE_TRY(call_claim(call, jumble_profile_footprint(text, &profiler->plan),
                                  request->dataset));
        JUMBLE_TRY(make_profile(call, profiler));
        profiler->members = jumble_profile_members(profiler->profile);
    }
    uint64_t longest = jumble_profile_longest(profiler->profile);
    size_t rows;
    do {
        for (rows = 0; rows < ROWS && lengths_next(&profiler->lengths, longest); rows++) {
            profiler->columns[0][rows] = profiler->lengths.current;
            jumble_profile_at(profiler->profile, profiler->lengths.current,
                              &profiler->columns[1][rows], &profiler->columns[2][rows]);
        }
        JUMBLE_TRY(send_rows(call, profiler, rows, request->where));
    } while (rows == ROWS && !call_yields(call));
    return JUMBLE_OK;
}

const struct method method_profile = {
    .name = "Profile",
    .role = ROLE_READ,
    .request = &jumble__v1__profile_request__descriptor,
    .is_query = true,
    .step = profile_step,
    .state_size = sizeof(struct profiler),
    .clean_up = free_profiler,
};
