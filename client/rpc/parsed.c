/* exists, count and find for a parsed list. Its vectors travel as counts, which is the shortest
 * form, and its ranges as their text. A daemon of release 1.0 would ignore text, so it gets the
 * ranges as messages. Either way a request has its vectors first, and this file restores the order.
 */
#include <stdlib.h>

#include "query/language/structs.h"
#include "rpc/channel.h"
#include "rpc/queries.h"

struct sending {
    const jumble_query_list *list;
    jumble_outgoing outgoing;
    jumble_explanation *explanations; /* the caller's */
};

/* The caller finishes the sending, also on failure. */
static jumble_status prepare(struct sending *sending, jumble_client *client,
                             const jumble_parsed_batch *batch, jumble_error *error)
{
    const jumble_query_list *list = batch->queries;
    *sending = (struct sending){
        list, {.doubts = list->doubts, .doubt_count = JUMBLE_DOUBTS}, batch->explanations};
    jumble_batch *out = &sending->outgoing.batch;
    *out = (jumble_batch){
        batch->dataset,
        {list->counts, list->vector_count, NULL, list->range_count, list->scope.both_strands},
        list->alphabet->size,
        batch->dataset_id,
        NULL};
    if (batch->explanations && !(out->explanations = jumble_allocate(jumble_query_list_size(list),
                                                                     sizeof *out->explanations)))
        return JUMBLE_NO_MEMORY(error);
    const jumble_peer_dataset *peer = jumble_channel_dataset(client);
    if (batch->dataset_id == 0 || batch->dataset_id != peer->id ||
        strcmp(peer->name, batch->dataset) != 0)
        JUMBLE_TRY(jumble_client_info(client, batch->dataset, &(jumble_dataset){0}, error));
    bool is_replaced =
        batch->dataset_id != 0 && batch->dataset_id != peer->id; /* the call says so */
    if (!is_replaced && strcmp(peer->alphabet, list->alphabet->name) != 0)
        return JUMBLE_INVALID(error, "the queries are on alphabet %s, but dataset '%s' is on %s",
                              list->alphabet->name, batch->dataset, peer->alphabet);
    if (peer->query_language == 0)
        return jumble_query_list_give_ranges(list, (jumble_range **)&out->queries.ranges, error);
    char **texts = sending->outgoing.texts = jumble_allocate(list->range_count, sizeof *texts);
    if (!texts)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < list->range_count; i++)
        texts[i] = (char *)list->texts.data + list->ranges[i].text;
    return JUMBLE_OK;
}

/* Copies items from the order of places to that of the list. */
static void restore_order(const jumble_query_list *list, void *to, const void *from, size_t size)
{
    for (size_t number = 0; number < jumble_query_list_size(list); number++)
        memcpy((char *)to + number * size,
               (const char *)from + jumble_query_list_place(list, number) * size, size);
}

static jumble_status finish(struct sending *sending, jumble_status status)
{
    jumble_batch *out = &sending->outgoing.batch;
    if (status == JUMBLE_OK && sending->explanations)
        restore_order(sending->list, sending->explanations, out->explanations,
                      sizeof *out->explanations);
    free(out->explanations);
    free((void *)out->queries.ranges);
    free(sending->outgoing.texts);
    return status;
}

static jumble_status ask(jumble_client *client, const jumble_parsed_batch *batch, bool counting,
                         void *answers, jumble_error *error)
{
    size_t size = counting ? sizeof(uint64_t) : sizeof(bool);
    struct sending sending;
    jumble_status status = prepare(&sending, client, batch, error);
    void *by_place = jumble_allocate(jumble_query_list_size(batch->queries), size);
    if (status == JUMBLE_OK)
        status = by_place
                     ? jumble_send_question(client, &sending.outgoing, counting, by_place, error)
                     : JUMBLE_NO_MEMORY(error);
    if (status == JUMBLE_OK)
        restore_order(batch->queries, answers, by_place, size);
    free(by_place);
    return finish(&sending, status);
}

jumble_status jumble_client_exists_parsed(jumble_client *client, const jumble_parsed_batch *batch,
                                          bool *found, jumble_error *error)
{
    return ask(client, batch, false, found, error);
}

jumble_status jumble_client_count_parsed(jumble_client *client, const jumble_parsed_batch *batch,
                                         uint64_t *windows, jumble_error *error)
{
    return ask(client, batch, true, windows, error);
}

/* Numbers the matches of some consecutive queries as the list does. */
struct relay {
    jumble_matches_callback *take;
    void *context;
    size_t first;
};

static bool renumber(void *context, const jumble_matches *matches)
{
    const struct relay *relay = context;
    jumble_matches renumbered = *matches;
    renumbered.query += relay->first;
    return relay->take(relay->context, &renumbered);
}

/* The queries from number `first` on that are of its kind, vectors or ranges. */
static jumble_outgoing stretch_from(const struct sending *sending, size_t first)
{
    const jumble_query_list *list = sending->list;
    size_t place = jumble_query_list_place(list, first);
    bool is_vector = place < list->vector_count;
    size_t end = is_vector ? list->vector_count : jumble_query_list_size(list);
    size_t count = 1;
    while (place + count < end && first + count < jumble_query_list_size(list) &&
           jumble_query_list_place(list, first + count) == place + count)
        count++;
    jumble_outgoing stretch = sending->outgoing;
    jumble_queries *queries = &stretch.batch.queries;
    queries->vector_count = is_vector ? count : 0;
    queries->range_count = is_vector ? 0 : count;
    if (is_vector)
        queries->counts += place * list->alphabet->size;
    else if (stretch.texts)
        stretch.texts += place - list->vector_count;
    else
        queries->ranges += place - list->vector_count;
    if (stretch.batch.explanations)
        stretch.batch.explanations += place;
    return stretch;
}

jumble_status jumble_client_find_parsed(jumble_client *client, const jumble_parsed_batch *batch,
                                        jumble_merge merge, uint64_t limit,
                                        jumble_matches_callback *take, void *context,
                                        jumble_error *error)
{
    struct sending sending;
    jumble_status status = prepare(&sending, client, batch, error);
    if (status != JUMBLE_OK)
        return finish(&sending, status);
    if (merge == JUMBLE_MERGE_ALL || !jumble_query_list_is_mixed(batch->queries))
        return finish(&sending, jumble_send_find(client, &sending.outgoing, merge, limit, take,
                                                 context, error));
    struct relay relay = {take, context, 0};
    while (status == JUMBLE_OK && relay.first < jumble_query_list_size(batch->queries)) {
        const jumble_outgoing stretch = stretch_from(&sending, relay.first);
        status = jumble_send_find(client, &stretch, merge, limit, renumber, &relay, error);
        relay.first += jumble_queries_count(&stretch.batch.queries);
    }
    return finish(&sending, status);
}
