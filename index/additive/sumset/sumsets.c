/* Sumsets and sparse convolutions (paper §8): from the caller's points to keys, and back. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "additive/points/packing.h"
#include "additive/sumset/sparse.h"
#include "base/random.h"
#include "base/rows.h"

/* Sums that are looked up in the superset first, so that a wrong one fails at once. */
#define SPOT_CHECKS 64

struct task {
    jumble_sums_call call;
    jumble_result *result;
    unsigned dimension;
    jumble_set given[2]; /* a vector's rows start with their index */
    const jumble_set *given_within;
    bool may_cancel; /* a weight is negative */

    /* Sorted, distinct and owned. */
    int64_t *points[2];
    int64_t *weights[2];
    int64_t *within;
    size_t within_count;

    jumble_key_packing packing;
    uint64_t *likely;
    jumble_sparse problem;
    jumble_sum_rows rows;
};

static jumble_points side_of(const struct task *task, size_t side)
{
    return (jumble_points){task->points[side], task->problem.count[side]};
}

static void blame_sum(const struct task *task, const int64_t *sum)
{
    for (size_t i = 0; i < task->problem.count[0] && !task->result->blame[0]; i++) {
        const int64_t *point = task->points[0] + i * task->dimension;
        int64_t rest[JUMBLE_MAX_POINT_DIMENSION];
        if (jumble_subtract_points(sum, point, task->dimension, rest) &&
            jumble_points_hold(side_of(task, 1), task->dimension, rest)) {
            task->result->blame[0] = jumble_set_find(task->given[0], point, task->dimension);
            task->result->blame[1] = jumble_set_find(task->given[1], rest, task->dimension);
        }
    }
}

static jumble_status fail_missing(struct task *task, const int64_t *sum)
{
    char text[200];
    size_t size = 0;
    for (unsigned axis = 0; axis < task->dimension && size < sizeof text; axis++)
        size += (size_t)snprintf(text + size, sizeof text - size, "%s%" PRId64, axis ? " " : "",
                                 sum[axis]);
    blame_sum(task, sum);
    return JUMBLE_FAIL(&task->call.error, JUMBLE_FAILED_PRECONDITION,
                       "their sum %s%s is missing from the set that should hold every sum", text,
                       size < sizeof text ? "" : "...");
}

/* If any sum overflows, one of the least or the greatest coordinates of an axis does. */
static jumble_status check_overflow(struct task *task)
{
    for (unsigned i = 0; i < 2 * task->dimension; i++) {
        const jumble_packed_axis *axis = &task->packing.axes[i / 2];
        int64_t ends[2];
        int64_t sum;
        for (size_t side = 0; side < 2; side++)
            ends[side] =
                (int64_t)((uint64_t)axis->origin[side] + i % 2 * axis->range[side] * axis->unit);
        if (!__builtin_add_overflow(ends[0], ends[1], &sum))
            continue;
        for (size_t side = 0; side < 2; side++) {
            const int64_t *point = task->points[side];
            while (point[i / 2] != ends[side])
                point += task->dimension;
            task->result->blame[side] = jumble_set_find(task->given[side], point, task->dimension);
        }
        return jumble_sums_call_overflow(&task->call, ends[0], ends[1]);
    }
    return JUMBLE_OK;
}

static jumble_status take_within(struct task *task)
{
    unsigned dimension = task->dimension;
    unsigned words = task->packing.words;
    task->within = jumble_set_sort(*task->given_within, dimension, &task->within_count);
    task->likely = jumble_allocate(task->within_count, words * sizeof *task->likely);
    if (!task->within || !task->likely)
        return JUMBLE_RESOURCE_EXHAUSTED;
    uint64_t random = 0; /* so that the seed does not change the message */
    for (size_t left = task->may_cancel ? 0 : SPOT_CHECKS; left > 0; left--) {
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION] = {0};
        for (size_t side = 0; side < 2; side++) {
            size_t at = jumble_random(&random) % task->problem.count[side];
            for (unsigned axis = 0; axis < dimension; axis++)
                sum[axis] += task->points[side][at * dimension + axis];
        }
        if (!jumble_points_hold((jumble_points){task->within, task->within_count}, dimension, sum))
            return fail_missing(task, sum);
    }
    task->problem.likely = task->likely;
    for (size_t i = 0; i < task->within_count; i++)
        task->problem.likely_count +=
            jumble_pack_sum(&task->packing, task->within + i * dimension,
                            task->likely + task->problem.likely_count * words);
    return JUMBLE_OK;
}

