#include "additive/fft/strand.h"

#include <math.h>
#include <stdlib.h>

#include "base/bits.h"
#include "base/memory.h"

#define MAX_SPAN (INT64_C(1) << 31)
#define MARGIN 1e-3 /* far more than the rounding of a double, on spans up to MAX_SPAN */

/* Measured at thickness 64: reading one residue from one frequency. */
#define NANOSECONDS_PER_DECODE 0.5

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
static double common_slope(const jumble_strand *strand, unsigned axis)
{
    const jumble_points sets[] = {strand->a, strand->b};
    double covariance = 0;
    double variance = 0;
    for (size_t side = 0; side < 2; side++) {
        double sums[4] = {0};
        for (size_t i = 0; i < sets[side].count; i++) {
            double x = (double)along(sets[side], strand->dimension, i, 0);
            double y = (double)along(sets[side], strand->dimension, i, axis);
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
static bool add_heights(const jumble_strand *strand, jumble_points set, unsigned axis,
                        double heights[2])
{
    double low = 0;
    double high = 0;
    for (size_t i = 0; i < set.count; i++) {
        int64_t y = along(set, strand->dimension, i, axis);
        double height =
            (double)y - strand->slope[axis] * (double)along(set, strand->dimension, i, 0);
        low = JUMBLE_MIN(low, height);
        high = JUMBLE_MAX(high, height);
        if (high - low > JUMBLE_MAX_MODULUS || llabs(y) >= MAX_SPAN)
            return false;
    }
    heights[0] += low;
    heights[1] += high;
    return true;
}

bool jumble_strand_fit(jumble_strand *strand, jumble_points a, jumble_points b, unsigned dimension)
{
    strand->dimension = dimension;
    strand->a = a;
    strand->b = b;
    strand->thickness = 1;
    if (!is_short_and_rising(a, dimension) || !is_short_and_rising(b, dimension))
        return false;
    for (unsigned axis = 1; axis < dimension; axis++) {
        double heights[2] = {-MARGIN, MARGIN};
        strand->slope[axis] = common_slope(strand, axis);
        if (fabs(strand->slope[axis]) > JUMBLE_MAX_MODULUS ||
            !add_heights(strand, a, axis, heights) || !add_heights(strand, b, axis, heights))
            return false;
        strand->low[axis] = heights[0];
        strand->width[axis] = (unsigned)(heights[1] - heights[0]) + 1;
        strand->thickness *= strand->width[axis];
        if (strand->thickness > JUMBLE_MAX_MODULUS)
            return false;
    }
    return true;
}

static int64_t span_of(const jumble_strand *strand, jumble_points set)
{
    return along(set, strand->dimension, set.count - 1, 0);
}

/* A transform that has its modulus and its wanted positions. */
static jumble_transform aim(const jumble_strand *strand, int64_t first, int64_t last)
{
    int64_t origin = strand->a.items[0] + strand->b.items[0];
    first = JUMBLE_MAX(first, origin);
    last = JUMBLE_MIN(last, origin + span_of(strand, strand->a) + span_of(strand, strand->b));
    return (jumble_transform){.modulus = strand->thickness + strand->thickness % 2,
                              .first = (uint64_t)(first - origin),
                              .count = last < first ? 0 : (size_t)(last - first + 1)};
}

/* When this share of the residues is read. */
static double cost_of(const jumble_strand *strand, int64_t first, int64_t last, double read)
{
    jumble_transform transform = aim(strand, first, last);
    double wanted = (double)transform.count;
    return jumble_transform_cost((double)span_of(strand, strand->a) + 1,
                                 (double)span_of(strand, strand->b) + 1, wanted,
                                 transform.modulus) +
           NANOSECONDS_PER_DECODE * read * wanted * transform.modulus * transform.modulus / 2;
}

double jumble_strand_cost(const jumble_strand *strand, int64_t first, int64_t last)
{
    return cost_of(strand, first, last, 1);
}

double jumble_strand_highest_cost(const jumble_strand *strand, int64_t first, int64_t last)
{
    return cost_of(strand, first, last, 0.5);
}

/* The hash of a point, given from the set's first, modulo `modulus`. */
static unsigned residue_of(const jumble_strand *strand, const int64_t *point, unsigned modulus)
{
    int64_t hash = 0;
    for (unsigned axis = 1; axis < strand->dimension; axis++)
        hash = hash * strand->width[axis] + point[axis];
    hash %= modulus;
    return (unsigned)(hash < 0 ? hash + modulus : hash);
}

static jumble_marks mark(const jumble_strand *strand, jumble_points set, unsigned modulus,
                         jumble_mark *room)
{
    for (size_t i = 0; i < set.count; i++) {
        int64_t point[JUMBLE_MAX_POINT_DIMENSION];
        point[0] = along(set, strand->dimension, i, 0);
        for (unsigned axis = 1; axis < strand->dimension; axis++)
            point[axis] = along(set, strand->dimension, i, axis);
        room[i] = (jumble_mark){(uint32_t)point[0], residue_of(strand, point, 2 * modulus)};
    }
    return (jumble_marks){room, set.count};
}

static jumble_status report_position(const jumble_strand *strand, const jumble_transform *transform,
                                     size_t place, const jumble_sum_sink *sink)
{
    int64_t corner[JUMBLE_MAX_POINT_DIMENSION];
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
    int64_t x = (int64_t)(transform->first + place);
    for (unsigned axis = 1; axis < strand->dimension; axis++)
        corner[axis] = (int64_t)ceil(strand->slope[axis] * (double)x + strand->low[axis]);
    unsigned base = residue_of(strand, corner, transform->modulus);
    sum[0] = x + strand->a.items[0] + strand->b.items[0];
    jumble_status status = JUMBLE_OK;
    for (unsigned word = 0; word < JUMBLE_RESIDUE_WORDS; word++) {
        for (uint64_t rest = transform->present[place][word]; rest && status == JUMBLE_OK;
             rest &= rest - 1) {
            unsigned residue = 64 * word + jumble_lowest_one(rest);
            unsigned digits = residue - base + (residue < base ? transform->modulus : 0);
            for (unsigned axis = strand->dimension; axis-- > 1; digits /= strand->width[axis])
                sum[axis] = corner[axis] + digits % strand->width[axis] + strand->a.items[axis] +
                            strand->b.items[axis];
            status = sink->take(sink->context, sum);
        }
    }
    return status;
}

jumble_status jumble_strand_sums(jumble_engine *engine, const jumble_strand *strand,
                                 const jumble_sum_sink *sink)
{
    jumble_transform transform = aim(strand, sink->first, sink->last);
    jumble_mark *marks = jumble_allocate(strand->a.count + strand->b.count, sizeof *marks);
    transform.present = jumble_allocate(transform.count, sizeof *transform.present);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (marks && transform.present) {
        transform.a = mark(strand, strand->a, transform.modulus, marks);
        transform.b = mark(strand, strand->b, transform.modulus, marks + strand->a.count);
        status = jumble_transform_run(engine, &transform);
    }
    for (size_t place = 0; place < transform.count && status == JUMBLE_OK; place++)
        status = report_position(strand, &transform, place, sink);
    free(marks);
    free(transform.present);
    return status;
}

static int64_t ceiling_at(const jumble_strand *strand, uint64_t x)
{
    return (int64_t)ceil(strand->slope[1] * (double)x + strand->low[1]) + strand->width[1] - 1;
}

jumble_status jumble_strand_highest(jumble_engine *engine, const jumble_strand *strand,
                                    int64_t first, int64_t last, int64_t *highest)
{
    jumble_transform transform = aim(strand, first, last);
    jumble_mark *marks = jumble_allocate(strand->a.count + strand->b.count, sizeof *marks);
    uint8_t *top = jumble_allocate(transform.count, 2);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (marks && top) {
        transform.a = mark(strand, strand->a, transform.modulus, marks);
        transform.b = mark(strand, strand->b, transform.modulus, marks + strand->a.count);
        transform.depth = strand->width[1];
        transform.top = top;
        transform.drop = top + transform.count;
        for (size_t place = 0; place < transform.count; place++) {
            int64_t turn = 2 * (int64_t)transform.modulus;
            top[place] =
                (uint8_t)((ceiling_at(strand, transform.first + place) % turn + turn) % turn);
            transform.drop[place] = JUMBLE_NO_SUM;
        }
        status = jumble_transform_run(engine, &transform);
    }
    for (int64_t x = first; x <= last && status == JUMBLE_OK; x++) {
        uint64_t position = (uint64_t)(x - strand->a.items[0] - strand->b.items[0]);
        size_t place = position - transform.first;
        highest[x - first] = place >= transform.count || transform.drop[place] == JUMBLE_NO_SUM
                                 ? INT64_MIN
                                 : ceiling_at(strand, position) - transform.drop[place] +
                                       strand->a.items[1] + strand->b.items[1];
    }
    free(marks);
    free(top);
    return status;
}
