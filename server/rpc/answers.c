/* Exists and Count: one answer per vector. */
#include <stdlib.h>
#include <string.h>

#include "rpc/handlers.h"
#include "wire/exists.h"

#define SHORTCUT_VECTORS 512 /* decoded at a time, to stay in the first-level cache */

static bool has_id(const struct snapshot *snapshot, uint64_t id)
{
    return id == 0 || id == (uint64_t)snapshot_id(snapshot);
}

jumble_status vectors_open(struct call *call, struct question question, struct vectors *vectors)
{
    if (call->snapshot)
        return JUMBLE_OK;
    const char *dataset = question.dataset;
    JUMBLE_TRY(call_open_dataset(call, dataset));
    if (!has_id(call->snapshot, question.dataset_id))
        return JUMBLE_FAIL(&call->error, JUMBLE_ABORTED,
                           "dataset '%s' was replaced meanwhile: ask again", dataset);
    uint32_t size = jumble_text_alphabet(snapshot_text(call->snapshot))->size;
    if (question.dimension != 0 && question.dimension != size)
        return JUMBLE_INVALID(&call->error, "dataset '%s' has %u symbols, not %u", dataset, size,
                              question.dimension);
    if (question.count % size != 0)
        return JUMBLE_INVALID(&call->error,
                              "dataset '%s' takes %u counts per vector, but %zu were sent", dataset,
                              size, question.count);
    *vectors = (struct vectors){question.counts, question.count / size, size, 0};
    return jumble_check_vectors(question.counts, vectors->count, size, &call->error);
}

static bool look_up(struct call *call, const struct snapshot *snapshot, jumble_span counts)
{
    size_t vectors = jumble_varints_count(counts) / 2;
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
    struct snapshot *snapshot = catalog_peek(call->service->catalog, name);
    bool answered = snapshot && has_id(snapshot, view.dataset_id) &&
                    jumble_index_has_boundary(snapshot_index(snapshot)) &&
                    look_up(call, snapshot, view.counts);
    snapshot_release(snapshot);
    if (!answered)
        call->reply.size = 0;
    return answered;
}

struct batch {
    struct vectors vectors;
    bool *found;
    uint64_t *windows;
};

static void free_batch(void *state)
{
    struct batch *batch = state;
    free(batch->found);
    free(batch->windows);
}

/* Answers vectors until they or the step are at an end. */
static jumble_status answer_some(struct call *call, struct batch *batch)
{
    struct vectors *vectors = &batch->vectors;
    const jumble_text *text = snapshot_text(call->snapshot);
    const jumble_index *index = snapshot_index(call->snapshot);
    jumble_monitor monitor = call_monitor(call);
    size_t stride = batch->found && jumble_index_has_boundary(index) ? SHORTCUT_VECTORS : 1;
    while (vectors->done < vectors->count && !call_yields(call)) {
        size_t count = JUMBLE_MIN(vectors->count - vectors->done, stride);
        const uint64_t *counts = vectors_next(vectors);
        JUMBLE_TRY(batch->found ? jumble_exists(text, index, counts, count, &monitor,
                                                batch->found + vectors->done, &call->error)
                                : jumble_count(text, index, counts, count, &monitor,
                                               batch->windows + vectors->done, &call->error));
        vectors->done += count;
    }
    return JUMBLE_OK;
}

static jumble_status exists_step(struct call *call)
{
    const Jumble__V1__ExistsRequest *request = (void *)call->request;
    struct batch *batch = call->state;
    JUMBLE_TRY(vectors_open(call, QUESTION_OF(request), &batch->vectors));
    size_t count = batch->vectors.count;
    if (!batch->found && !(batch->found = jumble_allocate(count, sizeof *batch->found)))
        return JUMBLE_NO_MEMORY(&call->error);
    JUMBLE_TRY(answer_some(call, batch));
    if (call->next != CALL_DONE)
        return JUMBLE_OK;
    bool *found = jumble_exists_write_response(&call->reply, count);
    if (!found)
        return JUMBLE_NO_MEMORY(&call->error);
    memcpy(found, batch->found, count);
    return JUMBLE_OK;
}

static jumble_status count_step(struct call *call)
{
    const Jumble__V1__CountRequest *request = (void *)call->request;
    struct batch *batch = call->state;
    JUMBLE_TRY(vectors_open(call, QUESTION_OF(request), &batch->vectors));
    Jumble__V1__CountResponse response = JUMBLE__V1__COUNT_RESPONSE__INIT;
    response.n_windows = batch->vectors.count;
    if (!batch->windows &&
        !(batch->windows = jumble_allocate(response.n_windows, sizeof(uint64_t))))
        return JUMBLE_NO_MEMORY(&call->error);
    response.windows = batch->windows;
    JUMBLE_TRY(answer_some(call, batch));
    return call->next == CALL_DONE ? call_send(call, &response.base) : JUMBLE_OK;
}

const struct method method_exists = {
    .name = "Exists",
    .request = &jumble__v1__exists_request__descriptor,
    .lane = LANE_QUERY,
    .shortcut = exists_shortcut,
    .step = exists_step,
    .state_size = sizeof(struct batch),
    .clean_up = free_batch,
};

const struct method method_count = {
    .name = "Count",
    .request = &jumble__v1__count_request__descriptor,
    .lane = LANE_QUERY,
    .step = count_step,
    .state_size = sizeof(struct batch),
    .clean_up = free_batch,
};