static bool fits_64_bits(const uint64_t *value, unsigned words)
{
    for (unsigned word = 1; word < words; word++)
        if (value[word] != 0 - (value[0] >> 63))
            return false;
    return true;
}

static jumble_status list_rows(struct task *task)
{
    unsigned dimension = task->dimension;
    unsigned value_words = task->problem.value_words;
    jumble_result *result = task->result;
    JUMBLE_TRY(jumble_result_make(result, task->rows.count, result->width));
    result->count = 0;
    for (size_t i = 0, at = 0; i < task->rows.count; i++) {
        const uint64_t *key = task->rows.items + i * jumble_sparse_width(&task->problem);
        int64_t *row = result->values + result->count * result->width;
        jumble_unpack_sum(&task->packing, key, row);
        if (!fits_64_bits(key + 1, value_words)) {
            blame_sum(task, row);
            return JUMBLE_FAIL(&task->call.error, JUMBLE_OUT_OF_RANGE,
                               "the value at index %" PRId64 " overflows a signed 64-bit integer",
                               row[0]);
        }
        if (value_words && (row[1] = (int64_t)key[1]) == 0)
            continue;
        result->count++;
        int order = -1;
        while (order < 0 && at < task->within_count)
            order = jumble_compare_points(task->within + at++ * dimension, row, dimension);
        if (task->within && order != 0)
            return fail_missing(task, row);
    }
    return JUMBLE_OK;
}

static jumble_status solve(struct task *task)
{
    jumble_sparse *problem = &task->problem;
    if (problem->count[0] == 0 || problem->count[1] == 0)
        return JUMBLE_OK;
    const jumble_points sets[] = {side_of(task, 0), side_of(task, 1)};
    jumble_packing_make(&task->packing, sets[0], sets[1], task->dimension);
    JUMBLE_TRY(check_overflow(task));
    problem->call = &task->call;
    problem->words = task->packing.words;
    if (task->given_within)
        JUMBLE_TRY(take_within(task));
    jumble_sparse_attempt attempt = {.most_sums = INFINITY, .allowance = INFINITY};
    JUMBLE_TRY(jumble_sparse_pack_and_solve(*problem, &task->packing, sets, &attempt, &task->rows));
    task->call.route = attempt.transformed ? "transform" : "naive";
    task->call.pairs = (double)problem->count[0] * (double)problem->count[1];
    task->call.engine.bicliques = attempt.transformed;
    task->call.engine.pairs_fft = attempt.transformed ? task->call.pairs : 0;
    return list_rows(task);
}

static jumble_status end_task(struct task *task, jumble_status status, jumble_sums_stats *stats,
                              jumble_error *error)
{
    for (size_t side = 0; side < 2; side++) {
        free(task->points[side]);
        free(task->weights[side]);
    }
    free(task->within);
    free(task->likely);
    free(task->rows.items);
    return jumble_sums_call_end(&task->call, jumble_result_keep(task->result, status), stats,
                                error);
}

