#include "rpc/queries.h"

#include <inttypes.h>
#include <stdlib.h>

#include "query/footprint.h"
#include "wire/ranges.h"

jumble_status queries_open(struct call *call, struct asked asked, jumble_queries *queries)
{
    const char *dataset = asked.dataset;
    enum depth depth = asked.count > 0 ? DEPTH_WHOLE : DEPTH_RANGES;
    JUMBLE_TRY(call_open_dataset(call, (struct wanted){dataset, depth, asked.dataset_id}));
    uint32_t size = jumble_text_alphabet(snapshot_text(call->snapshot))->size;
    if (asked.dimension != 0 && asked.dimension != size)
        return JUMBLE_INVALID(&call->error, "dataset '%s' has %u symbols, not %u", dataset, size,
                              asked.dimension);
    if (asked.count % size != 0)
        return JUMBLE_INVALID(&call->error,
                              "dataset '%s' takes %u counts per vector, but %zu were sent", dataset,
                              size, asked.count);
    uint64_t most = call->service->quotas.batch;
    if (asked.count / size + asked.range_count > most)
        return JUMBLE_FAIL(&call->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "a call asks at most %" PRIu64
                           " queries: send fewer, or raise the daemon's "
                           "--max-batch",
                           most);
    *queries = (jumble_queries){asked.counts, asked.count / size,
                                jumble_ranges_from_wire(asked.ranges, asked.range_count),
                                asked.range_count, asked.both_strands};
    if (!queries->ranges)
        return JUMBLE_NO_MEMORY(&call->error);
    return call_claim(call, jumble_queries_footprint(snapshot_text(call->snapshot), queries),
                      dataset);
}

void queries_close(jumble_queries *queries)
{
    free((void *)queries->ranges);
}
