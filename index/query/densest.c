/* The fewest and most points in an interval of each length, and the shortest and longest span of
 * each number of points (paper §1.1).
 *
 * The first is the two-symbol index of the string that has a 1 at each point. The second is the
 * (min,+) and (max,+) convolution of the points with their negatives, and it gives the first where
 * the points are too sparse for a string. */
#include <inttypes.h>
#include <stdlib.h>

#include "additive/minplus/minplus.h"
#include "additive/points/packing.h"
#include "cost/minplus.h"
#include "stored/boundary/steps.h"

#define FEWEST_POINTS_FOR_INDEX 4096

/* Fills spans[k * stride] with the least or greatest points[i + k] - points[i]. */
static jumble_status find_spans(jumble_sums_call *call, const int64_t *points, size_t count,
                                bool greatest, int64_t *spans, size_t stride)
{
    int64_t *moved = jumble_allocate(count, 2 * sizeof *moved);
    if (!moved)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < count; i++) {
        moved[i] = points[i] - points[0];
        moved[2 * count - 1 - i] = -moved[i];
    }
    jumble_minplus problem = {
        {{moved, count}, {moved + count, count}}, greatest, count - 1, count, spans, stride};
    jumble_status status = jumble_minplus_solve(call, &problem, (size_t[2]){0});
    free(moved);
    return status;
}

/* An interval holds more than k points if it is longer than the least span of k steps. It can hold
 * fewer than k if it fits strictly inside a span of k steps, with one more point beyond each end.
 */
static jumble_status by_spans(jumble_sums_call *call, const int64_t *points, size_t count,
                              jumble_result *result)
{
    int64_t *padded = jumble_allocate(count + 2, 3 * sizeof *padded);
    if (!padded)
        return JUMBLE_RESOURCE_EXHAUSTED;
    int64_t *least = padded + count + 2;
    int64_t *greatest = least + count + 2;
    for (size_t i = 0; i < count; i++)
        padded[i + 1] = points[i] - points[0] + 1;
    padded[count + 1] = padded[count] + 1;
    jumble_status status = find_spans(call, points, count, false, least, 1);
    if (status == JUMBLE_OK)
        status = find_spans(call, padded, count + 2, true, greatest, 1);
    int64_t *row = result->values;
    for (size_t length = 1, fewest = 0, most = 0; status == JUMBLE_OK && length <= result->count;
         length++) {
        fewest += greatest[fewest + 1] <= (int64_t)length;
        most += most < count && least[most] < (int64_t)length;
        *row++ = (int64_t)length;
        *row++ = (int64_t)fewest;
        *row++ = (int64_t)most;
    }
    free(padded);
    return status;
}

static jumble_status solve_string(jumble_sums_call *call, const jumble_bits *ones,
                                  uint64_t *const steps[JUMBLE_SIDES])
{
    const jumble_steps_plan plan = {.ones = ones,
                                    .kernels = call->engine.kernels,
                                    .method = call->method,
                                    .seed = call->random,
                                    .threads = 1,
                                    .monitor = call->engine.monitor,
                                    .tuning = JUMBLE_USUAL_TUNING};
    jumble_steps_work work;
    jumble_status status = jumble_steps_of_string(&plan, steps, &work);
    /* A call counts each window once for its fewest points, and once for its most. */
    call->route = "index";
    call->pairs = (double)ones->length * (double)(ones->length + 1);
    call->engine.transforms = work.transforms;
    call->engine.bicliques = work.bicliques;
    call->engine.pairs_fft = JUMBLE_SIDES * work.pairs_fft;
    call->engine.pairs_direct = JUMBLE_SIDES * work.pairs_direct;
    return status;
}

