/* exists, count, find and profile. A batch is cut into parts, and several parts are in flight at
 * once, so that the client's encoding overlaps the server's work. */
#include <stdlib.h>
#include <string.h>

#include "rpc/request.h"
#include "wire/exists.h"

#define COUNTS_PER_PART 16384
#define PARTS_IN_FLIGHT 6

static jumble_status check_batch(const jumble_batch *batch, jumble_error *error)
{
    if (batch->dimension < 2 || batch->dimension > JUMBLE_MAX_SYMBOLS)
        return JUMBLE_INVALID(error, "a batch's dimension must be from 2 to %d",
                              JUMBLE_MAX_SYMBOLS);
    return JUMBLE_OK;
}

/* Even an empty batch has a part, so that its dataset is checked. */
static size_t parts_of(const jumble_batch *batch)
{
    return batch->vectors ? (batch->vectors - 1) / (COUNTS_PER_PART / batch->dimension) + 1 : 1;
}

struct part {
    size_t first;
    size_t vectors;
    const uint64_t *counts;
};

static struct part part_of(const jumble_batch *batch, size_t number)
{
    size_t each = COUNTS_PER_PART / batch->dimension;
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
    struct part part;
};

static jumble_status take_found(void *context, const void *message, jumble_error *error)
{
    const struct answers *answers = context;
    const Jumble__V1__ExistsResponse *response = message;
    if (response->n_found != answers->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_found; i++)
        answers->found[answers->part.first + i] = response->found[i];
    return JUMBLE_OK;
}

static jumble_status take_windows(void *context, const void *message, jumble_error *error)
{
    const struct answers *answers = context;
    const Jumble__V1__CountResponse *response = message;
    if (response->n_windows != answers->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_windows; i++)
        answers->windows[answers->part.first + i] = response->windows[i];
    return JUMBLE_OK;
}

static jumble_status receive_part(jumble_call *call, struct answers *answers, jumble_error *error)
{
    jumble_span bytes;
    struct part part = answers->part;
    JUMBLE_TRY(blame(part, jumble_call_only(call, &bytes, error), error));
    if (answers->exists && part.vectors > 0 &&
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
    if (!jumble_exists_write_request(&call->outbox, batch->dataset, part.counts,
                                     part.vectors * batch->dimension, batch->dimension,
                                     batch->dataset_id))
        return JUMBLE_NO_MEMORY(error);
    return jumble_call_send(call, true, error);
}

static jumble_status answer_batch(jumble_client *client, const jumble_batch *batch,
                                  struct answers *answers, jumble_error *error)
{
    JUMBLE_TRY(check_batch(batch, error));
    jumble_call calls[PARTS_IN_FLIGHT] = {0};
    size_t parts = parts_of(batch);
    jumble_status status = JUMBLE_OK;
    for (size_t sent = 0, received = 0; received < parts && status == JUMBLE_OK;) {
        if (sent < parts && sent - received < PARTS_IN_FLIGHT) {
            status =
                send_part(&calls[sent % PARTS_IN_FLIGHT], client,
                          answers->exists ? "Exists" : "Count", batch, part_of(batch, sent), error);
            sent++;
        } else {
            answers->part = part_of(batch, received);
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
    struct part part;
};

static jumble_status take_matches(void *context, const void *message, jumble_error *error)
{
    const struct finder *finder = context;
    const Jumble__V1__FindResponse *response = message;
    if (response->query >= finder->part.vectors)
        return JUMBLE_BAD_REPLY(error);
    size_t query = finder->part.first + response->query;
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
    struct finder finder = {.take = take, .context = context};
    const jumble_receiver receiver = {&jumble__v1__find_response__descriptor, take_matches, &finder,
                                      true};
    Jumble__V1__FindRequest request = JUMBLE__V1__FIND_REQUEST__INIT;
    request.dataset = (char *)batch->dataset;
    request.dimension = batch->dimension;
    request.dataset_id = batch->dataset_id;
    request.limit = limit;
    for (size_t i = 0; i < parts_of(batch); i++) {
        finder.part = part_of(batch, i);
        request.counts = (uint64_t *)finder.part.counts;
        request.n_counts = finder.part.vectors * batch->dimension;
        JUMBLE_TRY(
            blame(finder.part,
                  jumble_request(client, "Find", batch->dataset, &request.base, &receiver, error),
                  error));
    }
    return JUMBLE_OK;
}

struct profiler {
    jumble_profile_callback *take;
    void *context;
};

static jumble_status take_rows(void *context, const void *message, jumble_error *error)
{
    const struct profiler *profiler = context;
    const Jumble__V1__ProfileResponse *rows = message;
    if (rows->n_min != rows->n_lengths || rows->n_max != rows->n_lengths)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < rows->n_lengths; i++)
        if (!profiler->take(profiler->context, rows->lengths[i], rows->min[i], rows->max[i]))
            return JUMBLE_STOPPED(error);
    return JUMBLE_OK;
}

jumble_status jumble_client_profile(jumble_client *client, const jumble_profile_query *query,
                                    jumble_profile_callback *take, void *context,
                                    jumble_error *error)
{
    Jumble__V1__ProfileRequest request = JUMBLE__V1__PROFILE_REQUEST__INIT;
    request.dataset = (char *)query->dataset;
    if (query->symbol_class)
        request.symbol_class = (char *)query->symbol_class;
    request.n_lengths = query->length_count;
    request.lengths = jumble_allocate(request.n_lengths, sizeof(Jumble__V1__LengthRange *));
    Jumble__V1__LengthRange *ranges = jumble_allocate(request.n_lengths, sizeof *ranges);
    for (size_t i = 0; request.lengths && ranges && i < request.n_lengths; i++) {
        jumble__v1__length_range__init(&ranges[i]);
        ranges[i].first = query->lengths[i].first;
        ranges[i].last = query->lengths[i].last;
        request.lengths[i] = &ranges[i];
    }
    struct profiler profiler = {take, context};
    const jumble_receiver receiver = {&jumble__v1__profile_response__descriptor, take_rows,
                                      &profiler, true};
    jumble_status status =
        request.lengths && ranges
            ? jumble_request(client, "Profile", query->dataset, &request.base, &receiver, error)
            : JUMBLE_NO_MEMORY(error);
    free(request.lengths);
    free(ranges);
    return status;
}