jumble_status jumble_sums_sumset(jumble_set a, jumble_set b, const jumble_set *within,
                                 const jumble_sums_options *options, jumble_result *result,
                                 jumble_sums_stats *stats, jumble_error *error)
{
    struct task task = {.result = result, .dimension = 1, .given = {a, b}, .given_within = within};
    const jumble_set sets[] = {a, b, within ? *within : a};
    jumble_status status = jumble_sums_call_begin(&task.call, options);
    if (status == JUMBLE_OK)
        status =
            jumble_sums_call_dimension(&task.call, sets, JUMBLE_COUNT_OF(sets), &task.dimension);
    *result = (jumble_result){.width = task.dimension};
    for (size_t side = 0; side < 2 && status == JUMBLE_OK; side++) {
        task.points[side] = jumble_set_sort(sets[side], task.dimension, &task.problem.count[side]);
        status = task.points[side] ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    }
    return end_task(&task, status == JUMBLE_OK ? solve(&task) : status, stats, error);
}

/* Adds up the values of each index, and keeps those that are not 0. The sorted entries take the
 * room of the indices that are kept. */
static jumble_status take_vector(struct task *task, size_t side, double *norm)
{
    jumble_set given = task->given[side];
    int64_t *entries = task->points[side] = jumble_allocate(given.count, 2 * sizeof *entries);
    int64_t *weights = task->weights[side] = jumble_allocate(given.count, sizeof *weights);
    if (!entries || !weights)
        return JUMBLE_RESOURCE_EXHAUSTED;
    bool sorted = true;
    for (size_t i = 0; i < given.count; i++) {
        entries[2 * i] = given.coordinates[2 * i] ^ INT64_MIN; /* sorts as unsigned */
        entries[2 * i + 1] = given.coordinates[2 * i + 1];
        sorted &= i == 0 || given.coordinates[2 * i - 2] <= given.coordinates[2 * i];
    }
    if (!sorted)
        jumble_sort_rows((uint64_t *)entries, given.count, 2, 1);
    size_t count = 0;
    double squares = 0;
    for (size_t i = 0; i < given.count;) {
        int64_t index = entries[2 * i] ^ INT64_MIN;
        jumble_signed_wide value = 0;
        for (; i < given.count && (entries[2 * i] ^ INT64_MIN) == index; i++)
            value += entries[2 * i + 1];
        if (value != (int64_t)value) {
            task->result->blame[side] = jumble_set_find(given, &index, 1);
            return JUMBLE_FAIL(&task->call.error, JUMBLE_OUT_OF_RANGE,
                               "the sum of the values at index %" PRId64
                               " overflows a signed 64-bit integer",
                               index);
        }
        entries[count] = index;
        weights[count] = (int64_t)value;
        squares += (double)weights[count] * (double)weights[count];
        task->may_cancel |= value < 0;
        count += value != 0;
    }
    task->problem.weights[side] = weights;
    task->problem.count[side] = count;
    *norm = sqrt(squares);
    return JUMBLE_OK;
}

jumble_status jumble_sums_convolve(jumble_sparse_vector u, jumble_sparse_vector v,
                                   const jumble_set *within, const jumble_sums_options *options,
                                   jumble_result *result, jumble_sums_stats *stats,
                                   jumble_error *error)
{
    struct task task = {.result = result,
                        .dimension = 1,
                        .given = {{u.entries, u.count, 2}, {v.entries, v.count, 2}},
                        .given_within = within};
    double norms[2] = {0};
    jumble_status status = jumble_sums_call_begin(&task.call, options);
    *result = (jumble_result){.width = 2};
    if (within && within->count > 0 && within->dimension != 1)
        status =
            JUMBLE_INVALID(&task.call.error, "an index is one number, not %u", within->dimension);
    for (size_t side = 0; side < 2 && status == JUMBLE_OK; side++)
        status = take_vector(&task, side, &norms[side]);
    /* By Cauchy and Schwarz, no part of a value exceeds the product of the norms. */
    task.problem.value_words = norms[0] * norms[1] < 0x1p62 ? 1 : JUMBLE_WIDE_VALUE_WORDS;
    return end_task(&task, status == JUMBLE_OK ? solve(&task) : status, stats, error);
}
