/* Exists and Count: one answer per query. */
#include <stdlib.h>
#include <string.h>

#include "query/footprint.h"
#include "query/scope/warnings.h"
#include "rpc/crew.h"
#include "rpc/handlers.h"
#include "rpc/queries.h"
#include "wire/exists.h"

#define SHORTCUT_VECTORS 512  /* decoded at a time, to stay in the first-level cache */
#define MAX_EXPLAINED 1000000 /* the reply then fits a message */

static bool look_up(struct call *call, const struct snapshot *snapshot, jumble_span counts)
{
    size_t vectors = jumble_varints_count(counts) / 2;
    if (vectors > call->service->quotas.batch)
        return false;
    bool *found = jumble_exists_write_response(&call->reply, vectors);
    for (size_t done = 0; found && done < vectors; done += SHORTCUT_VECTORS) {
        uint64_t decoded[2 * SHORTCUT_VECTORS];
        size_t count = JUMBLE_MIN(vectors - done, SHORTCUT_VECTORS);
        if (!jumble_varints_take(&counts, decoded, 2 * count) ||
            jumble_exists(snapshot_text(snapshot), snapshot_index(snapshot), decoded, count, NULL,
                          found + done, NULL) != JUMBLE_OK)
            return false;
    }
    return found && counts.size == 0;
}

/* Answers a well-formed request on a boundary that is in memory. The steps report any fault. */
static bool exists_shortcut(struct call *call, jumble_span message)
{
    jumble_exists_view view;
    char name[JUMBLE_MAX_DATASET_NAME + 1];
    if (!jumble_exists_read_request(message, &view) || view.dataset.size >= sizeof name ||
        memchr(view.dataset.data, 0, view.dataset.size) ||
        (view.dimension != 0 && view.dimension != 2))
        return false;
    *(char *)mempcpy(name, view.dataset.data, view.dataset.size) = '\0';
    if (!grant_covers(call->grant, name))
        return false;
    struct snapshot *snapshot = catalog_peek(
        call->service->catalog, (struct wanted){name, DEPTH_WHOLE, view.dataset_id, 0});
    bool answered = snapshot && snapshot_suits(snapshot, view.dataset_id) &&
                    jumble_index_has_boundary(snapshot_index(snapshot)) &&
                    look_up(call, snapshot, view.counts);
    snapshot_release(snapshot);
    if (!answered)
        call->reply.size = 0;
    return answered;
}

struct batch {
    jumble_query_list *queries;
    jumble_answers answers;
    jumble_workload *workload;
    size_t tasks_done;
    struct warnings warnings;
};

static void free_batch(void *state)
{
    struct batch *batch = state;
    jumble_workload_free(batch->workload);
    warnings_free(&batch->warnings);
    jumble_query_list_free(batch->queries);
    free(batch->answers.found);
    free(batch->answers.windows);
    free(batch->answers.explanations);
}

static jumble_status begin_batch(struct call *call, struct batch *batch, bool counting,
                                 bool explain)
{
    jumble_answers *answers = &batch->answers;
    size_t count = jumble_query_list_size(batch->queries);
    if (explain && count > MAX_EXPLAINED)
        return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "one call explains at most %d queries", MAX_EXPLAINED);
    if (counting)
        answers->windows = jumble_allocate(count, sizeof *answers->windows);
    else
        answers->found = jumble_allocate(count, sizeof *answers->found);
    if (explain)
        answers->explanations = jumble_allocate(count, sizeof *answers->explanations);
    if ((!answers->windows && !answers->found) || (explain && !answers->explanations))
        return JUMBLE_NO_MEMORY(&call->error);
    uint64_t room =
        counting ? jumble_counting_footprint(snapshot_text(call->snapshot), batch->queries) : 0;
    batch->queries->lacks_counting_room =
        room > 0 &&
        !catalog_make_room(call->service->catalog, &call->claim, call->claim.bytes + room);
    jumble_monitor monitor = call_monitor(call);
    return jumble_workload_new_parsed(snapshot_text(call->snapshot), snapshot_index(call->snapshot),
                                      batch->queries, answers, &monitor, &batch->workload,
                                      &call->error);
}

