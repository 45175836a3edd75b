#include "additive/fft/tube.h"

#include <stdlib.h>

#include "additive/fft/outline.h"
#include "base/error.h"
#include "base/memory.h"

#define MAX_SPAN (INT64_C(1) << 31)
#define THIN_ENOUGH 16 /* a modulus that pieces would hardly better */
#define MOST_PIECES 256
#define LEAST_PIECE 32 /* points, on average */
#define WIDEST_PIECE 16
#define CHORDS 31

/* A coordinate, from the set's first point. */
static int64_t along(const jumble_tube *tube, size_t side, size_t point, unsigned axis)
{
    const int64_t *items = tube->sets[side].items;
    return items[point * tube->dimension + axis] - items[axis];
}

static size_t span_of(const jumble_tube *tube, size_t side)
{
    return (size_t)along(tube, side, tube->sets[side].count - 1, 0) + 1;
}

static bool is_short_and_rising(const jumble_tube *tube, size_t side)
{
    for (size_t i = 1; i < tube->sets[side].count; i++) {
        if (along(tube, side, i, 0) <= along(tube, side, i - 1, 0))
            return false;
        for (unsigned axis = 0; axis < tube->dimension; axis++)
            if (llabs(along(tube, side, i, axis)) >= MAX_SPAN)
                return false;
    }
    return true;
}

static bool is_mirrored(const jumble_tube *tube)
{
    size_t last = tube->sets[1].count - 1;
    bool mirrored = tube->sets[0].count == last + 1;
    for (size_t i = 0; mirrored && i <= last; i++)
        for (unsigned axis = 0; axis < tube->dimension; axis++)
            mirrored &= along(tube, 0, i, axis) + along(tube, 1, last - i, axis) ==
                        along(tube, 1, last, axis);
    return mirrored;
}

/* By least squares within each piece, or with NULL within each set. The slope between the end
 * points would add up to a width of drift. */
static void fit_slope(jumble_tube *tube, const jumble_boxes *pieces, unsigned axis)
{
    double covariance = 0;
    double variance = 0;
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0, piece = 0; i < tube->sets[side].count; piece++) {
            double last = pieces ? jumble_box(&pieces[side], piece)->high : INFINITY;
            double sums[4] = {0};
            size_t first = i;
            for (; i < tube->sets[side].count && (double)along(tube, side, i, 0) <= last; i++) {
                double x = (double)(along(tube, side, i, 0) - along(tube, side, first, 0));
                double y = (double)(along(tube, side, i, axis) - along(tube, side, first, axis));
                sums[0] += x;
                sums[1] += y;
                sums[2] += x * x;
                sums[3] += x * y;
            }
            variance += sums[2] - sums[0] * sums[0] / (double)(i - first);
            covariance += sums[3] - sums[0] * sums[1] / (double)(i - first);
        }
    }
    tube->slope[axis] = variance > 0 ? covariance / variance : 0;
}

