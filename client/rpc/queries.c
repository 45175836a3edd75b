/* exists, count and find. A batch is cut into parts, and several parts are in flight at once, so
 * that the client's encoding overlaps the server's work. Parts are small where every answer is a
 * look-up or a stream, and large where vectors can share work. */
#include "rpc/queries.h"

#include <stdlib.h>
#include <string.h>

#include "query/scope/warnings.h"
#include "rpc/request.h"
#include "wire/exists.h"
#include "wire/ranges.h"

#define COUNTS_PER_SMALL_PART 16384
#define RANGES_PER_PART 4096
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

/* Some vectors of a batch, or some ranges, or the whole of it. */
struct part {
    size_t first;
    size_t count;
    jumble_queries queries;
    char **texts; /* in place of its ranges, as in jumble_outgoing */
    size_t text_count;
};

static size_t parts_for(size_t count, size_t each)
{
    return count / each + (count % each != 0);
}

/* Even an empty batch has a part, so that its dataset is checked. */
static size_t parts_of(const jumble_batch *batch, size_t each)
{
    return JUMBLE_MAX(parts_for(batch->queries.vector_count, each) +
                          parts_for(batch->queries.range_count, RANGES_PER_PART),
                      1);
}

/* The `count` queries from `first` on. */
static struct part part_from(const jumble_outgoing *outgoing, size_t first, size_t count)
{
    const jumble_queries *all = &outgoing->batch.queries;
    struct part part = {first, count, .queries.both_strands = all->both_strands};
    if (first < all->vector_count) {
        part.queries.counts = all->counts + first * outgoing->batch.dimension;
        part.queries.vector_count = JUMBLE_MIN(all->vector_count - first, count);
    }
    size_t ranges = count - part.queries.vector_count;
    size_t first_range = first + part.queries.vector_count - all->vector_count;
    if (ranges > 0 && outgoing->texts) {
        part.texts = outgoing->texts + first_range;
        part.text_count = ranges;
    } else if (ranges > 0) {
        part.queries.ranges = all->ranges + first_range;
        part.queries.range_count = ranges;
    }
    return part;
}

static struct part part_of(const jumble_outgoing *outgoing, size_t each, size_t number)
{
    const jumble_queries *all = &outgoing->batch.queries;
    size_t vector_parts = parts_for(all->vector_count, each);
    if (number < vector_parts)
        return part_from(outgoing, number * each,
                         JUMBLE_MIN(all->vector_count - number * each, each));
    size_t first = (number - vector_parts) * RANGES_PER_PART;
    return part_from(outgoing, all->vector_count + first,
                     JUMBLE_MIN(all->range_count - first, RANGES_PER_PART));
}

/* Fills the fields that the three requests share. The caller frees `ranges`, which is NULL if
 * memory is short. */
#define FILL_REQUEST(request, batch, part)                                                         \
    do {                                                                                           \
        (request).dataset = (char *)(batch)->dataset;                                              \
        (request).dimension = (batch)->dimension;                                                  \
        (request).dataset_id = (batch)->dataset_id;                                                \
        (request).explain = (batch)->explanations != NULL;                                         \
        (request).counts = (uint64_t *)(part).queries.counts;                                      \
        (request).n_counts = (part).queries.vector_count * (batch)->dimension;                     \
        (request).ranges =                                                                         \
            jumble_ranges_to_wire((part).queries.ranges, (part).queries.range_count);              \
        (request).n_ranges = (part).queries.range_count;                                           \
        (request).queries = (part).texts;                                                          \
        (request).n_queries = (part).text_count;                                                   \
        (request).both_strands = (part).queries.both_strands;                                      \
    } while (0)

/* The server numbers queries within a part. */
static jumble_status blame(struct part part, jumble_status status, jumble_error *error)
{
    if (status == JUMBLE_INVALID_ARGUMENT && part.first > 0 && error)
        jumble_error_set(error, status, "after the first %zu queries, %s", part.first,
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
    jumble_warnings *warnings;
    jumble_error left_out; /* the warning about the greatest length so far, or empty */
};

/* Each part tells what its own queries leave out, and only the most is passed on, at the end. */
static void take_warnings(struct answers *answers, char *const *messages, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t length = jumble_warned_length(messages[i]);
        if (length == 0)
            jumble_warnings_pass(answers->warnings, &messages[i], 1);
        else if (length > jumble_warned_length(answers->left_out.message))
            jumble_error_set(&answers->left_out, JUMBLE_OK, "%s", messages[i]);
    }
}

static jumble_status take_explanations(const struct answers *answers,
                                       Jumble__V1__Explanation *const *list, size_t count,
                                       jumble_error *error)
{
    if (answers->explanations && count != answers->part.count)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; answers->explanations && i < count; i++)
        answers->explanations[answers->part.first + i] = jumble_explanation_from_wire(list[i]);
    return JUMBLE_OK;
}

