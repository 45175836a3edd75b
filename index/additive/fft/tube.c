#include "additive/fft/tube.h"

#include <math.h>
#include <stdlib.h>

#include "base/bits.h"
#include "base/memory.h"
#include "cost/transform.h"

#define MAX_SPAN (INT64_C(1) << 31)
#define MARGIN 1e-3 /* far more than the rounding of a double, on spans up to MAX_SPAN */

/* A coordinate, from the set's first point. */
static int64_t along(jumble_points set, unsigned dimension, size_t point, unsigned axis)
{
    return set.items[point * dimension + axis] - set.items[axis];
}

static bool is_short_and_rising(jumble_points set, unsigned dimension)
{
    for (size_t i = 1; i < set.count; i++)
        if (along(set, dimension, i, 0) <= along(set, dimension, i - 1, 0))
            return false;
    return along(set, dimension, set.count - 1, 0) < MAX_SPAN;
}

/* By least squares: the slope between the end points would add up to a width of drift. */
static double common_slope(const jumble_tube *tube, unsigned axis)
{
    const jumble_points sets[] = {tube->a, tube->b};
    double covariance = 0;
    double variance = 0;
    for (size_t side = 0; side < 2; side++) {
        double sums[4] = {0};
        for (size_t i = 0; i < sets[side].count; i++) {
            double x = (double)along(sets[side], tube->dimension, i, 0);
            double y = (double)along(sets[side], tube->dimension, i, axis);
            sums[0] += x;
            sums[1] += y;
            sums[2] += x * x;
            sums[3] += x * y;
        }
        variance += sums[2] - sums[0] * sums[0] / (double)sets[side].count;
        covariance += sums[3] - sums[0] * sums[1] / (double)sets[side].count;
    }
    return variance > 0 ? covariance / variance : 0;
}

/* Adds a set's least and greatest height above its line. */
static bool add_heights(const jumble_tube *tube, jumble_points set, unsigned axis,
                        double heights[2])
{
    double low = 0;
    double high = 0;
    for (size_t i = 0; i < set.count; i++) {
        int64_t y = along(set, tube->dimension, i, axis);
        double height = (double)y - tube->slope[axis] * (double)along(set, tube->dimension, i, 0);
        low = JUMBLE_MIN(low, height);
        high = JUMBLE_MAX(high, height);
        if (high - low > JUMBLE_MAX_MODULUS || llabs(y) >= MAX_SPAN)
            return false;
    }
    heights[0] += low;
    heights[1] += high;
    return true;
}

bool jumble_tube_fit(jumble_tube *tube, jumble_points a, jumble_points b, unsigned dimension)
{
    tube->dimension = dimension;
    tube->a = a;
    tube->b = b;
    tube->thickness = 1;
    if (!is_short_and_rising(a, dimension) || !is_short_and_rising(b, dimension))
        return false;
    for (unsigned axis = 1; axis < dimension; axis++) {
        double heights[2] = {-MARGIN, MARGIN};
        tube->slope[axis] = common_slope(tube, axis);
        if (fabs(tube->slope[axis]) > JUMBLE_MAX_MODULUS || !add_heights(tube, a, axis, heights) ||
            !add_heights(tube, b, axis, heights))
            return false;
        tube->low[axis] = heights[0];
        tube->width[axis] = (unsigned)(heights[1] - heights[0]) + 1;
        tube->thickness *= tube->width[axis];
        if (tube->thickness > JUMBLE_MAX_MODULUS)
            return false;
    }
    return true;
}

static int64_t span_of(const jumble_tube *tube, jumble_points set)
{
    return along(set, tube->dimension, set.count - 1, 0);
}

/* A transform that has its modulus and its wanted positions. */
static jumble_transform aim(const jumble_tube *tube, int64_t first, int64_t last)
{
    int64_t origin = tube->a.items[0] + tube->b.items[0];
    first = JUMBLE_MAX(first, origin);
    last = JUMBLE_MIN(last, origin + span_of(tube, tube->a) + span_of(tube, tube->b));
    return (jumble_transform){.modulus = tube->thickness + tube->thickness % 2,
                              .first = (uint64_t)(first - origin),
                              .count = last < first ? 0 : (size_t)(last - first + 1)};
}

/* When this share of the residues is read. */
static double cost_of(const jumble_tube *tube, int64_t first, int64_t last, double read)
{
    jumble_transform transform = aim(tube, first, last);
    double wanted = (double)transform.count;
    return jumble_transform_cost((double)span_of(tube, tube->a) + 1,
                                 (double)span_of(tube, tube->b) + 1, wanted, transform.modulus) +
           JUMBLE_NS_TUBE_DECODE * read * wanted * transform.modulus * transform.modulus / 2;
}

double jumble_tube_cost(const jumble_tube *tube, int64_t first, int64_t last)
{
    return cost_of(tube, first, last, 1);
}

double jumble_tube_highest_cost(const jumble_tube *tube, int64_t first, int64_t last)
{
    return cost_of(tube, first, last, 0.5);
}

