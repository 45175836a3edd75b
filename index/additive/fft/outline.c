#include "additive/fft/outline.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"

#define MARGIN 1e-3 /* far more than the rounding of a double, on coordinates below 2^40 */
#define MOST_BOXES_PER_SLAB 64

static bool append(jumble_boxes *boxes, const jumble_extent *box)
{
    if (!jumble_reserve(&boxes->items, &boxes->capacity, boxes->count + 1,
                        boxes->dimension * sizeof *box))
        return false;
    memcpy(jumble_box(boxes, boxes->count++), box, boxes->dimension * sizeof *box);
    return true;
}

static void widen(jumble_extent *box, const jumble_extent *other, unsigned dimension)
{
    for (unsigned axis = 0; axis < dimension; axis++) {
        box[axis].low = JUMBLE_MIN(box[axis].low, other[axis].low);
        box[axis].high = JUMBLE_MAX(box[axis].high, other[axis].high);
    }
}

bool jumble_pieces_add(jumble_boxes *pieces, const jumble_extent *box, double width)
{
    jumble_extent *last = pieces->count ? jumble_box(pieces, pieces->count - 1) : NULL;
    for (unsigned axis = 1; last && axis < pieces->dimension; axis++)
        if (JUMBLE_MAX(last[axis].high, box[axis].high) -
                JUMBLE_MIN(last[axis].low, box[axis].low) >
            width)
            last = NULL;
    if (last)
        widen(last, box, pieces->dimension);
    return last || append(pieces, box);
}

static bool touch(const jumble_extent *box, const jumble_extent *other, unsigned dimension)
{
    for (unsigned axis = 1; axis < dimension; axis++)
        if (box[axis].low > other[axis].high + 1 || other[axis].low > box[axis].high + 1)
            return false;
    return true;
}

/* Adds a box to those from `first` on. It takes in each that it touches, and may then touch more.
 */
static bool merge(jumble_boxes *boxes, size_t first, jumble_extent *box)
{
    for (size_t i = first; i < boxes->count;) {
        if (!touch(box, jumble_box(boxes, i), boxes->dimension)) {
            i++;
            continue;
        }
        widen(box, jumble_box(boxes, i), boxes->dimension);
        memmove(jumble_box(boxes, i), jumble_box(boxes, --boxes->count),
                boxes->dimension * sizeof *box);
        i = first;
    }
    return append(boxes, box);
}

/* next[i] is the first piece of the second side that reaches this slab with piece i of the first.
 * Stops early, and clears the modulus, if the boxes are too many or too wide for it. */
static bool fill_slab(jumble_outline *outline, const jumble_boxes pieces[2], size_t slab,
                      size_t *next)
{
    jumble_boxes *boxes = &outline->boxes;
    double first = (double)(slab << outline->slab_bits);
    double last = (double)(((slab + 1) << outline->slab_bits) - 1);
    for (size_t i = 0; i < pieces[0].count; i++) {
        const jumble_extent *own = jumble_box(&pieces[0], i);
        while (next[i] < pieces[1].count &&
               own->high + jumble_box(&pieces[1], next[i])->high < first)
            next[i]++;
        for (size_t j = next[i]; j < pieces[1].count; j++) {
            const jumble_extent *other = jumble_box(&pieces[1], j);
            if (own->low + other->low > last)
                break;
            jumble_extent sum[JUMBLE_MAX_POINT_DIMENSION] = {0};
            sum[0] = (jumble_extent){JUMBLE_MAX(own->low + other->low, first),
                                     JUMBLE_MIN(own->high + other->high, last)};
            for (unsigned axis = 1; axis < boxes->dimension; axis++)
                sum[axis] = (jumble_extent){own[axis].low + other[axis].low - MARGIN,
                                            own[axis].high + other[axis].high + MARGIN};
            if (!merge(boxes, outline->starts[slab], sum))
                return false;
            if (boxes->count - outline->starts[slab] > MOST_BOXES_PER_SLAB ||
                (boxes->dimension > 1 && sum[1].high - sum[1].low > outline->modulus)) {
                outline->modulus = 0;
                return true;
            }
        }
    }
    return true;
}