static jumble_status by_index(jumble_sums_call *call, const int64_t *points, size_t count,
                              jumble_result *result)
{
    size_t bands = jumble_bands_of(result->count);
    uint64_t *words = jumble_allocate(bands, JUMBLE_SIDES * sizeof *words);
    jumble_bits ones = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (words && jumble_bits_init(&ones, result->count)) {
        for (size_t i = 0; i < count; i++)
            ones.words[(points[i] - points[0]) / 64] |= UINT64_C(1) << (points[i] - points[0]) % 64;
        if (jumble_bits_seal(&ones))
            status = solve_string(call, &ones, (uint64_t *const[]){words, words + bands});
    }
    int64_t ends[JUMBLE_SIDES] = {0};
    int64_t *row = result->values;
    for (size_t length = 1; status == JUMBLE_OK && length <= result->count; length++) {
        *row++ = (int64_t)length;
        for (size_t side = 0; side < JUMBLE_SIDES; side++)
            *row++ = ends[side] += (int64_t)(words[side * bands + length / 64] >> length % 64 & 1);
    }
    jumble_bits_free(&ones);
    free(words);
    return status;
}

static jumble_status count_by_length(jumble_sums_call *call, const int64_t *points, size_t count,
                                     jumble_result *result)
{
    uint64_t range = (uint64_t)points[count - 1] - (uint64_t)points[0];
    if (range >= JUMBLE_MAX_INTERVAL_LENGTHS)
        return JUMBLE_FAIL(&call->error, JUMBLE_OUT_OF_RANGE,
                           "the points are %" PRIu64 " apart, but there is a row per length, and "
                           "at most 2^28 rows: ask for a row per count instead",
                           range);
    JUMBLE_TRY(jumble_result_make(result, range + 1, 3));
    bool prunes = call->method == JUMBLE_METHOD_AUTO || call->method == JUMBLE_METHOD_PRUNE;
    return prunes && count >= FEWEST_POINTS_FOR_INDEX &&
                   JUMBLE_NS_INDEX_LENGTH * (double)range < JUMBLE_NS_SPANS_POINT * (double)count
               ? by_index(call, points, count, result)
               : by_spans(call, points, count, result);
}

static jumble_status span_by_count(jumble_sums_call *call, const int64_t *points, size_t count,
                                   jumble_result *result)
{
    if ((uint64_t)points[count - 1] - (uint64_t)points[0] >= INT64_MAX)
        return JUMBLE_FAIL(&call->error, JUMBLE_OUT_OF_RANGE,
                           "the length from %" PRId64 " to %" PRId64 " overflows 64 bits",
                           points[0], points[count - 1]);
    JUMBLE_TRY(jumble_result_make(result, count, 3));
    JUMBLE_TRY(find_spans(call, points, count, false, result->values + 1, 3));
    JUMBLE_TRY(find_spans(call, points, count, true, result->values + 2, 3));
    for (size_t i = 0; i < count; i++) {
        int64_t *row = result->values + 3 * i;
        row[0] = (int64_t)i + 1;
        row[1]++;
        row[2]++;
    }
    return JUMBLE_OK;
}

typedef jumble_status tabulator(jumble_sums_call *call, const int64_t *points, size_t count,
                                jumble_result *result);

static jumble_status tabulate(tabulator *fill, jumble_sequence points,
                              const jumble_sums_options *options, jumble_result *result,
                              jumble_sums_stats *stats, jumble_error *error)
{
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin_minplus(&call, options);
    jumble_set set = {points.values, points.count, 1};
    size_t count;
    int64_t *sorted = jumble_set_sort(set, 1, &count);
    *result = (jumble_result){.width = 3};
    if (status == JUMBLE_OK && set.count > 0)
        status = sorted ? fill(&call, sorted, count, result) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OUT_OF_RANGE && sorted)
        result->blame[0] = jumble_set_find(set, &sorted[count - 1], 1);
    free(sorted);
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}

jumble_status jumble_sums_densest(jumble_sequence points, const jumble_sums_options *options,
                                  jumble_result *result, jumble_sums_stats *stats,
                                  jumble_error *error)
{
    return tabulate(count_by_length, points, options, result, stats, error);
}

jumble_status jumble_sums_spans(jumble_sequence points, const jumble_sums_options *options,
                                jumble_result *result, jumble_sums_stats *stats,
                                jumble_error *error)
{
    return tabulate(span_by_count, points, options, result, stats, error);
}