/* The hash of a point, given from the set's first, modulo `modulus`. */
static unsigned residue_of(const jumble_tube *tube, const int64_t *point, unsigned modulus)
{
    int64_t hash = 0;
    for (unsigned axis = 1; axis < tube->dimension; axis++)
        hash = hash * tube->width[axis] + point[axis];
    hash %= modulus;
    return (unsigned)(hash < 0 ? hash + modulus : hash);
}

static jumble_marks mark(const jumble_tube *tube, jumble_points set, unsigned modulus,
                         jumble_mark *room)
{
    for (size_t i = 0; i < set.count; i++) {
        int64_t point[JUMBLE_MAX_POINT_DIMENSION];
        point[0] = along(set, tube->dimension, i, 0);
        for (unsigned axis = 1; axis < tube->dimension; axis++)
            point[axis] = along(set, tube->dimension, i, axis);
        room[i] = (jumble_mark){(uint32_t)point[0], residue_of(tube, point, 2 * modulus)};
    }
    return (jumble_marks){room, set.count};
}

static jumble_status report_position(const jumble_tube *tube, const jumble_transform *transform,
                                     size_t place, const jumble_sum_sink *sink)
{
    int64_t corner[JUMBLE_MAX_POINT_DIMENSION];
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
    int64_t x = (int64_t)(transform->first + place);
    for (unsigned axis = 1; axis < tube->dimension; axis++)
        corner[axis] = (int64_t)ceil(tube->slope[axis] * (double)x + tube->low[axis]);
    unsigned base = residue_of(tube, corner, transform->modulus);
    sum[0] = x + tube->a.items[0] + tube->b.items[0];
    jumble_status status = JUMBLE_OK;
    for (unsigned word = 0; word < JUMBLE_RESIDUE_WORDS; word++) {
        for (uint64_t rest = transform->present[place][word]; rest && status == JUMBLE_OK;
             rest &= rest - 1) {
            unsigned residue = 64 * word + jumble_lowest_one(rest);
            unsigned digits = residue - base + (residue < base ? transform->modulus : 0);
            for (unsigned axis = tube->dimension; axis-- > 1; digits /= tube->width[axis])
                sum[axis] = corner[axis] + digits % tube->width[axis] + tube->a.items[axis] +
                            tube->b.items[axis];
            status = sink->take(sink->context, sum);
        }
    }
    return status;
}

jumble_status jumble_tube_sums(jumble_engine *engine, const jumble_tube *tube,
                               const jumble_sum_sink *sink)
{
    jumble_transform transform = aim(tube, sink->first, sink->last);
    jumble_mark *marks = jumble_allocate(tube->a.count + tube->b.count, sizeof *marks);
    transform.present = jumble_allocate(transform.count, sizeof *transform.present);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (marks && transform.present) {
        transform.a = mark(tube, tube->a, transform.modulus, marks);
        transform.b = mark(tube, tube->b, transform.modulus, marks + tube->a.count);
        status = jumble_transform_run(engine, &transform);
    }
    for (size_t place = 0; place < transform.count && status == JUMBLE_OK; place++)
        status = report_position(tube, &transform, place, sink);
    free(marks);
    free(transform.present);
    return status;
}

static int64_t ceiling_at(const jumble_tube *tube, uint64_t x)
{
    return (int64_t)ceil(tube->slope[1] * (double)x + tube->low[1]) + tube->width[1] - 1;
}

jumble_status jumble_tube_highest(jumble_engine *engine, const jumble_tube *tube, int64_t first,
                                  int64_t last, int64_t *highest)
{
    jumble_transform transform = aim(tube, first, last);
    jumble_mark *marks = jumble_allocate(tube->a.count + tube->b.count, sizeof *marks);
    uint8_t *top = jumble_allocate(transform.count, 2);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (marks && top) {
        transform.a = mark(tube, tube->a, transform.modulus, marks);
        transform.b = mark(tube, tube->b, transform.modulus, marks + tube->a.count);
        transform.depth = tube->width[1];
        transform.top = top;
        transform.drop = top + transform.count;
        for (size_t place = 0; place < transform.count; place++) {
            int64_t turn = 2 * (int64_t)transform.modulus;
            top[place] =
                (uint8_t)((ceiling_at(tube, transform.first + place) % turn + turn) % turn);
            transform.drop[place] = JUMBLE_NO_SUM;
        }
        status = jumble_transform_run(engine, &transform);
    }
    for (int64_t x = first; x <= last && status == JUMBLE_OK; x++) {
        uint64_t position = (uint64_t)(x - tube->a.items[0] - tube->b.items[0]);
        size_t place = position - transform.first;
        highest[x - first] = place >= transform.count || transform.drop[place] == JUMBLE_NO_SUM
                                 ? INT64_MIN
                                 : ceiling_at(tube, position) - transform.drop[place] +
                                       tube->a.items[1] + tube->b.items[1];
    }
    free(marks);
    free(top);
    return status;
}