static jumble_status take_found(void *context, const void *message, jumble_error *error)
{
    struct answers *answers = context;
    const Jumble__V1__ExistsResponse *response = message;
    if (response->n_found != answers->part.count)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_found; i++)
        answers->found[answers->part.first + i] = response->found[i];
    take_warnings(answers, response->warnings, response->n_warnings);
    return take_explanations(answers, response->explanations, response->n_explanations, error);
}

static jumble_status take_windows(void *context, const void *message, jumble_error *error)
{
    struct answers *answers = context;
    const Jumble__V1__CountResponse *response = message;
    if (response->n_windows != answers->part.count)
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < response->n_windows; i++)
        answers->windows[answers->part.first + i] = response->windows[i];
    take_warnings(answers, response->warnings, response->n_warnings);
    return take_explanations(answers, response->explanations, response->n_explanations, error);
}

static jumble_status receive_part(jumble_call *call, struct answers *answers, jumble_error *error)
{
    jumble_span bytes;
    struct part part = answers->part;
    JUMBLE_TRY(blame(part, jumble_call_only(call, &bytes, error), error));
    if (answers->exists && !answers->explanations && part.count > 0 &&
        jumble_exists_read_response(bytes, answers->found + part.first, part.count))
        return JUMBLE_OK;
    const jumble_receiver found = {&jumble__v1__exists_response__descriptor, take_found, answers,
                                   false};
    const jumble_receiver windows = {&jumble__v1__count_response__descriptor, take_windows, answers,
                                     false};
    return jumble_receive(answers->exists ? &found : &windows, bytes, error);
}

/* A CountRequest has the same fields as an ExistsRequest. */
static jumble_status send_part(jumble_call *call, jumble_client *client, const char *method,
                               const jumble_batch *batch, struct part part, bool warn,
                               jumble_error *error)
{
    JUMBLE_TRY(jumble_call_start(call, client, method, batch->dataset, error));
    Jumble__V1__ExistsRequest request = JUMBLE__V1__EXISTS_REQUEST__INIT;
    FILL_REQUEST(request, batch, part);
    request.warn = warn;
    bool plain =
        !request.explain && !request.both_strands && part.count == part.queries.vector_count;
    bool written =
        request.ranges &&
        (plain ? jumble_exists_write_request(&call->outbox, batch->dataset, request.counts,
                                             request.n_counts, batch->dimension, batch->dataset_id)
               : jumble_grpc_append(&call->outbox, &request.base));
    if (written && plain && warn)
        written = jumble_exists_ask_for_warnings(&call->outbox);
    free(request.ranges);
    return written ? jumble_call_send(call, true, error) : JUMBLE_NO_MEMORY(error);
}

/* No vector leaves out more of the text than the longest. So only its part asks for warnings, and
 * the others can take the daemon's shortcut. */
static size_t longest_vector(const jumble_batch *batch)
{
    const uint64_t *counts = batch->queries.counts;
    size_t longest = 0;
    uint64_t greatest = 0;
    for (size_t vector = 0; vector < batch->queries.vector_count; vector++) {
        uint64_t length = 0;
        for (uint32_t symbol = 0; symbol < batch->dimension; symbol++)
            length += *counts++;
        longest = length > greatest ? vector : longest;
        greatest = JUMBLE_MAX(greatest, length);
    }
    return longest;
}

jumble_status jumble_send_question(jumble_client *client, const jumble_outgoing *outgoing,
                                   bool counting, void *array, jumble_error *error)
{
    const jumble_batch *batch = &outgoing->batch;
    jumble_warnings warnings = jumble_warnings_of(client);
    struct answers *answers = &(struct answers){.exists = !counting,
                                                .found = array,
                                                .windows = array,
                                                .explanations = batch->explanations,
                                                .warnings = &warnings};
    JUMBLE_TRY(check_batch(batch, error));
    jumble_call calls[PARTS_IN_FLIGHT] = {0};
    size_t each = vectors_per_part(batch, batch->dimension > 2 || !answers->exists);
    size_t parts = parts_of(batch, each);
    size_t warned = warnings.warn ? longest_vector(batch) / each : 0;
    jumble_warnings_pass(&warnings, outgoing->doubts, outgoing->doubt_count);
    jumble_status status = JUMBLE_OK;
    for (size_t sent = 0, received = 0; received < parts && status == JUMBLE_OK;) {
        if (sent < parts && sent - received < PARTS_IN_FLIGHT) {
            struct part part = part_of(outgoing, each, sent);
            bool warn = warnings.warn && (sent == warned || part.queries.vector_count == 0);
            status = send_part(&calls[sent % PARTS_IN_FLIGHT], client,
                               answers->exists ? "Exists" : "Count", batch, part, warn, error);
            sent++;
        } else {
            answers->part = part_of(outgoing, each, received);
            status = receive_part(&calls[received % PARTS_IN_FLIGHT], answers, error);
            jumble_call_close(&calls[received++ % PARTS_IN_FLIGHT]);
        }
    }
    for (size_t i = 0; i < PARTS_IN_FLIGHT; i++)
        jumble_call_close(&calls[i]);
    if (*answers->left_out.message)
        jumble_warnings_pass(&warnings, &(char *){answers->left_out.message}, 1);
    return status;
}

