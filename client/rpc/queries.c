/* exists, count and find. A batch is cut into parts, and several parts are in flight at once, so
 * that the client's encoding overlaps the server's work. Parts are small where every answer is a
 * look-up or a stream, and large where vectors can share work. */
#include <stdlib.h>
#include <string.h>

#include "rpc/request.h"
#include "wire/exists.h"

#define COUNTS_PER_SMALL_PART 16384
#define PARTS_IN_FLIGHT 6

static jumble_status check_batch(const jumble_batch *batch, jumble_error *error)
{
    if (batch->dimension < 2 || batch->dimension > JUMBLE_MAX_SYMBOLS)
        return JUMBLE_INVALID(error, "a batch's dimension must be from 2 to %d",
                              JUMBLE_MAX_SYMBOLS);
    return JUMBLE_OK;
}

static size_t vectors_per_part(const jumble_batch *batch, bool shares_work)
{
    return JUMBLE_MIN((shares_work ? JUMBLE_SHARED_COUNTS : COUNTS_PER_SMALL_PART) /
                          batch->dimension,
                      JUMBLE_SHARED_VECTORS);
}

/* Even an empty batch has a part, so that its dataset is checked. */
static size_t parts_of(const jumble_batch *batch, size_t each)
{
    return batch->vectors ? (batch->vectors - 1) / each + 1 : 1;
}

struct part {
    size_t first;
    size_t vectors;
    const uint64_t *counts;
};

static struct part part_of(const jumble_batch *batch, size_t each, size_t number)
{
    size_t first = number * each;
    return (struct part){first, JUMBLE_MIN(batch->vectors - first, each),
                         first ? batch->counts + first * batch->dimension : batch->counts};
}

/* The server numbers vectors within a part. */
static jumble_status blame(struct part part, jumble_status status, jumble_error *error)
{
    if (status == JUMBLE_INVALID_ARGUMENT && part.first > 0 && error)
        jumble_error_set(error, status, "after the first %zu vectors, %s", part.first,
                         error->message);
    return status;
}

/* Where the answers to a batch go. One of the arrays is used. */
struct answers {
    bool exists;
    bool *found;
    uint64_t *windows;
    jumble_explanation *explanations;
    struct part part;
};

static jumble_status take_explanations(const struct answers *answers,
                                       Jumble__V1__Explanation *const *list, size_t count,
                                       jumble_error *error)
{
    if (answers->explanations && count != answers->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; answers->explanations && i < count; i++)
        answers->explanations[answers->part.first + i] = jumble_explanation_from_wire(list[i]);
    return JUMBLE_OK;
}

static jumble_status take_found(void *context, const void *message, jumble_error *error)
{
    const struct answers *answers = context;
    const Jumble__V1__ExistsResponse *response = message;
    if (response->n_found != answers->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_found; i++)
        answers->found[answers->part.first + i] = response->found[i];
    return take_explanations(answers, response->explanations, response->n_explanations, error);
}

static jumble_status take_windows(void *context, const void *message, jumble_error *error)
{
    const struct answers *answers = context;
    const Jumble__V1__CountResponse *response = message;
    if (response->n_windows != answers->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_windows; i++)
        answers->windows[answers->part.first + i] = response->windows[i];
    return take_explanations(answers, response->explanations, response->n_explanations, error);
}

static jumble_status receive_part(jumble_call *call, struct answers *answers, jumble_error *error)
{
    jumble_span bytes;
    struct part part = answers->part;
    JUMBLE_TRY(blame(part, jumble_call_only(call, &bytes, error), error));
    if (answers->exists && !answers->explanations && part.vectors > 0 &&
        jumble_exists_read_response(bytes, answers->found + part.first, part.vectors))
        return JUMBLE_OK;
    const jumble_receiver found = {&jumble__v1__exists_response__descriptor, take_found, answers,
                                   false};
    const jumble_receiver windows = {&jumble__v1__count_response__descriptor, take_windows, answers,
                                     false};
    return jumble_receive(answers->exists ? &found : &windows, bytes, error);
}

/* A CountRequest has the same fields as an ExistsRequest. */
static jumble_status send_part(jumble_call *call, jumble_client *client, const char *method,
                               const jumble_batch *batch, struct part part, jumble_error *error)
{
    JUMBLE_TRY(jumble_call_start(call, client, method, batch->dataset, error));
    Jumble__V1__ExistsRequest request = JUMBLE__V1__EXISTS_REQUEST__INIT;
    request.dataset = (char *)batch->dataset;
    request.counts = (uint64_t *)part.counts;
    request.n_counts = part.vectors * batch->dimension;
    request.dimension = batch->dimension;
    request.dataset_id = batch->dataset_id;
    request.explain = batch->explanations != NULL;
    if (!(request.explain
              ? jumble_grpc_append(&call->outbox, &request.base)
              : jumble_exists_write_request(&call->outbox, batch->dataset, part.counts,
                                            request.n_counts, batch->dimension, batch->dataset_id)))
        return JUMBLE_NO_MEMORY(error);
    return jumble_call_send(call, true, error);
}