static jumble_status gather_warnings(struct call *call)
{
    struct batch *batch = call->state;
    JUMBLE_TRY(jumble_warn_of_queries(snapshot_text(call->snapshot), batch->queries, warnings_keep,
                                      &batch->warnings, &call->error));
    return batch->warnings.has_failed ? JUMBLE_NO_MEMORY(&call->error) : JUMBLE_OK;
}

/* Leaves the call at CALL_DONE once the answers are filled. */
static jumble_status answer_some(struct call *call, struct asked asked, bool counting, bool explain)
{
    struct batch *batch = call->state;
    if (!batch->workload) {
        JUMBLE_TRY(queries_open(call, asked, &batch->queries));
        JUMBLE_TRY(begin_batch(call, batch, counting, explain));
    }
    JUMBLE_TRY(crew_work(call, batch->workload, &batch->tasks_done));
    if (batch->tasks_done < jumble_workload_tasks(batch->workload))
        call->next = CALL_AGAIN;
    else
        jumble_workload_finish(batch->workload);
    return JUMBLE_OK;
}

static jumble_status send_full_exists(struct call *call, struct batch *batch)
{
    const jumble_answers *answers = &batch->answers;
    Jumble__V1__ExistsResponse response = JUMBLE__V1__EXISTS_RESPONSE__INIT;
    size_t count = jumble_query_list_size(batch->queries);
    response.n_found = count;
    response.n_explanations = answers->explanations ? count : 0;
    response.n_warnings = batch->warnings.count;
    response.warnings = batch->warnings.list;
    response.found = jumble_allocate(count, sizeof *response.found);
    if (!response.found)
        return JUMBLE_NO_MEMORY(&call->error);
    for (size_t i = 0; i < count; i++)
        response.found[i] = answers->found[i];
    jumble_status status = call_send_explained(call, &response.base, &response.explanations,
                                               answers->explanations, response.n_explanations);
    free(response.found);
    return status;
}

static jumble_status exists_step(struct call *call)
{
    const Jumble__V1__ExistsRequest *request = (void *)call->request;
    struct batch *batch = call->state;
    const jumble_answers *answers = &batch->answers;
    JUMBLE_TRY(answer_some(call, ASKED_IN(request), false, request->explain));
    if (call->next != CALL_DONE)
        return JUMBLE_OK;
    if (request->warn)
        JUMBLE_TRY(gather_warnings(call));
    if (request->explain || batch->warnings.count > 0)
        return send_full_exists(call, batch);
    size_t count = jumble_query_list_size(batch->queries);
    bool *found = jumble_exists_write_response(&call->reply, count);
    if (!found)
        return JUMBLE_NO_MEMORY(&call->error);
    memcpy(found, answers->found, count);
    return JUMBLE_OK;
}

static jumble_status count_step(struct call *call)
{
    const Jumble__V1__CountRequest *request = (void *)call->request;
    struct batch *batch = call->state;
    const jumble_answers *answers = &batch->answers;
    JUMBLE_TRY(answer_some(call, ASKED_IN(request), true, request->explain));
    if (call->next != CALL_DONE)
        return JUMBLE_OK;
    if (request->warn)
        JUMBLE_TRY(gather_warnings(call));
    Jumble__V1__CountResponse response = JUMBLE__V1__COUNT_RESPONSE__INIT;
    response.n_warnings = batch->warnings.count;
    response.warnings = batch->warnings.list;
    response.n_windows = jumble_query_list_size(batch->queries);
    response.windows = answers->windows;
    response.n_explanations = request->explain ? response.n_windows : 0;
    return call_send_explained(call, &response.base, &response.explanations, answers->explanations,
                               response.n_explanations);
}

const struct method method_exists = {
    .name = "Exists",
    .role = ROLE_READ,
    .request = &jumble__v1__exists_request__descriptor,
    .is_query = true,
    .shortcut = exists_shortcut,
    .step = exists_step,
    .state_size = sizeof(struct batch),
    .clean_up = free_batch,
};

const struct method method_count = {
    .name = "Count",
    .role = ROLE_READ,
    .request = &jumble__v1__count_request__descriptor,
    .is_query = true,
    .step = count_step,
    .state_size = sizeof(struct batch),
    .clean_up = free_batch,
};