/* The median of some short chords, of which few cross from one piece to another. */
static void guess_slope(jumble_tube *tube, unsigned axis)
{
    size_t side = tube->sets[1].count > tube->sets[0].count;
    size_t size = JUMBLE_MAX(LEAST_PIECE, tube->sets[side].count / MOST_PIECES / 4);
    double sorted[CHORDS];
    for (size_t i = 0; i < CHORDS; i++) {
        size_t from = (tube->sets[side].count - 1 - size) * i / CHORDS;
        double slope =
            (double)(along(tube, side, from + size, axis) - along(tube, side, from, axis)) /
            (double)(along(tube, side, from + size, 0) - along(tube, side, from, 0));
        size_t at = i;
        for (; at > 0 && sorted[at - 1] > slope; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = slope;
    }
    tube->slope[axis] = sorted[CHORDS / 2];
}

/* Returns false if a side has too many pieces, or for lack of memory. */
static bool cut_pieces(const jumble_tube *tube, jumble_boxes pieces[2])
{
    for (size_t side = 0; side < 2; side++) {
        size_t most = tube->width < JUMBLE_MAX_MODULUS
                          ? JUMBLE_MIN(MOST_PIECES, tube->sets[side].count / LEAST_PIECE + 1)
                          : 1;
        pieces[side].dimension = tube->dimension;
        pieces[side].count = 0;
        for (size_t i = 0; i < tube->sets[side].count; i++) {
            jumble_extent box[JUMBLE_MAX_POINT_DIMENSION];
            double x = box->low = box->high = (double)along(tube, side, i, 0);
            for (unsigned axis = 1; axis < tube->dimension; axis++)
                box[axis].low = box[axis].high =
                    (double)along(tube, side, i, axis) - tube->slope[axis] * x;
            if (!jumble_pieces_add(&pieces[side], box, tube->width) || pieces[side].count > most)
                return false;
        }
    }
    return true;
}

/* Makes the trial the best tube if it has a lesser modulus. Returns false if it has no pieces. */
static bool try_width(jumble_tube *best, jumble_tube *trial, double width, jumble_boxes pieces[2])
{
    trial->width = width;
    for (unsigned axis = 1; axis < trial->dimension; axis++)
        if (fabs(trial->slope[axis]) > JUMBLE_MAX_MODULUS)
            return false;
    jumble_outline outline = {0};
    bool fits = cut_pieces(trial, pieces) &&
                jumble_outline_make(&outline, pieces,
                                    best->modulus ? best->modulus - 2 : JUMBLE_MAX_MODULUS);
    if (fits && (trial->modulus = outline.modulus) > 0)
        *best = *trial;
    jumble_outline_free(&outline);
    return fits;
}

/* Each set is first taken as one piece. Then the slope is found from wide pieces, and narrower ones
 * are tried for as long as they are few. */
bool jumble_tube_fit(jumble_tube *tube, jumble_points a, jumble_points b, unsigned dimension)
{
    *tube = (jumble_tube){.dimension = dimension, .sets = {a, b}};
    if (!is_short_and_rising(tube, 0) || !is_short_and_rising(tube, 1))
        return false;
    tube->mirrored = is_mirrored(tube);
    jumble_tube trial = *tube;
    jumble_boxes pieces[2] = {0};
    for (unsigned axis = 1; axis < dimension; axis++)
        fit_slope(&trial, NULL, axis);
    try_width(tube, &trial, JUMBLE_MAX_MODULUS, pieces);
    if ((tube->modulus == 0 || tube->modulus > THIN_ENOUGH) &&
        JUMBLE_MAX(a.count, b.count) > 2 * (size_t)LEAST_PIECE) {
        for (unsigned axis = 1; axis < dimension; axis++)
            guess_slope(&trial, axis);
        trial.width = WIDEST_PIECE;
        bool is_cut = cut_pieces(&trial, pieces);
        for (unsigned width = WIDEST_PIECE; is_cut && width > 1; width /= 2) {
            for (unsigned axis = 1; axis < dimension; axis++)
                fit_slope(&trial, pieces, axis);
            is_cut = try_width(tube, &trial, width, pieces);
        }
    }
    free(pieces[0].items);
    free(pieces[1].items);
    return tube->modulus > 0;
}

/* A transform that has its size and its wanted positions, which may be none. */
static jumble_transform aim(const jumble_tube *tube, int64_t first, int64_t last)
{
    int64_t origin = tube->sets[0].items[0] + tube->sets[1].items[0];
    first = JUMBLE_MAX(first, origin);
    last = JUMBLE_MIN(last, origin + (int64_t)(span_of(tube, 0) + span_of(tube, 1)) - 2);
    return (jumble_transform){.span = {span_of(tube, 0), span_of(tube, 1)},
                              .mirrored = tube->mirrored,
                              .modulus = tube->modulus,
                              .first = (uint64_t)(first - origin),
                              .count = last < first ? 0 : (size_t)(last - first + 1)};
}

double jumble_tube_cost_in(const jumble_engine *engine, const jumble_tube *tube, int64_t first,
                           int64_t last)
{
    jumble_transform transform = aim(tube, first, last);
    return transform.count ? jumble_transform_cost(engine, &transform) : 0;
}

double jumble_tube_cost(const jumble_tube *tube, int64_t first, int64_t last)
{
    return jumble_tube_cost_in(NULL, tube, first, last);
}

struct reader {
    const jumble_tube *tube;
    jumble_outline outline;
    int64_t shift; /* from the values of the sums to those of the transform */
    const jumble_sum_sink *sink;
};

static int64_t value_of(const struct reader *reader, size_t side, size_t point)
{
    int64_t value = 0;
    for (unsigned axis = 1; axis < reader->tube->dimension; axis++)
        value = value * reader->outline.widths[axis] + along(reader->tube, side, point, axis);
    return value;
}

/* The caller frees them. NULL if memory is short. */
static uint32_t *residues_of(const struct reader *reader, size_t side)
{
    const jumble_tube *tube = reader->tube;
    uint32_t *residues = jumble_allocate(span_of(tube, side), sizeof *residues);
    for (size_t i = 0; residues && i < span_of(tube, side); i++)
        residues[i] = 2 * tube->modulus;
    for (size_t i = 0; residues && i < tube->sets[side].count; i++)
        residues[along(tube, side, i, 0)] =
            jumble_residue(value_of(reader, side, i), tube->modulus);
    return residues;
}

/* Reports the points of a box, at position x, whose residues have a count. Their values follow the
 * corner's in the order of their digits, and digits past the box belong to no point of it. */
static jumble_status report_box(const struct reader *reader, const jumble_extent *box, uint64_t x,
                                const int64_t *counts)
{
    const jumble_tube *tube = reader->tube;
    const uint32_t *widths = reader->outline.widths;
    int64_t least[JUMBLE_MAX_POINT_DIMENSION];
    int64_t greatest[JUMBLE_MAX_POINT_DIMENSION];
    int64_t corner = 0;
    uint32_t thickness = 1;
    for (unsigned axis = 1; axis < tube->dimension; axis++) {
        least[axis] = jumble_least_in(box[axis], tube->slope[axis] * (double)x);
        greatest[axis] = jumble_greatest_in(box[axis], tube->slope[axis] * (double)x);
        corner = corner * widths[axis] + least[axis];
        thickness *= widths[axis];
    }
    uint32_t residue = jumble_residue(corner + reader->shift, tube->modulus) % tube->modulus;
    for (uint32_t step = 0; step < thickness; step++, residue++) {
        if (counts[residue < tube->modulus ? residue : residue - tube->modulus] == 0)
            continue;
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        bool is_inside = true;
        for (uint32_t axis = tube->dimension, digits = step; axis-- > 1; digits /= widths[axis]) {
            sum[axis] = least[axis] + digits % widths[axis];
            is_inside &= sum[axis] <= greatest[axis];
        }
        sum[0] = (int64_t)x;
        for (unsigned axis = 0; axis < tube->dimension; axis++)
            sum[axis] += tube->sets[0].items[axis] + tube->sets[1].items[axis];
        if (is_inside)
            JUMBLE_TRY(reader->sink->take(reader->sink->context, sum));
    }
    return JUMBLE_OK;
}

static jumble_status report(void *context, uint64_t first, size_t count, int64_t (*counted)[2],
                            const int64_t *counts)
{
    (void)counted;
    const struct reader *reader = context;
    const jumble_outline *outline = &reader->outline;
    for (uint64_t x = first; x < first + count; x++, counts += outline->modulus) {
        const size_t *starts = outline->starts + (x >> outline->slab_bits);
        for (size_t i = starts[0]; i < starts[1]; i++)
            if (jumble_extent_has(*jumble_box(&outline->boxes, i), (double)x))
                JUMBLE_TRY(report_box(reader, jumble_box(&outline->boxes, i), x, counts));
    }
    return JUMBLE_OK;
}

jumble_status jumble_tube_sums(jumble_engine *engine, const jumble_tube *tube,
                               const jumble_sum_sink *sink)
{
    jumble_transform transform = aim(tube, sink->first, sink->last);
    if (transform.count == 0)
        return JUMBLE_OK;
    struct reader reader = {.tube = tube, .sink = sink};
    jumble_boxes pieces[2] = {0};
    uint32_t *residues[2] = {NULL, NULL};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (cut_pieces(tube, pieces) && jumble_outline_make(&reader.outline, pieces, tube->modulus) &&
        (tube->mirrored || (residues[0] = residues_of(&reader, 0))) &&
        (residues[1] = residues_of(&reader, 1))) {
        reader.shift = tube->mirrored ? -value_of(&reader, 1, tube->sets[1].count - 1) : 0;
        transform.residues[0] = residues[0];
        transform.residues[1] = residues[1];
        transform.take = report;
        transform.context = &reader;
        status = jumble_transform_run(engine, &transform);
    }
    for (size_t side = 0; side < 2; side++) {
        free(pieces[side].items);
        free(residues[side]);
    }
    jumble_outline_free(&reader.outline);
    return status;
}