/* Returns their product, or INFINITY once that passes `most`. */
static double find_widths(jumble_outline *outline, uint32_t most)
{
    double product = 1;
    for (unsigned axis = 1; axis < outline->boxes.dimension; axis++) {
        double widest = 0;
        for (size_t i = 0; i < outline->boxes.count; i++) {
            jumble_extent heights = jumble_box(&outline->boxes, i)[axis];
            widest = JUMBLE_MAX(widest, heights.high - heights.low);
        }
        if ((product *= floor(widest) + 1) > most)
            return INFINITY;
        outline->widths[axis] = (uint32_t)widest + 1;
    }
    return product;
}

/* Whether the values of two boxes' points, at one position, may differ by a multiple of it. */
static bool may_collide(const jumble_outline *outline, const jumble_extent *one,
                        const jumble_extent *other, double modulus)
{
    if (one->low > other->high || other->low > one->high)
        return false;
    jumble_extent apart = {0, 0};
    for (unsigned axis = 1; axis < outline->boxes.dimension; axis++) {
        apart.low = apart.low * outline->widths[axis] + ceil(one[axis].low - other[axis].high);
        apart.high = apart.high * outline->widths[axis] + floor(one[axis].high - other[axis].low);
    }
    return ceil(apart.low / modulus) * modulus <= apart.high;
}

static bool is_perfect(const jumble_outline *outline, uint32_t modulus)
{
    const jumble_boxes *boxes = &outline->boxes;
    for (size_t slab = 0; slab < outline->slabs; slab++)
        for (size_t i = outline->starts[slab]; i < outline->starts[slab + 1]; i++)
            for (size_t j = outline->starts[slab]; j < i; j++)
                if (may_collide(outline, jumble_box(boxes, i), jumble_box(boxes, j), modulus))
                    return false;
    return true;
}

static uint32_t least_modulus(jumble_outline *outline, uint32_t most)
{
    double thickness = find_widths(outline, most);
    if (isinf(thickness))
        return 0;
    for (uint32_t modulus = ((uint32_t)thickness + 1) / 2 * 2; modulus <= most; modulus += 2)
        if (is_perfect(outline, modulus))
            return modulus;
    return 0;
}

bool jumble_outline_make(jumble_outline *outline, const jumble_boxes pieces[2],
                         uint32_t most_modulus)
{
    size_t last = (size_t)(jumble_box(&pieces[0], pieces[0].count - 1)->high +
                           jumble_box(&pieces[1], pieces[1].count - 1)->high);
    /* A slab is about as long as a piece, so a pair of them reaches only a few. */
    unsigned bits = jumble_bits_to_number(last / (pieces[0].count + pieces[1].count));
    *outline = (jumble_outline){.boxes.dimension = pieces[0].dimension,
                                .slabs = (last >> bits) + 1,
                                .slab_bits = bits,
                                .modulus = most_modulus};
    outline->starts = jumble_allocate(outline->slabs + 1, sizeof *outline->starts);
    size_t *next = jumble_allocate(pieces[0].count, sizeof *next);
    bool fits = outline->starts && next;
    for (size_t slab = 0; fits && outline->modulus && slab < outline->slabs; slab++) {
        fits = fill_slab(outline, pieces, slab, next);
        outline->starts[slab + 1] = outline->boxes.count;
    }
    free(next);
    outline->modulus = fits && outline->modulus ? least_modulus(outline, most_modulus) : 0;
    return fits;
}

void jumble_outline_free(jumble_outline *outline)
{
    free(outline->boxes.items);
    free(outline->starts);
    *outline = (jumble_outline){0};
}
