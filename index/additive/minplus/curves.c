#include "additive/minplus/curves.h"

#include "base/memory.h"

#define RUNS 16 /* of values in a row, that stand for a stretch */
#define RUN 16
#define SCALE_STEP 16

void jumble_curve_heights(const jumble_curves *curves, size_t side, double slope,
                          unsigned block_bits, size_t first, size_t end, jumble_extent *heights)
{
    size_t size = JUMBLE_MIN(JUMBLE_BATCH, (size_t)1 << block_bits);
    double ramp[JUMBLE_BATCH];
    for (size_t i = 0; i < size; i++)
        ramp[i] = slope * (double)i;
    /* A steep line rises far beyond the values, and heights below it are rounded by this much. */
    double rounding = 0x1p-50 * fabs(slope) * (double)(curves->count[0] + curves->count[1]);
    for (size_t block = first; block < end; block++) {
        jumble_extent all = {INFINITY, -INFINITY};
        size_t stop = JUMBLE_MIN((block + 1) << block_bits, curves->count[side]);
        for (size_t at = block << block_bits; at < stop; at += size) {
            int64_t values[JUMBLE_BATCH];
            size_t count = JUMBLE_MIN(size, stop - at);
            curves->read(curves->context, side, at, count, values);
            jumble_extent own = {INFINITY, -INFINITY};
            for (size_t i = 0; i < count; i++) {
                double height = (double)values[i] - ramp[i];
                own = (jumble_extent){JUMBLE_MIN(own.low, height), JUMBLE_MAX(own.high, height)};
            }
            all.low = JUMBLE_MIN(all.low, own.low - slope * (double)at);
            all.high = JUMBLE_MAX(all.high, own.high - slope * (double)at);
        }
        heights[block] = (jumble_extent){all.low - rounding, all.high + rounding};
    }
}

void jumble_curve_residues(const jumble_curves *curves, size_t side, uint32_t modulus, size_t first,
                           size_t end, uint32_t *residues)
{
    for (size_t at = first; at < end; at += JUMBLE_BATCH) {
        int64_t values[JUMBLE_BATCH];
        size_t count = JUMBLE_MIN(JUMBLE_BATCH, end - at);
        curves->read(curves->context, side, at, count, values);
        for (size_t i = 0; i < count; i++)
            residues[at - first + i] = jumble_residue(values[i], modulus);
    }
}

/* A stretch of a curve, with its least-squares line. */
struct stretch {
    size_t first;
    size_t end;
    double slope;
    double width; /* of its heights above that */
};

static struct stretch fit(const jumble_curves *curves, size_t side, size_t first, size_t end)
{
    size_t run = JUMBLE_MIN(RUN, end - first);
    double points[RUNS * RUN][2];
    double means[2] = {0};
    for (size_t i = 0; i < RUNS; i++) {
        int64_t values[RUN];
        size_t from = first + (end - first - run) * i / (RUNS - 1);
        curves->read(curves->context, side, from, run, values);
        for (size_t j = 0; j < run; j++) {
            means[0] += points[i * run + j][0] = (double)(from + j);
            means[1] += points[i * run + j][1] = (double)values[j];
        }
    }
    double covariance = 0;
    double variance = 0;
    for (size_t i = 0; i < RUNS * run; i++) {
        for (size_t axis = 0; axis < 2; axis++)
            points[i][axis] -= means[axis] / (double)(RUNS * run);
        covariance += points[i][0] * points[i][1];
        variance += points[i][0] * points[i][0];
    }
    double slope = variance > 0 ? covariance / variance : 0;
    jumble_extent heights = {0, 0};
    for (size_t i = 0; i < RUNS * run; i++) {
        double height = points[i][1] - slope * points[i][0];
        heights =
            (jumble_extent){JUMBLE_MIN(heights.low, height), JUMBLE_MAX(heights.high, height)};
    }
    return (struct stretch){first, end, slope, heights.high - heights.low};
}

/* A longer stretch gives a truer slope, so it doubles either way while it stays about as thin. */
static struct stretch grow(const jumble_curves *curves, size_t side, struct stretch stretch)
{
    double widest = 1.25 * stretch.width + 0.25;
    for (bool can_grow[] = {true, true}; can_grow[0] || can_grow[1];) {
        for (size_t way = 0; way < 2; way++) {
            size_t size = stretch.end - stretch.first;
            size_t first = stretch.first - (way ? 0 : JUMBLE_MIN(size, stretch.first));
            size_t end = JUMBLE_MIN(stretch.end + (way ? size : 0), curves->count[side]);
            can_grow[way] &= end - first > size;
            struct stretch longer = can_grow[way] ? fit(curves, side, first, end) : stretch;
            can_grow[way] &= longer.width <= widest;
            stretch = can_grow[way] ? longer : stretch;
        }
    }
    return stretch;
}

/* Two slopes are the same if their lines part by little along the shorter of their stretches. */
static void vote(jumble_slopes *slopes, struct stretch stretch)
{
    struct jumble_local_slope own = {stretch.slope, (double)(stretch.end - stretch.first), 1};
    size_t at = 0;
    while (at < slopes->count &&
           fabs(slopes->items[at].slope - own.slope) * fmin(slopes->items[at].reach, own.reach) >
               stretch.width / 4 + 0.1)
        at++;
    if (at == JUMBLE_MAX_SLOPES)
        return;
    if (at < slopes->count) {
        own = slopes->items[at].reach > own.reach ? slopes->items[at] : own;
        own.votes = slopes->items[at].votes + 1;
    }
    slopes->count += at == slopes->count;
    for (; at > 0 && slopes->items[at - 1].votes < own.votes; at--)
        slopes->items[at] = slopes->items[at - 1];
    slopes->items[at] = own;
}

void jumble_slopes_add(jumble_slopes *slopes, const jumble_curves *curves, size_t side, size_t at)
{
    size_t count = curves->count[side];
    for (size_t scale = (size_t)RUNS * RUN, reached = 0; reached < count; scale *= SCALE_STEP) {
        if (scale <= reached)
            continue;
        size_t first = JUMBLE_MIN(at - JUMBLE_MIN(at, scale / 2), count - JUMBLE_MIN(count, scale));
        struct stretch stretch =
            grow(curves, side, fit(curves, side, first, JUMBLE_MIN(first + scale, count)));
        vote(slopes, stretch);
        reached = stretch.end - stretch.first;
    }
}