jumble_status jumble_client_exists(jumble_client *client, const jumble_batch *batch, bool *found,
                                   jumble_error *error)
{
    return jumble_send_question(client, &(jumble_outgoing){.batch = *batch}, false, found, error);
}

jumble_status jumble_client_count(jumble_client *client, const jumble_batch *batch,
                                  uint64_t *windows, jumble_error *error)
{
    return jumble_send_question(client, &(jumble_outgoing){.batch = *batch}, true, windows, error);
}

struct finder {
    jumble_matches_callback *take;
    void *context;
    jumble_explanation *explanations;
    struct part part;
    bool *reverse;
    size_t capacity;
};

static jumble_status take_record(struct finder *finder, size_t query, const Jumble__V1__Matches *in,
                                 jumble_error *error)
{
    if (in->n_starts != in->n_ends || (in->n_reverse > 0 && in->n_reverse != in->n_starts) ||
        jumble_check_record_name(in->record, NULL) != JUMBLE_OK)
        return JUMBLE_BAD_REPLY(error);
    if (!jumble_reserve(&finder->reverse, &finder->capacity, in->n_starts + 1, sizeof(bool)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < in->n_starts; i++)
        finder->reverse[i] = in->n_reverse > 0 && in->reverse[i];
    jumble_matches out = {query,    in->record,      in->record_number, in->starts,
                          in->ends, finder->reverse, in->n_starts,      false};
    return finder->take(finder->context, &out) ? JUMBLE_OK : JUMBLE_STOPPED(error);
}

static jumble_status take_matches(void *context, const void *message, jumble_error *error)
{
    struct finder *finder = context;
    const Jumble__V1__FindResponse *response = message;
    if (response->query >= finder->part.count)
        return JUMBLE_BAD_REPLY(error);
    size_t query = finder->part.first + response->query;
    if (finder->explanations && response->explanation)
        finder->explanations[query] = jumble_explanation_from_wire(response->explanation);
    for (size_t i = 0; i < response->n_matches; i++)
        JUMBLE_TRY(take_record(finder, query, response->matches[i], error));
    jumble_matches notice = {.query = query, .record = "", .truncated = true};
    if (response->truncated && !finder->take(finder->context, &notice))
        return JUMBLE_STOPPED(error);
    return JUMBLE_OK;
}

jumble_status jumble_send_find(jumble_client *client, const jumble_outgoing *outgoing,
                               jumble_merge merge, uint64_t limit, jumble_matches_callback *take,
                               void *context, jumble_error *error)
{
    const jumble_batch *batch = &outgoing->batch;
    JUMBLE_TRY(check_batch(batch, error));
    struct finder finder = {.take = take, .context = context, .explanations = batch->explanations};
    const jumble_receiver receiver = {&jumble__v1__find_response__descriptor, take_matches, &finder,
                                      true};
    const struct part whole = part_from(outgoing, 0, jumble_queries_count(&batch->queries));
    bool all = merge == JUMBLE_MERGE_ALL;
    size_t each = vectors_per_part(batch, false);
    jumble_status status = JUMBLE_OK;
    for (size_t i = 0; i < (all ? 1 : parts_of(batch, each)) && status == JUMBLE_OK; i++) {
        Jumble__V1__FindRequest request = JUMBLE__V1__FIND_REQUEST__INIT;
        finder.part = all ? whole : part_of(outgoing, each, i);
        FILL_REQUEST(request, batch, finder.part);
        request.limit = limit;
        request.merge = (Jumble__V1__Merge)merge;
        status = request.ranges ? jumble_request(client, "Find", batch->dataset, &request.base,
                                                 &receiver, error)
                                : JUMBLE_NO_MEMORY(error);
        free(request.ranges);
    }
    free(finder.reverse);
    return blame(finder.part, status, error);
}

jumble_status jumble_client_find(jumble_client *client, const jumble_batch *batch,
                                 jumble_merge merge, uint64_t limit, jumble_matches_callback *take,
                                 void *context, jumble_error *error)
{
    return jumble_send_find(client, &(jumble_outgoing){.batch = *batch}, merge, limit, take,
                            context, error);
}
