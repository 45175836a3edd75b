/* (min,+) and (max,+) convolution, and two problems that reduce to it: the boundary of a sum of
 * connected monotone sets (paper §3.2), and necklace alignment (§1.1). */
#include <inttypes.h>
#include <stdlib.h>

#include "additive/minplus/minplus.h"
#include "additive/points/packing.h"
#include "base/memory.h"
#include "base/rows.h"

static jumble_status convolve(jumble_sequence a, jumble_sequence b, bool greatest,
                              const jumble_sums_options *options, jumble_result *result,
                              jumble_sums_stats *stats, jumble_error *error)
{
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin_minplus(&call, options);
    *result = (jumble_result){.width = 1};
    if (status == JUMBLE_OK && a.count > 0 && b.count > 0)
        status = jumble_result_make(result, a.count + b.count - 1, 1);
    if (result->count > 0) {
        jumble_minplus problem = {{a, b}, greatest, 0, result->count, result->values, 1};
        status = jumble_minplus_solve(&call, &problem, result->blame);
    }
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}

jumble_status jumble_sums_minplus(jumble_sequence a, jumble_sequence b,
                                  const jumble_sums_options *options, jumble_result *result,
                                  jumble_sums_stats *stats, jumble_error *error)
{
    return convolve(a, b, false, options, result, stats, error);
}

jumble_status jumble_sums_maxplus(jumble_sequence a, jumble_sequence b,
                                  const jumble_sums_options *options, jumble_result *result,
                                  jumble_sums_stats *stats, jumble_error *error)
{
    return convolve(a, b, true, options, result, stats, error);
}

/* A connected monotone set, by its least and greatest y at each x. */
struct columns {
    int64_t *points;
    int64_t *ends[2];
    size_t count;
};

/* Whether a column starts where the one before it ends, or one further. */
static bool follows(int64_t end, int64_t start)
{
    return start >= end && (uint64_t)start - (uint64_t)end <= 1;
}

/* Returns the first point that breaks the set's shape, or NULL. */
static const int64_t *cut_columns(struct columns *columns, size_t points)
{
    int64_t *least = columns->ends[0];
    int64_t *greatest = columns->ends[1];
    const int64_t *end = columns->points + 2 * points;
    bool rises = true;
    bool falls = true;
    for (const int64_t *point = columns->points; point < end; columns->count++) {
        const int64_t *foot = point;
        size_t x = columns->count;
        for (point += 2; point < end && point[0] == foot[0]; point += 2)
            if (!follows(point[-1], point[1]))
                return point;
        least[x] = foot[1];
        greatest[x] = point[-1];
        rises &= x == 0 || follows(greatest[x - 1], least[x]);
        falls &= x == 0 || follows(greatest[x], least[x - 1]);
        if ((x > 0 && !follows(foot[-2], foot[0])) || (!rises && !falls))
            return foot;
    }
    return NULL;
}

static jumble_status read_columns(jumble_sums_call *call, jumble_set set, struct columns *columns,
                                  size_t *blame)
{
    size_t count;
    columns->points = jumble_set_sort(set, 2, &count);
    columns->ends[0] = jumble_allocate(count, 2 * sizeof(int64_t));
    if (!columns->points || !columns->ends[0])
        return JUMBLE_RESOURCE_EXHAUSTED;
    columns->ends[1] = columns->ends[0] + count;
    const int64_t *stray = cut_columns(columns, count);
    if (!stray)
        return JUMBLE_OK;
    *blame = jumble_set_find(set, stray, 2);
    return JUMBLE_INVALID(&call->error,
                          "the set is not connected and monotone at (%" PRId64 ", %" PRId64
                          "): each step must change x and y by at most 1, and never turn back",
                          stray[0], stray[1]);
}

static jumble_status trace(jumble_sums_call *call, const jumble_set sets[2],
                           const struct columns columns[2], jumble_result *result)
{
    JUMBLE_TRY(jumble_result_make(result, columns[0].count + columns[1].count - 1, 3));
    jumble_status status = JUMBLE_OK;
    size_t at[2] = {0}; /* the columns to blame, from 1 */
    for (size_t k = 0; k < result->count && status == JUMBLE_OK; k++) {
        size_t i = JUMBLE_MIN(k, columns[0].count - 1);
        int64_t x[] = {columns[0].points[0] + (int64_t)i, columns[1].points[0] + (int64_t)(k - i)};
        if (__builtin_add_overflow(x[0], x[1], &result->values[3 * k])) {
            status = jumble_sums_call_overflow(call, x[0], x[1]);
            at[0] = i + 1;
            at[1] = k - i + 1;
        }
    }
    size_t end = 0;
    for (size_t next = 0; next < 2 && status == JUMBLE_OK; next++) {
        end = next;
        jumble_minplus problem = {.terms = {{columns[0].ends[end], columns[0].count},
                                            {columns[1].ends[end], columns[1].count}},
                                  .greatest = end == 1,
                                  .count = result->count,
                                  .sums = result->values + 1 + end,
                                  .stride = 3};
        status = jumble_minplus_solve(call, &problem, at);
    }
    for (size_t side = 0; side < 2 && at[side] > 0; side++) {
        int64_t point[] = {columns[side].points[0] + (int64_t)(at[side] - 1),
                           columns[side].ends[end][at[side] - 1]};
        result->blame[side] = jumble_set_find(sets[side], point, 2);
    }
    return status;
}

