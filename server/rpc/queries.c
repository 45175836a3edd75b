#include "rpc/queries.h"

#include <stdlib.h>

#include "query/footprint.h"
#include "query/language/inquiry.h"
#include "query/language/structs.h"
#include "wire/ranges.h"

/* So many queries take a few megabytes at most, which may wait to be claimed. */
#define TEXTS_PER_CLAIM 128

static jumble_status check_shape(struct call *call, struct asked asked, uint32_t size)
{
    if (asked.dimension != 0 && asked.dimension != size)
        return JUMBLE_INVALID(&call->error, "dataset '%s' has %u symbols, not %u", asked.dataset,
                              size, asked.dimension);
    if (asked.count % size != 0)
        return JUMBLE_INVALID(&call->error,
                              "dataset '%s' takes %u counts per vector, but %zu were sent",
                              asked.dataset, size, asked.count);
    return call_check_batch(call, asked.count / size + asked.range_count + asked.text_count);
}

static jumble_status take_messages(struct call *call, struct asked asked, jumble_query_list *list)
{
    jumble_range *ranges = jumble_ranges_from_wire(asked.ranges, asked.range_count);
    if (!ranges)
        return JUMBLE_NO_MEMORY(&call->error);
    const jumble_queries queries = {asked.counts, asked.count / list->alphabet->size, ranges,
                                    asked.range_count, asked.both_strands};
    jumble_status status = jumble_query_list_take(list, &queries, &call->error);
    free(ranges);
    return status;
}

/* A few bytes of text can stand for a vector of 2 KiB, so the list is claimed as it grows. */
static jumble_status take_texts(struct call *call, struct asked asked, jumble_query_list *list)
{
    const jumble_monitor monitor = call_monitor(call);
    uint64_t claimed = 0;
    for (size_t i = 0; i < asked.text_count; i++) {
        JUMBLE_TRY(jumble_query_list_add(list, asked.texts[i], &call->error));
        if ((i + 1) % TEXTS_PER_CLAIM != 0)
            continue;
        if (!monitor.proceed(monitor.context, 0))
            return JUMBLE_STOPPED(&call->error);
        uint64_t bytes = jumble_query_list_bytes(list);
        JUMBLE_TRY(call_claim(call, bytes - claimed, asked.dataset));
        claimed = bytes;
    }
    return JUMBLE_OK;
}

jumble_status queries_open(struct call *call, struct asked asked, jumble_query_list **queries)
{
    enum depth depth = asked.count > 0 ? DEPTH_WHOLE : DEPTH_RANGES;
    const jumble_inquiry texts = {.queries = {(char **)asked.texts, asked.text_count, 0}};
    JUMBLE_TRY(call_open_dataset(call, (struct wanted){asked.dataset, depth, asked.dataset_id,
                                                       jumble_inquiry_extras(&texts)}));
    const jumble_alphabet *alphabet = jumble_text_alphabet(snapshot_text(call->snapshot));
    JUMBLE_TRY(check_shape(call, asked, alphabet->size));
    JUMBLE_TRY(jumble_query_list_new(alphabet, queries, &call->error));
    JUMBLE_TRY(take_messages(call, asked, *queries));
    JUMBLE_TRY(take_texts(call, asked, *queries));
    if ((*queries)->vector_count > 0 && depth < DEPTH_WHOLE) /* only the parser could tell */
        JUMBLE_TRY(call_deepen_dataset(call, asked.dataset, DEPTH_WHOLE));
    return call_claim(call, jumble_queries_footprint(snapshot_text(call->snapshot), *queries),
                      asked.dataset);
}

void warnings_keep(void *context, const char *message)
{
    struct warnings *warnings = context;
    if (warnings->count == JUMBLE_COUNT_OF(warnings->list))
        return;
    if ((warnings->list[warnings->count] = strdup(message)))
        warnings->count++;
    else
        warnings->has_failed = true;
}

void warnings_free(struct warnings *warnings)
{
    while (warnings->count > 0)
        free(warnings->list[--warnings->count]);
}
