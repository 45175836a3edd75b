/* Distinct: the number of each length's vectors, or the vectors. */
#include "query/footprint.h"
#include "query/scope/warnings.h"
#include "rpc/handlers.h"
#include "rpc/lengths.h"
#include "rpc/queries.h"

#define ROWS 2048
#define COUNTS 16384
#define CENSUSES 4 /* that fit in --memory together */

struct lister {
    struct lengths lengths;
    jumble_distinct *distinct;
    bool listing; /* the current length has more vectors */
    bool ended;
    struct warnings warnings; /* until the first message has them */

    Jumble__V1__DistinctResponse response;
    uint64_t ended_lengths[ROWS];
    uint64_t vectors[ROWS];
    jumble_explanation explanations[ROWS];
    uint64_t counts[COUNTS];
    uint64_t windows[COUNTS / 2];
};

static void free_lister(void *state)
{
    struct lister *lister = state;
    jumble_distinct_free(lister->distinct);
    warnings_free(&lister->warnings);
}

static jumble_status begin(struct call *call, Jumble__V1__DistinctRequest *request,
                           struct lister *lister)
{
    if (request->n_lengths == 0)
        return JUMBLE_INVALID(&call->error, "name the lengths");
    JUMBLE_TRY(call_open_dataset(
        call, (struct wanted){request->dataset, DEPTH_WHOLE, request->dataset_id, 0}));
    const jumble_text *text = snapshot_text(call->snapshot);
    for (size_t i = 0; i < request->n_lengths; i++) {
        Jumble__V1__LengthRange *range = request->lengths[i];
        if (range->last == UINT64_MAX) /* an open end */
            range->last = JUMBLE_MAX(range->first, jumble_text_longest_window(text));
    }
    JUMBLE_TRY(lengths_begin(&lister->lengths, request->lengths, request->n_lengths, &call->error));
    if (request->warn) /* the ranges are sorted by their first */
        JUMBLE_TRY(jumble_warn_of_length(text, &(jumble_scope){0},
                                         request->lengths[request->n_lengths - 1]->first,
                                         warnings_keep, &lister->warnings, &call->error));
    if (lister->warnings.has_failed)
        return JUMBLE_NO_MEMORY(&call->error);
    return jumble_distinct_new(text, snapshot_index(call->snapshot), &lister->distinct,
                               &call->error);
}

static void end_length(struct lister *lister)
{
    size_t row = lister->response.n_lengths++;
    lister->ended_lengths[row] = lister->lengths.current;
    lister->explanations[row] = jumble_distinct_explain(lister->distinct);
}

static jumble_status add_number(struct call *call, struct lister *lister)
{
    jumble_monitor monitor = call_monitor(call);
    if ((lister->ended = !lengths_next(&lister->lengths, UINT64_MAX)))
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_distinct_count(lister->distinct, lister->lengths.current, &monitor,
                                     &lister->vectors[lister->response.n_vectors++], &call->error));
    end_length(lister);
    return JUMBLE_OK;
}

/* Adds vectors until their length or the message is at an end. */
static jumble_status add_vectors(struct call *call, struct lister *lister)
{
    const jumble_text *text = snapshot_text(call->snapshot);
    uint32_t dimension = jumble_text_alphabet(text)->size;
    Jumble__V1__DistinctResponse *response = &lister->response;
    jumble_monitor monitor = call_monitor(call);
    if (!lister->listing) {
        if ((lister->ended = !lengths_next(&lister->lengths, jumble_text_longest_window(text))))
            return JUMBLE_OK;
        jumble_distinct_begin(lister->distinct, lister->lengths.current);
    }
    for (lister->listing = true; lister->listing && response->n_counts + dimension <= COUNTS;) {
        uint64_t *windows = &lister->windows[response->n_windows];
        JUMBLE_TRY(jumble_distinct_next(lister->distinct, &monitor,
                                        lister->counts + response->n_counts, windows,
                                        &call->error));
        lister->listing = *windows > 0;
        response->n_counts += lister->listing ? dimension : 0;
        response->n_windows += lister->listing;
    }
    if (!lister->listing)
        end_length(lister);
    return JUMBLE_OK;
}

static jumble_status send_message(struct call *call, const Jumble__V1__DistinctRequest *request,
                                  struct lister *lister)
{
    Jumble__V1__DistinctResponse *response = &lister->response;
    jumble__v1__distinct_response__init(response);
    do
        JUMBLE_TRY((request->list ? add_vectors : add_number)(call, lister));
    while (!lister->ended && !lister->listing && response->n_lengths < ROWS && !call_yields(call));
    response->lengths = lister->ended_lengths;
    response->vectors = lister->vectors;
    response->counts = lister->counts;
    response->windows = lister->windows;
    response->n_explanations = request->explain ? response->n_lengths : 0;
    if (request->list && !request->explain)
        response->n_lengths = 0;
    response->warnings = lister->warnings.list;
    response->n_warnings = lister->warnings.count;
    if (response->n_lengths + response->n_windows + response->n_warnings == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(call_send_explained(call, &response->base, &response->explanations,
                                   lister->explanations, response->n_explanations));
    warnings_free(&lister->warnings);
    return JUMBLE_OK;
}

static jumble_status distinct_step(struct call *call)
{
    Jumble__V1__DistinctRequest *request = (void *)call->request;
    struct lister *lister = call->state;
    if (!lister->distinct) {
        JUMBLE_TRY(begin(call, request, lister));
        uint64_t longest = lister->lengths.greatest;
        bool stored = jumble_distinct_is_stored(lister->distinct, longest, request->list);
        uint64_t share = call->service->quotas.memory / CENSUSES;
        if (!stored || request->list)
            JUMBLE_TRY(call_claim(call, jumble_distinct_fit(lister->distinct, longest, share),
                                  request->dataset));
    }
    do
        JUMBLE_TRY(send_message(call, request, lister));
    while (!lister->ended && !call_yields(call));
    return JUMBLE_OK;
}

const struct method method_distinct = {
    .name = "Distinct",
    .role = ROLE_READ,
    .request = &jumble__v1__distinct_request__descriptor,
    .is_query = true,
    .step = distinct_step,
    .state_size = sizeof(struct lister),
    .clean_up = free_lister,
};
