#include "additive/call.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/parallel.h"

jumble_status jumble_sums_call_begin_minplus(jumble_sums_call *call,
                                             const jumble_sums_options *options)
{
    jumble_sums_options given = options ? *options : (jumble_sums_options){0};
    bool seeded = given.method != JUMBLE_METHOD_BSG_DETERMINISTIC;
    *call = (jumble_sums_call){.method = given.method,
                               .engine = {.kernels = jumble_kernels_best(),
                                          .threads = 1,
                                          .monitor = given.monitor,
                                          .random = seeded ? &call->random : NULL},
                               .random = seeded ? given.seed : 0,
                               .route = "none",
                               .started = jumble_now()};
    if (!jumble_method_name(given.method))
        return JUMBLE_INVALID(&call->error, "unknown method %d", (int)given.method);
    return JUMBLE_OK;
}

jumble_status jumble_sums_call_begin(jumble_sums_call *call, const jumble_sums_options *options)
{
    JUMBLE_TRY(jumble_sums_call_begin_minplus(call, options));
    if (call->method == JUMBLE_METHOD_RESIDUE)
        return JUMBLE_INVALID(&call->error, "the method residue is only for (min,+) convolution: "
                                            "minplus, maxplus, boundary, necklace and densest");
    return JUMBLE_OK;
}

static uint64_t whole(double pairs)
{
    return pairs <= 0 ? 0 : pairs < 0x1p64 ? (uint64_t)pairs : UINT64_MAX;
}

jumble_status jumble_sums_call_end(jumble_sums_call *call, jumble_status status,
                                   jumble_sums_stats *stats, jumble_error *error)
{
    jumble_engine *engine = &call->engine;
    jumble_spectra_free(&engine->spectra);
    if (stats)
        *stats = (jumble_sums_stats){
            .route = call->route,
            .seconds = jumble_now() - call->started,
            .bicliques = engine->bicliques,
            .transforms = engine->transforms,
            .pairs_pruned = whole(call->pairs - engine->pairs_direct - engine->pairs_fft),
            .pairs_direct = whole(engine->pairs_direct),
            .pairs_fft = whole(engine->pairs_fft)};
    if (status == JUMBLE_OK || call->error.status != status)
        return jumble_task_outcome(status, error);
    if (error)
        *error = call->error;
    return status;
}

jumble_status jumble_sums_call_dimension(jumble_sums_call *call, const jumble_set *sets,
                                         size_t count, unsigned *dimension)
{
    unsigned seen = 0;
    *dimension = 1;
    for (size_t i = 0; i < count; i++) {
        unsigned own = sets[i].dimension;
        if (sets[i].count == 0)
            continue;
        if (own < 1 || own > JUMBLE_MAX_POINT_DIMENSION)
            return JUMBLE_INVALID(&call->error, "a point has from 1 to %d coordinates, not %u",
                                  JUMBLE_MAX_POINT_DIMENSION, own);
        if (seen && own != seen)
            return JUMBLE_INVALID(&call->error,
                                  "the points of one set have %u coordinates, and another's %u",
                                  seen, own);
        *dimension = seen = own;
    }
    return JUMBLE_OK;
}

jumble_status jumble_result_make(jumble_result *result, size_t count, unsigned width)
{
    result->values = jumble_allocate(count, width * sizeof *result->values);
    result->count = result->values ? count : 0;
    result->width = width;
    return result->values ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

jumble_status jumble_result_keep(jumble_result *result, jumble_status status)
{
    if (status != JUMBLE_OK)
        jumble_result_free(result);
    return status;
}

jumble_status jumble_sums_call_overflow(jumble_sums_call *call, int64_t left, int64_t right)
{
    return JUMBLE_FAIL(&call->error, JUMBLE_OUT_OF_RANGE,
                       "the sum of %" PRId64 " and %" PRId64 " overflows a signed 64-bit integer",
                       left, right);
}

void jumble_result_free(jumble_result *result)
{
    if (!result)
        return;
    free(result->values);
    result->values = NULL;
    result->count = 0;
}