jumble_status jumble_sums_boundary(jumble_set a, jumble_set b, const jumble_sums_options *options,
                                   jumble_result *result, jumble_sums_stats *stats,
                                   jumble_error *error)
{
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin_minplus(&call, options);
    const jumble_set sets[] = {a, b};
    struct columns columns[2] = {0};
    *result = (jumble_result){.width = 3};
    for (size_t side = 0; side < 2 && status == JUMBLE_OK; side++)
        status =
            sets[side].count > 0 && sets[side].dimension != 2
                ? JUMBLE_INVALID(&call.error, "a boundary takes points of 2 coordinates, not %u",
                                 sets[side].dimension)
                : read_columns(&call, sets[side], &columns[side], &result->blame[side]);
    if (status == JUMBLE_OK && columns[0].count > 0 && columns[1].count > 0)
        status = trace(&call, sets, columns, result);
    for (size_t side = 0; side < 2; side++) {
        free(columns[side].points);
        free(columns[side].ends[0]);
    }
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}

static void place_beads(jumble_sequence given, int64_t circumference, int64_t *beads)
{
    for (size_t i = 0; i < given.count; i++) {
        beads[i] = given.values[i] % circumference;
        beads[i] += beads[i] < 0 ? circumference : 0;
    }
    jumble_sort_rows((uint64_t *)beads, given.count, 1, 1);
}

/* With B wound twice around the circle, the gaps b[i + s] - a[i] of shift s are the terms of sum
 * n - 1 + s of B and -A reversed. The best rotation is midway between the least and the greatest.
 */
static jumble_status align(jumble_sums_call *call, jumble_sequence a, jumble_sequence b,
                           int64_t circumference, jumble_alignment *alignment)
{
    size_t beads = a.count;
    int64_t *backward = jumble_allocate(beads, 5 * sizeof *backward);
    if (!backward)
        return JUMBLE_RESOURCE_EXHAUSTED;
    int64_t *wound = backward + beads;
    int64_t *gaps = wound + 2 * beads; /* per shift: the least and the greatest */
    place_beads(a, circumference, gaps);
    place_beads(b, circumference, wound);
    for (size_t i = 0; i < beads; i++) {
        backward[i] = -gaps[beads - 1 - i];
        wound[beads + i] = wound[i] + circumference;
    }
    jumble_status status = JUMBLE_OK;
    for (size_t end = 0; end < 2 && status == JUMBLE_OK; end++) {
        jumble_minplus problem = {
            {{backward, beads}, {wound, 2 * beads - 1}}, end == 1, beads - 1, beads, gaps + end, 2};
        status = jumble_minplus_solve(call, &problem, (size_t[2]){0});
    }
    for (size_t shift = 0; status == JUMBLE_OK && shift < beads; shift++) {
        const int64_t *gap = gaps + 2 * shift;
        if (shift == 0 || gap[1] - gap[0] < alignment->twice_distance)
            *alignment = (jumble_alignment){
                shift, (gap[0] + gap[1] + 2 * circumference) % (2 * circumference),
                gap[1] - gap[0]};
    }
    free(backward);
    return status;
}

jumble_status jumble_sums_necklace(jumble_sequence a, jumble_sequence b, int64_t circumference,
                                   const jumble_sums_options *options, jumble_alignment *alignment,
                                   jumble_sums_stats *stats, jumble_error *error)
{
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin_minplus(&call, options);
    *alignment = (jumble_alignment){0};
    if (circumference < 1 || circumference > JUMBLE_MAX_CIRCUMFERENCE)
        status = JUMBLE_INVALID(&call.error, "a circumference is from 1 to 2^60, not %" PRId64,
                                circumference);
    else if (a.count != b.count)
        status = JUMBLE_INVALID(&call.error,
                                "the necklaces need equally many beads, but have %zu and %zu",
                                a.count, b.count);
    if (status == JUMBLE_OK && a.count > 0)
        status = align(&call, a, b, circumference, alignment);
    return jumble_sums_call_end(&call, status, stats, error);
}