static jumble_status answer_batch(jumble_client *client, const jumble_batch *batch,
                                  struct answers *answers, jumble_error *error)
{
    JUMBLE_TRY(check_batch(batch, error));
    jumble_call calls[PARTS_IN_FLIGHT] = {0};
    size_t each = vectors_per_part(batch, batch->dimension > 2 || !answers->exists);
    size_t parts = parts_of(batch, each);
    answers->explanations = batch->explanations;
    jumble_status status = JUMBLE_OK;
    for (size_t sent = 0, received = 0; received < parts && status == JUMBLE_OK;) {
        if (sent < parts && sent - received < PARTS_IN_FLIGHT) {
            status = send_part(&calls[sent % PARTS_IN_FLIGHT], client,
                               answers->exists ? "Exists" : "Count", batch,
                               part_of(batch, each, sent), error);
            sent++;
        } else {
            answers->part = part_of(batch, each, received);
            status = receive_part(&calls[received % PARTS_IN_FLIGHT], answers, error);
            jumble_call_close(&calls[received++ % PARTS_IN_FLIGHT]);
        }
    }
    for (size_t i = 0; i < PARTS_IN_FLIGHT; i++)
        jumble_call_close(&calls[i]);
    return status;
}

jumble_status jumble_client_exists(jumble_client *client, const jumble_batch *batch, bool *found,
                                   jumble_error *error)
{
    return answer_batch(client, batch, &(struct answers){.exists = true, .found = found}, error);
}

jumble_status jumble_client_count(jumble_client *client, const jumble_batch *batch,
                                  uint64_t *windows, jumble_error *error)
{
    return answer_batch(client, batch, &(struct answers){.windows = windows}, error);
}

struct finder {
    jumble_matches_callback *take;
    void *context;
    jumble_explanation *explanations;
    struct part part;
};

static jumble_status take_matches(void *context, const void *message, jumble_error *error)
{
    const struct finder *finder = context;
    const Jumble__V1__FindResponse *response = message;
    if (response->query >= finder->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    size_t query = finder->part.first + response->query;
    if (finder->explanations && response->explanation)
        finder->explanations[query] = jumble_explanation_from_wire(response->explanation);
    for (size_t i = 0; i < response->n_matches; i++) {
        const Jumble__V1__Matches *in = response->matches[i];
        if (in->n_starts != in->n_ends || jumble_check_record_name(in->record, NULL) != JUMBLE_OK)
            return JUMBLE_BAD_REPLY(error);
        jumble_matches out = {query,        in->record, in->record_number, in->starts, in->ends,
                              in->n_starts, false};
        if (!finder->take(finder->context, &out))
            return JUMBLE_STOPPED(error);
    }
    jumble_matches notice = {.query = query, .record = "", .truncated = true};
    if (response->truncated && !finder->take(finder->context, &notice))
        return JUMBLE_STOPPED(error);
    return JUMBLE_OK;
}

jumble_status jumble_client_find(jumble_client *client, const jumble_batch *batch, uint64_t limit,
                                 jumble_matches_callback *take, void *context, jumble_error *error)
{
    JUMBLE_TRY(check_batch(batch, error));
    struct finder finder = {.take = take, .context = context, .explanations = batch->explanations};
    const jumble_receiver receiver = {&jumble__v1__find_response__descriptor, take_matches, &finder,
                                      true};
    Jumble__V1__FindRequest request = JUMBLE__V1__FIND_REQUEST__INIT;
    request.dataset = (char *)batch->dataset;
    request.dimension = batch->dimension;
    request.dataset_id = batch->dataset_id;
    request.limit = limit;
    request.explain = batch->explanations != NULL;
    size_t each = vectors_per_part(batch, false);
    for (size_t i = 0; i < parts_of(batch, each); i++) {
        finder.part = part_of(batch, each, i);
        request.counts = (uint64_t *)finder.part.counts;
        request.n_counts = finder.part.vectors * batch->dimension;
        JUMBLE_TRY(
            blame(finder.part,
                  jumble_request(client, "Find", batch->dataset, &request.base, &receiver, error),
                  error));
    }
    return JUMBLE_OK;
}
